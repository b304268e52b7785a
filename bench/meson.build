bench_support = static_library('bench', 'rivals.c', '../tests/support/graphs.c', '../tests/support/noise.c',
  dependencies: internal_dep,
)
bench_dep = declare_dependency(link_with: bench_support, dependencies: internal_dep)

executable('quality', 'quality.c', dependencies: [bench_dep, import_dep], c_args: strict_warnings)
executable('control', 'control.c', dependencies: bench_dep, c_args: strict_warnings)

subdir('host')
