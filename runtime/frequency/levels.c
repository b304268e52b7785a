#include "runtime/frequency/levels.h"

#include "solver/model/machine.h"

#include <math.h>

enum {
    KHZ_PER_MHZ = 1000
};

bool jb_same_frequency(uint32_t khz, double mhz)
{
    return fabs(khz - mhz * KHZ_PER_MHZ) < KHZ_PER_MHZ;
}

uint32_t jb_policy_highest(const struct jb_policy *policy)
{
    for (uint32_t i = policy->level_count; i > 0; i--)
        if (policy->levels[i - 1] <= policy->max)
            return policy->levels[i - 1];
    return policy->max;
}

uint32_t jb_policy_at_least(const struct jb_policy *policy, double khz)
{
    uint32_t highest = jb_policy_highest(policy);
    if (!(khz < highest))
        return highest;
    uint32_t wanted = khz > policy->min ? (uint32_t)lround(khz) : policy->min;
    for (uint32_t i = 0; i < policy->level_count; i++)
        if (policy->levels[i] >= wanted)
            return policy->levels[i] < highest ? policy->levels[i] : highest;
    return wanted < highest ? wanted : highest;
}

uint32_t jb_policy_lowest(const struct jb_policy *policy)
{
    return jb_policy_at_least(policy, 0);
}

/* The listed level nearest to `mhz`, or `mhz` itself brought within the hardware's range. */
static uint32_t nearest_in_hardware(const struct jb_policy *policy, double mhz)
{
    double khz = mhz * KHZ_PER_MHZ;
    if (policy->level_count == 0)
        return (uint32_t)lround(fmin(fmax(khz, policy->hardware_min), policy->hardware_max));
    uint32_t nearest = policy->levels[0];
    for (uint32_t i = 1; i < policy->level_count; i++)
        if (fabs(policy->levels[i] - khz) < fabs(nearest - khz))
            nearest = policy->levels[i];
    return nearest;
}

bool jb_policy_has_mhz(const struct jb_policy *policy, double mhz)
{
    return jb_same_frequency(nearest_in_hardware(policy, mhz), mhz);
}

bool jb_policy_fits(const struct jb_policy *policy, const jb_machine *machine)
{
    /* A range holds nearly any MHz, which does not make another host's figures this one's. */
    if (policy->level_count == 0 && machine->origin != JB_MACHINE_OWN)
        return false;
    for (size_t i = 0; i < machine->level_count; i++)
        if (!jb_policy_has_mhz(policy, machine->levels[i].mhz))
            return false;
    return machine->level_count > 0;
}

uint32_t jb_policy_khz_for_mhz(const struct jb_policy *policy, double mhz)
{
    return jb_policy_at_least(policy, nearest_in_hardware(policy, mhz));
}

bool jb_policy_is_turbo(const struct jb_policy *policy, uint32_t khz)
{
    return policy->turbo_above && khz > policy->turbo_above;
}

uint32_t jb_policy_khz_for_speed(const struct jb_policy *policy, uint32_t top, double speed)
{
    /* In turbo a request is only a ceiling, so a favoured core may as well have its own. */
    if (speed >= 1 && jb_policy_is_turbo(policy, top))
        return jb_policy_highest(policy);
    /* acpi-cpufreq lists its whole turbo range as 1 MHz above the top: for full speed only. */
    if (speed < 1 && policy->turbo_above && top == policy->turbo_above + KHZ_PER_MHZ)
        top = policy->turbo_above;
    return jb_policy_at_least(policy, speed * top);
}

static void keep_shared_levels(struct jb_policy *common, const struct jb_policy *policy)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < common->level_count; i++)
        if (jb_policy_has_mhz(policy, common->levels[i] / (double)KHZ_PER_MHZ))
            common->levels[count++] = common->levels[i];
    /* Lists that have nothing in common leave the first, which the other rounds up to its own. */
    if (count > 0)
        common->level_count = count;
}

void jb_policy_intersect(struct jb_policy *common, const struct jb_policy *policy)
{
    uint32_t lowest = jb_policy_lowest(policy), highest = jb_policy_highest(policy);
    if (!*common->driver) {
        *common = *policy;
        common->min = lowest;
        common->max = highest;
        return;
    }
    keep_shared_levels(common, policy);
    common->min = lowest > common->min ? lowest : common->min;
    common->max = highest < common->max ? highest : common->max;
    /* Where limits do not overlap, the cores with the lower ones are reported as slower. */
    if (common->max < common->min)
        common->max = common->min;
}
