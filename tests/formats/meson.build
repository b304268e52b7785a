# A locale with a decimal comma. Where it cannot be made, its test is skipped.
comma_locale = custom_target('comma_locale',
  output: 'de_DE.UTF-8',
  command: ['sh', '-c', 'localedef -i de_DE -f UTF-8 "./$0" || mkdir -p "$0"', '@OUTPUT@'],
  build_by_default: true,
)

foreach name, extra_sources : {
  'files': ['../support/graphs.c'],
  'numbers': [],
  'output': ['../costs/scratch.c'],
}
  test(name,
    executable('test_' + name, 'test_' + name + '.c', extra_sources,
      dependencies: test_dependencies,
      c_args: strict_warnings,
    ),
    suite: 'formats',
    depends: comma_locale,
    env: {'JB_TEST_LOCALES': meson.current_build_dir()},
  )
endforeach
