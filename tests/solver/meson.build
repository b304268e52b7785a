solver_test_dependencies = [test_dependencies, glpk]
solver_test_support = static_library('solver_test_support',
  'planning.c', 'reference.c', '../support/graphs.c',
  dependencies: solver_test_dependencies,
  c_args: strict_warnings,
)

foreach topic : [
  'auto',
  'certificates',
  'clocks',
  'closed_forms',
  'counterexamples',
  'effort',
  'exhaustive',
  'extremes',
  'favoured',
  'gap',
  'goals',
  'guarantees',
  'large',
  'linear',
  'order_graph',
  'programs',
  'refusals',
  'ties',
  'timetable',
]
  test('solver_' + topic,
    executable('test_' + topic, 'test_' + topic + '.c',
      link_with: solver_test_support,
      dependencies: solver_test_dependencies,
      c_args: strict_warnings,
    ),
    suite: 'solver',
    timeout: 600,
  )
endforeach
