# libcpupower is GPL-2.0-only, so this program alone links it. It has no pkg-config file, and
# another library ships a header of the same name.
cpupower = cc.find_library('cpupower', has_headers: 'cpufreq.h', required: get_option('guard'))

guard = []
if cpupower.found()
  guard = executable('joulebound-guard',
    files('channel.c', 'hold.c', 'journal.c', 'main.c', 'policy.c', 'repair.c', 'state.c'),
    files('../../runtime/frequency/sysfs.c', '../../solver/base/error.c'),
    include_directories: private_includes,
    dependencies: cpupower,
    c_args: strict_warnings,
    install: true,
    install_dir: guard_folder,
  )
elif not get_option('guard').disabled()
  warning('libcpupower is missing, so this build cannot set frequencies')
endif

# Where no service reads them: granting access is the administrator's decision.
install_data('../access/70-joulebound.rules', '../access/joulebound.conf', install_dir: rule_folder)
