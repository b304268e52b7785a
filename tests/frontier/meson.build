test('frontier',
  executable('test_frontier', 'test_frontier.c', '../support/graphs.c',
    dependencies: test_dependencies,
  ),
  suite: 'solver',
)

test('frontier-command', find_program('python3'),
  args: ['-B', files('test_frontier_command.py')],
  env: {
    'JOULEBOUND': joulebound_command.full_path(),
    'PYTHONPATH': meson.current_source_dir() / '../command',
  },
  depends: joulebound_command,
  suite: 'command',
)
