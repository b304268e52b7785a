subdir('energy')
subdir('frequency')
