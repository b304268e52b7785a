calibrate_dep = declare_dependency(
  link_with: static_library('calibrate',
    'domains.c',
    'fit.c',
    'ladder.c',
    'latency.c',
    'procedure.c',
    'rig.c',
    'store.c',
    dependencies: internal_dep,
    c_args: strict_warnings,
  ),
  dependencies: internal_dep,
)
