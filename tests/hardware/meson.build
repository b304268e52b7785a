fake_host = static_library('fake_host', 'fake_host.c',
  dependencies: test_dependencies,
  c_args: strict_warnings,
)

foreach name : ['cpufreq', 'guard', 'host', 'hwmon', 'host_limits', 'meter', 'metered_run', 'perf', 'topology']
  program = executable('test_' + name, 'test_' + name + '.c',
    link_with: fake_host,
    dependencies: test_dependencies,
    c_args: strict_warnings,
  )
  test(name, program,
    suite: 'hardware',
    env: {'JOULEBOUND': joulebound_command.full_path()},
    depends: [guard, joulebound_command],
    timeout: 120,
  )
endforeach

# Each OpenMP library that is found, with each of ours. Their threads would mislead a sanitizer.
openmp_libraries = {
  'libgomp': cc.find_library('gomp', required: false),
  'libgomp.a': cc.find_library('gomp', static: true, required: false),
  'libomp': cc.find_library('omp5', required: false),
}
our_libraries = {'shared': libjoulebound.get_shared_lib(), 'static': libjoulebound.get_static_lib()}
foreach openmp_name, openmp_library : get_option('b_sanitize') == 'none' ? openmp_libraries : {}
  foreach linking, our_library : openmp_library.found() ? our_libraries : {}
    program = executable('openmp_host_' + openmp_name.underscorify() + '_' + linking,
      'openmp_host.c',
      include_directories: public_includes,
      link_with: our_library,
      dependencies: [openmp_library, library_dependencies],
      c_args: strict_warnings,
    )
    test('@0@ with the @1@ library'.format(openmp_name, linking), find_program('openmp.sh'),
      args: [joulebound_command, program],
      suite: 'hardware',
      timeout: 120,
    )
  endforeach
endforeach
