control_tests = {
  'closed_loop': ['../runtime/fake_host.c'],
  'million': ['../support/graphs.c'],
  'relative': [],
  'simulation': ['../support/graphs.c', '../support/noise.c'],
}

foreach name, extra_sources : control_tests
  test(name,
    executable('test_' + name, 'test_' + name + '.c', '../runtime/plans.c', extra_sources,
      dependencies: test_dependencies,
      c_args: strict_warnings,
    ),
    suite: 'control',
    timeout: 900,
  )
endforeach

test('simulate-command', find_program('python3'),
  args: ['-B', files('test_simulate_command.py')],
  env: {
    'JOULEBOUND': joulebound_command.full_path(),
    'PYTHONPATH': meson.project_source_root() / 'tests/command',
  },
  depends: joulebound_command,
  suite: 'control',
  timeout: 120,
)
