foreach name : ['building', 'jobs', 'memory', 'quota', 'staffing']
  test(name,
    executable('test_' + name, 'test_' + name + '.c', '../costs/scratch.c', '../runtime/plans.c',
      dependencies: test_dependencies,
      c_args: strict_warnings,
    ),
    suite: 'api',
    timeout: 120,
  )
endforeach
