report_sources = files(
  'analysis.c',
  'captions.c',
  'dossier.c',
  'escape.c',
  'page.c',
  'palette.c',
  'raster.c',
  'run_read.c',
  'schedule.c',
  'sheet.c',
  'svg.c',
  'svg_axes.c',
  'svg_charts.c',
  'svg_timeline.c',
  'trace.c',
  'units.c',
)

embedded = {
  'svg_style': files('svg.css'),
  'page_style': files('page/style.css'),
  'page_script': files(
    'page/common.js',
    'page/model.js',
    'page/plot.js',
    'page/timeline.js',
    'page/energy.js',
    'page/frontier.js',
    'page/details.js',
    'page/explorer.js',
    'page/main.js',
  ),
}
foreach name, inputs : embedded
  report_sources += custom_target(name,
    input: inputs,
    output: name + '.c',
    command: [find_program('embed.sh'), name, '@INPUT@'],
    capture: true,
  )
endforeach

report_dep = declare_dependency(
  link_with: static_library('report', report_sources,
    dependencies: internal_dep,
    c_args: strict_warnings,
  ),
  dependencies: internal_dep,
)
