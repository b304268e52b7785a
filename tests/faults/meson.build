# Arenas and growing arrays are wrapped too: most of their calls never reach malloc().
wrapped_calls = []
foreach name : ['aligned_alloc', 'calloc', 'fdopen', 'fopen', 'jb_arena_array', 'jb_arena_copy',
                'jb_arena_text', 'jb_grow', 'jb_grow_bulk', 'malloc', 'newlocale',
                'pthread_create', 'realloc', 'strdup', 'vasprintf', 'asprintf']
  wrapped_calls += '-Wl,--wrap=' + name
endforeach

test('faults',
  executable('test_faults', 'test_faults.c', 'faults.c', '../costs/scratch.c',
    dependencies: test_dependencies,
    c_args: strict_warnings,
    link_args: wrapped_calls,
  ),
  suite: 'faults',
  timeout: 600,
)
