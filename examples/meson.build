# The host benchmark links these with a runs.c of its own.
example_jobs = {
  'cholesky': files('cholesky/main.c', 'cholesky/matrix.c', 'common.c'),
  'pipeline': files('common.c', 'pipeline.c'),
}
examples = {'first': files('first.c'), 'frames': files('frames.c')}
foreach name, sources : example_jobs
  examples += {name: sources + files('runs.c')}
endforeach
example_options = {
  'dependencies': [joulebound_dep, cc.find_library('m')],
  'c_args': strict_warnings,
}

example_programs = []
foreach name, sources : examples
  example = executable(name, sources, kwargs: example_options)
  example_programs += example
  test(name, example, env: {'JOULEBOUND_COSTS': 'none'}, suite: 'examples', timeout: 300)
endforeach
