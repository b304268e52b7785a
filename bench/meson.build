bench_support = static_library('bench', 'rivals.c', '../tests/support/graphs.c', '../tests/support/noise.c',
  dependencies: internal_dep,
)
bench_dep = declare_dependency(link_with: bench_support, dependencies: internal_dep)

executable('quality', 'quality.c', dependencies: [bench_dep, import_dep], c_args: strict_warnings)
executable('control', 'control.c', dependencies: bench_dep, c_args: strict_warnings)

tbb = dependency('tbb', required: false)
if tbb.found() and add_languages('cpp', native: false, required: false)
  executable('control-tbb', 'control_tbb.cc', '../examples/cholesky/matrix.c', '../examples/common.c',
    dependencies: [bench_dep, tbb],
    override_options: 'cpp_std=c++17',
  )
endif

subdir('host')
subdir('peers')
