import('pkgconfig').generate(libjoulebound,
  description: 'Runs a task graph as fast as an energy budget allows',
)

cmake_folder = get_option('libdir') / 'cmake/joulebound'
cmake_values = {
  'version': meson.project_version(),
  'cmakedir': get_option('prefix') / cmake_folder,
  'includedir': get_option('prefix') / get_option('includedir'),
}
foreach name : ['joulebound-config.cmake', 'joulebound-config-version.cmake']
  configure_file(input: name + '.in', output: name,
    configuration: cmake_values,
    install_dir: cmake_folder,
  )
endforeach

manual = [find_program('python3'), files('manual.py'), meson.project_version()]
custom_target(input: '../docs/api.md', output: 'joulebound.3',
  command: [manual, 'library', '@INPUT@'],
  capture: true,
  install: true,
  install_dir: get_option('mandir') / 'man3',
)
if has_guard
  install_man('joulebound-guard.8')
endif

if has_command
  install_data('completion.sh',
    rename: 'joulebound',
    install_dir: get_option('datadir') / 'bash-completion/completions',
  )
  # The page comes from --help. A sanitizer's runtime may be unable to start during a build.
  if meson.can_run_host_binaries() and get_option('b_sanitize') == 'none'
    custom_target(output: 'joulebound.1',
      command: [manual, 'command', joulebound_command],
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man1',
    )
  endif
endif
