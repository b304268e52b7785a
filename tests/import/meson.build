foreach name : ['readers', 'tables', 'limits', 'dot_lines', 'public_data']
  test(name, find_program('python3'),
    args: ['-B', files('test_' + name + '.py')],
    env: {
      'JOULEBOUND': joulebound_command.full_path(),
      'JB_TEST_DATA': get_option('data'),
      'JB_TEST_SANITIZER': get_option('b_sanitize'),
      'PYTHONPATH': meson.project_source_root() / 'tests/command',
    },
    depends: joulebound_command,
    suite: 'import',
    timeout: 240,
  )
endforeach

test('import_calls',
  executable('test_import_calls', 'test_calls.c',
    dependencies: [import_dep, test_dependencies],
    c_args: strict_warnings,
  ),
  depends: comma_locale,
  env: {'JB_TEST_LOCALES': meson.project_build_root() / 'tests/formats'},
  workdir: meson.current_source_dir() / 'samples',
  suite: 'import',
)
