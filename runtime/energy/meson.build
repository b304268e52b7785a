library_sources += files(
  'choice.c',
  'counters.c',
  'hwmon.c',
  'measurement.c',
  'meter.c',
  'perf.c',
  'perf_event.c',
  'powercap.c',
  'rails.c',
)
