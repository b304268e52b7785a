has_guard = not get_option('guard').disabled()

# libcpupower is GPL-2.0-only, so this program alone links it. It has no pkg-config file, and the
# old libcpufreq ships a header of the same name, which lacks the function that is tried here.
cpupower_option = get_option('cpupower').require(has_guard, error_message: 'the guard is disabled')
cpupower = cc.find_library('cpupower', required: cpupower_option)
has_cpupower = cpupower.found() and cc.links('''
  #include <cpufreq.h>
  int main(void) { return (&cpufreq_get_boost_frequencies)(0) != 0; }
''', dependencies: cpupower, name: 'libcpupower with its own cpufreq.h')
cpupower_option.require(has_cpupower, error_message: 'cpufreq.h is missing or from another library')

guard = []
if has_guard
  # All but the reader of attributes, so that the tests can link a guard with either.
  guard_common = declare_dependency(
    link_whole: static_library('guard',
      files('channel.c', 'hold.c', 'journal.c', 'main.c', 'policy.c', 'repair.c', 'state.c'),
      files('../../runtime/frequency/limits.c', '../../runtime/frequency/sysfs.c'),
      files('../../solver/base/error.c'),
      include_directories: private_includes,
      c_args: strict_warnings,
    ),
    include_directories: private_includes,
    compile_args: strict_warnings,
  )
  guard = executable('joulebound-guard',
    has_cpupower ? 'attributes_cpupower.c' : 'attributes_sysfs.c',
    dependencies: [guard_common, has_cpupower ? cpupower : []],
    install: true,
    install_dir: guard_folder,
  )
endif

# Where no service reads them: granting access is the administrator's decision.
install_data('../access/70-joulebound.rules', '../access/joulebound.conf', install_dir: rule_folder)
