library_sources += files('planning.c')
library_dependencies += [dependency('hwloc', version: '>= 2.5')]
library_sources += files(
  'topology/topology.c',
)

subdir('energy')
subdir('frequency')
