/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The three kinds of cpufreq driver, and a log of the frequencies that they set. */
#include "jbtest.h"

#include <linux/cpufreq.h>
#include <linux/delay.h>
#include <linux/module.h>

static char *kind = "table";
module_param(kind, charp, 0444);
MODULE_PARM_DESC(kind, "table, range or setpolicy");

static char *name = "jbtest";
module_param(name, charp, 0444);
MODULE_PARM_DESC(name, "what scaling_driver shows");

static unsigned int policy_cpus = 1;
module_param(policy_cpus, uint, 0444);
MODULE_PARM_DESC(policy_cpus, "CPUs in each policy");

static unsigned int switch_us;
module_param(switch_us, uint, 0444);
MODULE_PARM_DESC(switch_us, "how long a change takes, and the latency that is claimed");

static bool stuck;
module_param(stuck, bool, 0644);
MODULE_PARM_DESC(stuck, "ignore requests");

enum {
    LOG_SIZE = 16384
};

static struct change {
    u64 nanoseconds;
    unsigned int cpu, khz;
} changes[LOG_SIZE];
static unsigned long change_count;
static DEFINE_MUTEX(log_lock);
static unsigned int khz_of[NR_CPUS];

static struct cpufreq_frequency_table levels[LEVEL_COUNT + 1];

int clocks_show_log(struct seq_file *file, void *unused)
{
    mutex_lock(&log_lock);
    for (unsigned long i = change_count > LOG_SIZE ? change_count - LOG_SIZE : 0; i < change_count;
         i++) {
        const struct change *change = &changes[i % LOG_SIZE];
        seq_printf(file, "%llu %u %u\n", change->nanoseconds, change->cpu, change->khz);
    }
    mutex_unlock(&log_lock);
    return 0;
}

static void record(const struct cpumask *cpus, unsigned int khz)
{
    unsigned int cpu;
    mutex_lock(&log_lock);
    for_each_cpu (cpu, cpus) {
        if (khz_of[cpu] == khz)
            continue;
        energy_set_khz(cpu, khz);
        WRITE_ONCE(khz_of[cpu], khz);
        changes[change_count++ % LOG_SIZE] = (struct change){ktime_get_ns(), cpu, khz};
    }
    mutex_unlock(&log_lock);
}

static int set_khz(struct cpufreq_policy *policy, unsigned int khz)
{
    if (READ_ONCE(stuck))
        return -EIO;
    if (switch_us)
        usleep_range(switch_us, switch_us);
    record(policy->related_cpus, khz);
    return 0;
}

static unsigned int get_khz(unsigned int cpu)
{
    return READ_ONCE(khz_of[cpu]);
}

static int set_level(struct cpufreq_policy *policy, unsigned int index)
{
    return set_khz(policy, levels[index].frequency);
}

static int set_target(struct cpufreq_policy *policy, unsigned int khz, unsigned int relation)
{
    struct cpufreq_freqs change = {.old = policy->cur, .new = khz};
    cpufreq_freq_transition_begin(policy, &change);
    int error = set_khz(policy, khz);
    cpufreq_freq_transition_end(policy, &change, error);
    return error;
}

/* Under `powersave` this processor takes the least that it may, so a floor has to hold it up. */
static int set_policy(struct cpufreq_policy *policy)
{
    set_khz(policy, policy->policy == CPUFREQ_POLICY_PERFORMANCE ? policy->max : policy->min);
    return 0;
}

static int verify(struct cpufreq_policy_data *policy)
{
    if (policy->freq_table)
        return cpufreq_generic_frequency_table_verify(policy);
    cpufreq_verify_within_cpu_limits(policy);
    return 0;
}

static int init_policy(struct cpufreq_policy *policy)
{
    unsigned int first = rounddown(policy->cpu, policy_cpus);
    for (unsigned int cpu = first; cpu < first + policy_cpus && cpu < nr_cpu_ids; cpu++)
        cpumask_set_cpu(cpu, policy->cpus);
    policy->min = policy->cpuinfo.min_freq = LOWEST_KHZ;
    policy->max = policy->cpuinfo.max_freq = HIGHEST_KHZ;
    policy->cpuinfo.transition_latency = switch_us * NSEC_PER_USEC;
    if (strcmp(kind, "table") == 0)
        policy->freq_table = levels;
    if (strcmp(kind, "setpolicy") == 0)
        policy->policy = CPUFREQ_POLICY_POWERSAVE;
    record(policy->cpus, HIGHEST_KHZ);
    return 0;
}

/* With an `offline` call the core keeps a policy's limits while its CPUs are away. */
static int keep_policy(struct cpufreq_policy *policy)
{
    return 0;
}

static struct cpufreq_driver driver = {.init = init_policy,
                                       .verify = verify,
                                       .get = get_khz,
                                       .online = keep_policy,
                                       .offline = keep_policy};

int clocks_register(void)
{
    for (unsigned int i = 0; i < LEVEL_COUNT; i++)
        levels[i].frequency = HIGHEST_KHZ - i * STEP_KHZ;
    levels[LEVEL_COUNT].frequency = CPUFREQ_TABLE_END;

    if (strcmp(kind, "table") == 0) {
        driver.target_index = set_level;
        driver.attr = cpufreq_generic_attr;
    } else if (strcmp(kind, "range") == 0) {
        driver.target = set_target;
    } else if (strcmp(kind, "setpolicy") == 0) {
        driver.setpolicy = set_policy;
    } else {
        return -EINVAL;
    }
    if (policy_cpus == 0 || strscpy(driver.name, name, sizeof driver.name) < 0)
        return -EINVAL;
    return cpufreq_register_driver(&driver);
}

void clocks_unregister(void)
{
    cpufreq_unregister_driver(&driver);
}
