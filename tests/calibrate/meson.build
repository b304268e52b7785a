test('fit',
  executable('test_fit', 'test_fit.c',
    dependencies: [calibrate_dep, test_dependencies],
    c_args: strict_warnings,
  ),
  suite: 'calibrate',
)

test('discovery',
  executable('test_discovery', 'test_discovery.c',
    link_with: fake_host,
    dependencies: [calibrate_dep, test_dependencies],
    c_args: strict_warnings,
  ),
  suite: 'calibrate',
)
