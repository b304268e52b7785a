foreach name : ['report', 'terminal']
  test(name + '-pictures', find_program('python3'),
    args: ['-B', files('test_' + name + '.py')],
    env: {
      'JOULEBOUND': joulebound_command.full_path(),
      'PYTHONPATH': meson.current_source_dir() / '../command',
    },
    depends: joulebound_command,
    suite: 'report',
    timeout: 180,
  )
endforeach

test('saved',
  executable('test_saved', 'test_saved.c',
    dependencies: [test_dependencies, report_dep],
    c_args: strict_warnings,
  ),
  suite: 'report',
)
