library_dependencies += [dependency('hwloc', version: '>= 2.5'), dependency('liburcu-memb')]
library_sources += files(
  'dispatch/carrier.c',
  'dispatch/emulation.c',
  'dispatch/lane.c',
  'dispatch/progress.c',
  'dispatch/run.c',
  'dispatch/usage.c',
  'dvfs.c',
  'host/calibration.c',
  'host/paths.c',
  'planning.c',
  'program/cache.c',
  'program/draws.c',
  'program/order.c',
  'program/program.c',
  'program/waits.c',
  'report/conclude.c',
  'report/energy.c',
  'report/report.c',
  'report/save.c',
  'report/segments.c',
  'running.c',
  'runtime.c',
  'speeds/pacer.c',
  'speeds/speeds.c',
  'topology/topology.c',
  'workers/futex.c',
  'workers/pool.c',
  'workers/thread.c',
)

subdir('energy')
subdir('frequency')
