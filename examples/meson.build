examples = {
  'cholesky': files('cholesky/main.c', 'cholesky/matrix.c', 'common.c'),
  'first': files('first.c'),
  'pipeline': files('common.c', 'pipeline.c'),
}
example_options = {
  'dependencies': [joulebound_dep, cc.find_library('m')],
  'c_args': strict_warnings,
}

foreach name, sources : examples
  example = executable(name, sources, kwargs: example_options)
  test(name, example, suite: 'examples', timeout: 300)
endforeach
