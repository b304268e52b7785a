host_programs = [
  executable('host', 'governor.c', 'launch.c', 'main.c', 'plot.c', 'results.c',
    dependencies: calibrate_dep,
    c_args: strict_warnings,
  ),
]
foreach name, sources : example_jobs
  host_programs += executable('host-' + name, sources, 'trial.c',
    dependencies: internal_dep,
    c_args: strict_warnings,
  )
endforeach
