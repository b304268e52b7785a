command_sources = files(
  'check.c',
  'command.c',
  'doctor.c',
  'doctor_findings.c',
  'files.c',
  'load.c',
  'machines.c',
  'main.c',
  'plan.c',
  'planning.c',
  'quantities.c',
  'restore.c',
  'run.c',
  'summary.c',
  'terminal.c',
  'time_scale.c',
)

joulebound_command = executable('joulebound', command_sources,
  dependencies: import_dep,
  c_args: strict_warnings,
  install: true,
)
