project('joulebound', 'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 0.61',
  default_options: ['c_std=c11', 'buildtype=debugoptimized', 'warning_level=3'],
)

cc = meson.get_compiler('c')

# Fused multiply-adds would make a plan depend on the processor it was compiled for.
add_project_arguments('-D_GNU_SOURCE', '-ffp-contract=off', '-fno-math-errno', language: 'c')

strict_warnings = cc.get_supported_arguments(
  '-Wcast-qual', '-Wconversion', '-Wdouble-promotion', '-Wformat=2', '-Wmissing-prototypes',
  '-Wold-style-definition', '-Wshadow', '-Wstrict-prototypes', '-Wundef', '-Wvla',
  '-Wwrite-strings',
)

public_includes = include_directories('include')
private_includes = include_directories('.', 'include')

# Each folder adds its files and the libraries that they need.
library_sources = []
library_dependencies = [cc.find_library('m'), dependency('threads')]
subdir('solver')
subdir('formats')
subdir('runtime')

version_script = meson.current_source_dir() / 'joulebound.map'
libjoulebound = both_libraries('joulebound', library_sources,
  include_directories: private_includes,
  dependencies: library_dependencies,
  c_args: strict_warnings,
  gnu_symbol_visibility: 'hidden',
  link_args: '-Wl,--version-script=' + version_script,
  link_depends: version_script,
  version: meson.project_version(),
  install: true,
)
install_subdir('include/joulebound', install_dir: get_option('includedir'))

# What an application gets.
joulebound_dep = declare_dependency(
  link_with: (get_option('default_library') == 'static' ? libjoulebound.get_static_lib()
                                                        : libjoulebound.get_shared_lib()),
  include_directories: public_includes,
)
meson.override_dependency('joulebound', joulebound_dep)

# For the command and the unit tests, which also use what the shared library hides.
internal_dep = declare_dependency(
  link_with: libjoulebound.get_static_lib(),
  include_directories: private_includes,
  dependencies: library_dependencies,
)

subdir('tools/guard')

command_option = get_option('command').disable_auto_if(meson.is_subproject())
import_dependencies = [
  dependency('libcgraph', include_type: 'system', required: command_option),
  dependency('expat', required: command_option),
]
has_command = import_dependencies[0].found() and import_dependencies[1].found()
if has_command
  subdir('tools/calibrate')
  subdir('tools/import')
  subdir('tools/report')
  subdir('tools/command')
endif
subdir('packaging')

# The rest is for work on Joulebound itself, and is left out where it lacks something.
has_tests = false
if not meson.is_subproject()
  subdir('examples')
  if has_command and get_option('benchmarks')
    subdir('bench')
  endif
  if get_option('tests')
    cmocka = dependency('cmocka', required: false)
    glpk = cc.find_library('glpk', has_headers: 'glpk.h', required: false)
    has_tests = has_command and cmocka.found() and glpk.found()
    if has_tests
      subdir('tests')
    else
      warning('The tests are left out: they need the command, cmocka and GLPK')
    endif
  endif
endif

summary({
  'guard': has_guard,
  'guard uses libcpupower': has_cpupower,
  'command (needs libcgraph and expat)': has_command,
  'tests': has_tests,
}, bool_yn: true)
