foreach name : ['fit', 'learning', 'store']
  test('costs_' + name,
    executable('test_costs_' + name, 'test_' + name + '.c', 'scratch.c', '../runtime/plans.c',
      dependencies: test_dependencies,
      c_args: strict_warnings,
    ),
    suite: 'costs',
    timeout: 120,
  )
endforeach

test('costs-command', find_program('python3'),
  args: ['-B', files('test_costs_command.py')],
  env: {
    'JOULEBOUND': joulebound_command.full_path(),
    'PYTHONPATH': meson.project_source_root() / 'tests/command',
  },
  depends: joulebound_command,
  suite: 'costs',
)
