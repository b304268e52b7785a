foreach name : ['commands', 'input', 'progress', 'stored']
  test(name, find_program('python3'),
    args: ['-B', files('test_' + name + '.py')],
    env: {'JOULEBOUND': joulebound_command.full_path(), 'JB_TEST_DATA': get_option('data')},
    depends: joulebound_command,
    suite: 'command',
    timeout: 120,
  )
endforeach

test('exports', find_program('exports.sh'),
  args: [libjoulebound.get_shared_lib(), meson.project_source_root()],
  suite: 'api',
)

test('first_use_c',
  executable('first_use_c', 'first_use.c',
    dependencies: joulebound_dep,
    c_args: strict_warnings + ['-U_GNU_SOURCE', '-pedantic-errors', '-Werror'],
  ),
  suite: 'api',
)

if add_languages('cpp', native: false, required: false)
  test('first_use_cpp',
    executable('first_use_cpp',
      configure_file(input: 'first_use.c', output: 'first_use.cc', copy: true),
      dependencies: joulebound_dep,
      cpp_args: ['-std=c++17', '-pedantic-errors', '-Werror'],
    ),
    suite: 'api',
  )
endif
