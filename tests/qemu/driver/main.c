/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#include "jbtest.h"

#include <linux/module.h>
#include <linux/proc_fs.h>

static int __init jbtest_init(void)
{
    int error = energy_register();
    if (error)
        return error;
    error = clocks_register();
    if (error) {
        energy_unregister();
        return error;
    }
    struct proc_dir_entry *folder = proc_mkdir("jbtest", NULL);
    proc_create_single("log", 0444, folder, clocks_show_log);
    proc_create_single("energy_uj", 0444, folder, energy_show_count);
    proc_create_single("power_table", 0444, folder, energy_show_table);
    return 0;
}

static void __exit jbtest_exit(void)
{
    remove_proc_subtree("jbtest", NULL);
    clocks_unregister();
    energy_unregister();
}

module_init(jbtest_init);
module_exit(jbtest_exit);
MODULE_DESCRIPTION("A cpufreq driver and RAPL zones for Joulebound's tests");
MODULE_LICENSE("Dual MIT/GPL");
