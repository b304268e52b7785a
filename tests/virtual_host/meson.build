# It stands in for the hardware, so a sanitizer is not to see it.
host_options = {
  'include_directories': private_includes,
  'dependencies': [cc.find_library('m'), dependency('threads'), cc.find_library('dl', required: false)],
  'override_options': ['b_sanitize=none'],
}
virtual_host_library = shared_library('virtual-host', 'clocks.c', 'interpose.c', 'threads.c',
  c_args: strict_warnings,
  kwargs: host_options,
)
virtual_host = executable('virtual-host', 'files.c', 'launch.c',
  c_args: [strict_warnings, '-DHOST_LIBRARY="@0@"'.format(virtual_host_library.full_path())],
  kwargs: host_options,
)
workload = executable('workload', 'workload.c',
  include_directories: private_includes,
  dependencies: [joulebound_dep, cc.find_library('m')],
  link_with: virtual_host_library,
  c_args: strict_warnings,
)
spy = shared_library('spy', 'spy.c',
  include_directories: private_includes,
  dependencies: joulebound_dep,
  link_with: virtual_host_library,
  c_args: strict_warnings,
)

virtual_tests = ['goals', 'reports']
# These go by the whole host's totals, which would have a sanitizer's work in them.
if get_option('b_sanitize') == 'none'
  virtual_tests += ['host', 'programs']
endif

# One at a time: each keeps both cores busy.
foreach name : virtual_tests
  test('virtual_' + name, find_program('python3'),
    args: ['-B', files('test_' + name + '.py')],
    env: {
      'JB_TEST_BUILD': meson.project_build_root(),
      'JB_TEST_COMPILER': ' '.join(cc.cmd_array()),
    },
    depends: [guard, joulebound_command, virtual_host, workload, spy, example_programs],
    suite: 'virtual_host',
    is_parallel: false,
    timeout: 180,
  )
endforeach
