# The programs behind bench/speed. Each peer is optional, and the command says which it skips.
speed_dep = declare_dependency(
  link_with: static_library('speed', 'program.c',
    include_directories: private_includes,
    c_args: strict_warnings,
  ),
  include_directories: private_includes,
)
speed_programs = [
  executable('inputs', 'inputs.c', dependencies: [speed_dep, bench_dep], c_args: strict_warnings),
]

ipopt = dependency('ipopt', required: false, include_type: 'system')
if ipopt.found()
  speed_programs += executable('ipopt', 'ipopt.c',
    dependencies: [speed_dep, internal_dep, ipopt],
    c_args: strict_warnings,
  )
endif

contenders = {
  'on_joulebound.c': joulebound_dep,
  'on_openmp.c': dependency('openmp', language: 'c', required: false),
  'on_starpu.c': dependency('starpu-1.4', 'starpu-1.3', required: false, include_type: 'system'),
}
if add_languages('cpp', native: false, required: false)
  contenders += {'on_tbb.cc': dependency('tbb', required: false)}
endif
foreach source, runtime : contenders
  if runtime.found()
    speed_programs += executable(source.split('.')[0], source, 'wavefront.c',
      dependencies: [speed_dep, runtime],
      c_args: strict_warnings,
      cpp_args: '-std=c++17',
    )
  endif
endforeach

alias_target('speed-programs', speed_programs, joulebound_command)
