library_sources += files(
  'meter.c',
  'powercap.c',
)
