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

test('on_virtual_host', find_program('python3'),
  args: ['-B', files('test_on_virtual_host.py')],
  env: {'JOULEBOUND': joulebound_command.full_path(), 'VIRTUAL_HOST': virtual_host.full_path()},
  depends: [joulebound_command, virtual_host, virtual_host_library],
  is_parallel: false,
  suite: 'calibrate',
  timeout: 180,
)
