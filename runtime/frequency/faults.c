#include "runtime/frequency/faults.h"

#include "runtime/frequency/levels.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

bool jb_clock_was_disobeyed(const struct jb_clock_faults *faults)
{
    return 2 * faults->misses > faults->samples;
}

bool jb_describe_clock_fault(char *text, size_t size, const struct jb_policy *policy,
                             const struct jb_clock_faults *faults)
{
    if (*faults->rival_governor)
        snprintf(text, size,
                 "another program changed the governor of CPU %d from %s to %s; stop tuned, TLP or "
                 "power-profiles-daemon while Joulebound runs",
                 policy->cpu, policy->governor, faults->rival_governor);
    else if (faults->write_error == EBUSY)
        snprintf(text, size, "CPU %d went offline, so its tasks ran elsewhere and at other speeds",
                 policy->cpu);
    else if (faults->write_error)
        snprintf(text, size, "CPU %d refused %g MHz: %s", policy->cpu, faults->refused_khz / 1e3,
                 strerror(faults->write_error));
    else if (faults->limited_khz)
        snprintf(text, size,
                 "the plan needs %g MHz, but CPU %d is limited to %g to %g MHz, and is charged for "
                 "what was set; plan with a new runtime's machine, or widen the limits",
                 faults->limited_khz / 1e3, policy->cpu, jb_policy_lowest(policy) / 1e3,
                 jb_policy_highest(policy) / 1e3);
    else if (jb_clock_was_disobeyed(faults))
        snprintf(text, size,
                 "a request did not take effect: CPU %d ran at %g MHz when asked for %g MHz; the "
                 "cause may be a shared clock, a thermal or power limit, or the firmware",
                 policy->cpu, (double)faults->seen_khz / 1e3, faults->missed_khz / 1e3);
    else
        return false;
    return true;
}

bool jb_policy_shows_real_frequency(const struct jb_policy *policy)
{
    return strcmp(policy->driver, "acpi-cpufreq") == 0 || jb_policy_is_intel_pstate(policy) ||
           strstr(policy->driver, "amd-pstate") == policy->driver;
}

bool jb_describe_unseen_speed(char *text, size_t size, const struct jb_policy *policy,
                              const struct jb_clock_faults *faults, uint32_t top_khz)
{
    char seen[JB_WORD_SIZE] = "";
    if (faults->turbo_khz)
        snprintf(seen, sizeof seen, " (%.0f MHz at one look)", (double)faults->turbo_khz / 1e3);
    if (!jb_policy_shows_real_frequency(policy))
        snprintf(text, size,
                 "the speeds are those that were set: the driver %s does not show what the cores "
                 "achieved",
                 policy->driver);
    else if (jb_policy_is_turbo(policy, top_khz))
        snprintf(text, size,
                 "full speed is turbo (boost), where the processor chooses the frequency%s; the "
                 "speed achieved there cannot be seen, so the comparison with full speed is only "
                 "as good as the model, which `joulebound calibrate` measures",
                 seen);
    else
        return false;
    return true;
}
