import_sources = files(
  'dax.c',
  'decimal.c',
  'dot.c',
  'dot_convert.c',
  'dot_survey.c',
  'dot_tokens.c',
  'dot_write.c',
  'draft.c',
  'heading.c',
  'import.c',
  'machine_csv.c',
  'recognise.c',
  'sheet.c',
  'source.c',
  'stg.c',
  'table.c',
  'wfformat.c',
  'wfformat_parse.c',
  'workflow.c',
)

# For the command and the benchmarks. It stays out of the library, and so do Graphviz and expat.
import_dep = declare_dependency(
  link_with: static_library('import', import_sources,
    dependencies: [internal_dep, import_dependencies],
    c_args: strict_warnings,
  ),
  dependencies: [internal_dep, import_dependencies],
)
