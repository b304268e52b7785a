library_sources += files(
  'backlog.c',
  'controller.c',
  'course.c',
  'errors.c',
  'forecast.c',
  'gears.c',
  'goal.c',
  'ledger.c',
  'outline.c',
  'playthrough.c',
  'shares.c',
  'tariff.c',
)
