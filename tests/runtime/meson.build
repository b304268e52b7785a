runtime_tests = {
  'dispatch': [],
  'preemption': [],
  'report': [],
  'signals': [],
  'speeds': ['fake_host.c'],
  'workers': [],
}

foreach name, extra_sources : runtime_tests
  test(name,
    executable('test_' + name, 'test_' + name + '.c', 'plans.c', extra_sources,
      dependencies: test_dependencies,
      c_args: strict_warnings,
    ),
    suite: 'runtime',
    timeout: 120,
  )
endforeach

test('run-command', find_program('python3'),
  args: [files('test_run_command.py'), joulebound_command],
  suite: 'runtime',
  timeout: 120,
)
