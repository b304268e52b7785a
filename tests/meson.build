test_dependencies = [internal_dep, dependency('cmocka')]

subdir('solver')
subdir('frontier')
subdir('check')
subdir('formats')
subdir('hardware')
subdir('qemu')
subdir('runtime')
subdir('command')
subdir('import')
subdir('fuzz')
