#include "runtime/frequency/limits.h"

#include "runtime/frequency/sysfs.h"

#include <stdio.h>
#include <string.h>

#define PSTATE_FOLDER JB_CPU_FOLDER "/intel_pstate"

enum {
    NO_LIMIT = 2147483647 /* the kernel's FREQ_QOS_MAX_DEFAULT_VALUE */
};

static uint32_t lesser(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static uint32_t greater(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

static uint32_t number_in(const char *path, uint32_t otherwise)
{
    uint64_t number;
    return jb_sysfs_read_path_number(path, &number) == 0 ? (uint32_t)number : otherwise;
}

enum jb_turbo_switch jb_turbo_switch(int cpu)
{
    uint64_t value;
    if (jb_sysfs_read_path_number(PSTATE_FOLDER "/no_turbo", &value) == 0)
        return value ? JB_TURBO_OFF : JB_TURBO_ON;
    /* A policy's own switch follows the global one; `cpb` is AMD's old name for that. */
    if (jb_sysfs_read_path_number(jb_policy_path(cpu, "boost").text, &value) == 0 ||
        jb_sysfs_read_path_number(JB_CPU_FOLDER "/cpufreq/boost", &value) == 0 ||
        jb_sysfs_read_path_number(jb_policy_path(cpu, "cpb").text, &value) == 0)
        return value ? JB_TURBO_ON : JB_TURBO_OFF;
    return JB_TURBO_UNKNOWN;
}

/* Without HWP, Intel's driver tells only how many P-states there are, and the share of turbo. */
static uint32_t base_from_pstate_count(const struct jb_policy *policy)
{
    uint32_t count = number_in(PSTATE_FOLDER "/num_pstates", 0);
    uint32_t turbo_percent = number_in(PSTATE_FOLDER "/turbo_pct", 100);
    if (count == 0 || turbo_percent >= 100)
        return 0;
    uint32_t plain_count = (count * (100 - turbo_percent) + 99) / 100;
    return policy->hardware_min + (plain_count - 1) * JB_PSTATE_STEP_KHZ;
}

/* Intel's driver names it; elsewhere the firmware does, in MHz. */
uint32_t jb_policy_base_khz(const struct jb_policy *policy)
{
    struct jb_path nominal;
    snprintf(nominal.text, sizeof nominal.text, JB_CPU_FOLDER "/cpu%d/acpi_cppc/nominal_freq",
             policy->cpu);
    uint32_t khz = number_in(jb_policy_path(policy->cpu, "base_frequency").text, 0);
    if (khz == 0)
        khz = 1000 * number_in(nominal.text, 0);
    return khz ? khz : base_from_pstate_count(policy);
}

static uint32_t percent_of_top(const struct jb_policy *policy, const char *path, uint32_t usual)
{
    uint64_t percent =
        jb_policy_is_intel_pstate(policy) ? lesser(number_in(path, usual), 100) : usual;
    return greater((uint32_t)(policy->hardware_max * percent / 100), policy->hardware_min);
}

/*
 * scaling_max_freq shows the kernel's own ceiling too. Written back, that would become a cap once
 * the ceiling rises, as when turbo returns.
 */
static bool shows_kernels_ceiling(const struct jb_policy *policy, uint32_t cap, uint32_t plain_top)
{
    bool shows_cap = cap < policy->hardware_max && strcmp(policy->driver, "intel_cpufreq") == 0;
    return (plain_top > 0 && policy->shown.max >= plain_top) ||
           (shows_cap && policy->shown.max + JB_PSTATE_STEP_KHZ > cap);
}

/* In active mode scaling_max_freq does not show max_perf_pct, and a minimum above it lifts it. */
void jb_policy_find_limits(struct jb_policy *policy)
{
    uint32_t cap = percent_of_top(policy, PSTATE_FOLDER "/max_perf_pct", 100);
    uint32_t floor = percent_of_top(policy, PSTATE_FOLDER "/min_perf_pct", 0);
    uint32_t plain_top = 0; /* the top, if turbo is off */
    if (policy->method == JB_BY_LIMITS && jb_turbo_switch(policy->cpu) == JB_TURBO_OFF) {
        uint32_t base = policy->level_count == 0 ? jb_policy_base_khz(policy) : 0;
        plain_top = base ? lesser(base, policy->hardware_max) : policy->hardware_max;
    }
    policy->max = lesser(policy->shown.max, plain_top ? lesser(cap, plain_top) : cap);
    policy->min = lesser(greater(policy->shown.min, floor), policy->max);
    policy->restored = policy->shown;
    if (shows_kernels_ceiling(policy, cap, plain_top))
        policy->restored.max = NO_LIMIT;
}
