library_sources += files(
  'documents.c',
  'graph_write.c',
  'json_writer.c',
  'machine_write.c',
  'names.c',
  'number.c',
  'output.c',
  'plan_write.c',
  'task_ids.c',
  'text.c',
)
library_dependencies += dependency('yajl')
