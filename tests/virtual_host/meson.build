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
