# Apart from the solver's suite, so that ThreadSanitizer runs these.
foreach topic : ['team', 'planning', 'large_files']
  test('threads_' + topic,
    executable('test_' + topic, 'test_' + topic + '.c', 'census.c',
      link_with: solver_test_support,
      dependencies: solver_test_dependencies,
      c_args: strict_warnings,
    ),
    suite: 'threads',
    timeout: 600,
  )
endforeach
