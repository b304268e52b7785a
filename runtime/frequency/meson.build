guard_folder = get_option('libexecdir') / 'joulebound'
rule_folder = get_option('datadir') / 'joulebound'

locations = configuration_data()
locations.set_quoted('JB_BUILD_ROOT', meson.global_build_root())
locations.set_quoted('JB_BUILT_GUARD', meson.project_build_root() / 'tools/guard/joulebound-guard')
locations.set_quoted('JB_INSTALLED_GUARD', get_option('prefix') / guard_folder / 'joulebound-guard')
locations.set_quoted('JB_GUARD_IN_PREFIX', guard_folder / 'joulebound-guard')
locations.set_quoted('JB_SOURCE_RULES', meson.project_source_root() / 'tools/access')
locations.set_quoted('JB_INSTALLED_RULES', get_option('prefix') / rule_folder)
configure_file(output: 'locations.h', configuration: locations)

library_sources += files(
  'clock.c',
  'cpufreq.c',
  'domains.c',
  'faults.c',
  'fit.c',
  'guard.c',
  'guard_path.c',
  'levels.c',
  'limits.c',
  'requests.c',
  'sysfs.c',
  'turbo.c',
)
