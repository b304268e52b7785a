# Built with the other tests, but run only by tests/qemu/run, inside a guest.
guest_support = static_library('guest_support', 'guest/guest.c', 'guest/settings.c',
  '../runtime/plans.c',
  dependencies: test_dependencies,
  c_args: strict_warnings,
)

guest_programs = [joulebound_command, guard]
if has_guard
  # What a system without libcpupower gets, whatever this one has.
  guest_programs += executable('joulebound-guard', '../../tools/guard/attributes_sysfs.c',
    dependencies: guard_common,
  )
endif
if get_option('benchmarks')
  guest_programs += host_programs
endif
guest_files = run_command('ls', meson.current_source_dir() / 'guest', check: true)
foreach file : guest_files.stdout().split()
  if file.startswith('test_') and file.endswith('.c')
    guest_programs += executable('guest_' + file.substring(5, -2), 'guest' / file,
      link_with: guest_support,
      dependencies: test_dependencies,
      c_args: strict_warnings,
    )
  endif
endforeach
alias_target('guest-programs', guest_programs)
