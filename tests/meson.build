test_dependencies = [internal_dep, cmocka]

# No test sees the developer's own calibration, learned costs, meter or threads.
add_test_setup('isolated',
  env: {'JOULEBOUND_MACHINE': 'default', 'JOULEBOUND_METER': '', 'JOULEBOUND_COSTS': 'none',
        'JOULEBOUND_THREADS': ''},
  is_default: true,
)

subdir('solver')
subdir('frontier')
subdir('check')
subdir('formats')
subdir('threads')
subdir('hardware')
subdir('virtual_host')
subdir('calibrate')
subdir('qemu')
subdir('runtime')
subdir('control')
subdir('api')
subdir('costs')
subdir('faults')
subdir('command')
subdir('report')
subdir('import')
subdir('install')
subdir('fuzz')
