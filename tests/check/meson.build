test('check',
  executable('test_check', 'test_check.c',
    dependencies: test_dependencies,
    c_args: strict_warnings,
  ),
  suite: 'check',
)
