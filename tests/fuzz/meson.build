# libFuzzer supplies main(), so this is linked only in the build that tests/fuzz/run sets up.
fuzz_target = static_library('fuzz_target', 'fuzz.c',
  dependencies: [import_dep, report_dep],
  c_args: strict_warnings,
)
if '-fsanitize=fuzzer-no-link' in get_option('c_args')
  executable('fuzz',
    link_whole: fuzz_target,
    dependencies: [import_dep, report_dep],
    link_args: '-fsanitize=fuzzer',
  )
endif
