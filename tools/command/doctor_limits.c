#include "tools/command/doctor_limits.h"

#include "runtime/frequency/levels.h"
#include "runtime/frequency/limits.h"
#include "runtime/frequency/sysfs.h"

#include <math.h>

#define MAX_PERCENT "intel_pstate/max_perf_pct"
#define MIN_PERCENT "intel_pstate/min_perf_pct"

/* In passive mode scaling_max_freq and scaling_min_freq show these too, rounded to a P-state. */
static bool percent_gives(const struct jb_policy *policy, const char *path, uint32_t khz)
{
    uint64_t percent;
    return jb_policy_is_intel_pstate(policy) && jb_sysfs_read_path_number(path, &percent) == 0 &&
           fabs(policy->hardware_max * (double)percent / 100 - khz) < JB_PSTATE_STEP_KHZ;
}

static bool ends_where_turbo_is_off(const struct jb_policy *policy)
{
    return jb_turbo_switch(policy->cpu) == JB_TURBO_OFF &&
           (policy->max < policy->shown.max || policy->max == jb_policy_base_khz(policy));
}

/* A list of levels need not reach cpuinfo_max_freq, which can include boost. */
struct limit_finding find_cap(const struct jb_policy *policy)
{
    uint32_t count = policy->level_count;
    uint32_t top = count > 0 ? policy->levels[count - 1] : policy->hardware_max;
    if (jb_policy_highest(policy) >= top)
        return (struct limit_finding){NULL, top};
    if (percent_gives(policy, JB_CPU_FOLDER "/" MAX_PERCENT, policy->max))
        return (struct limit_finding){MAX_PERCENT, top};
    return (struct limit_finding){
        ends_where_turbo_is_off(policy) ? "the turbo switch" : "scaling_max_freq", top};
}

/* The least min_perf_pct is a whole percentage, and so lies a little above the lowest P-state. */
struct limit_finding find_floor(const struct jb_policy *policy)
{
    uint32_t bottom = policy->level_count > 0 ? policy->levels[0] : policy->hardware_min;
    uint32_t lowest = jb_policy_lowest(policy);
    if (percent_gives(policy, JB_CPU_FOLDER "/" MIN_PERCENT, policy->min))
        return (struct limit_finding){lowest >= bottom + JB_PSTATE_STEP_KHZ ? MIN_PERCENT : NULL,
                                      bottom};
    return (struct limit_finding){lowest > bottom ? "scaling_min_freq" : NULL, bottom};
}
