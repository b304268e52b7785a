fake_host = static_library('fake_host', 'fake_host.c',
  dependencies: test_dependencies,
  c_args: strict_warnings,
)

foreach name : ['cpufreq', 'guard', 'host', 'hwmon', 'meter', 'metered_run', 'perf', 'topology']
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
