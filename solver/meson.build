library_sources += files(
  'base/error.c',
  'base/memory.c',
  'base/options.c',
  'base/version.c',
  'model/cost.c',
  'model/dag.c',
  'model/graph.c',
  'model/machine.c',
  'model/plan.c',
  'model/quantity.c',
  'model/snapshot.c',
)
subdir('check')
subdir('machines')
