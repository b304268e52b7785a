#include "tools/guard/policy.h"

#include "runtime/frequency/limits.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"
#include "tools/guard/attributes.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    TURBO_MARK_KHZ = 1000
};

/* These choose the frequency themselves, and have no `userspace` governor. */
static bool is_active_driver(const char *driver)
{
    return strcmp(driver, "intel_pstate") == 0 || strcmp(driver, "amd-pstate-epp") == 0;
}

/* Under these, `userspace` may set no more than a floor or a wish. */
static bool is_passive_driver(const char *driver)
{
    return strcmp(driver, "intel_cpufreq") == 0 || strcmp(driver, "amd-pstate") == 0;
}

static void add_member(struct jb_policy *policy, unsigned cpu)
{
    if (cpu >= JB_MAX_CPUS)
        return;
    policy->members[cpu / 8] |= (uint8_t)(1U << (cpu % 8));
    if ((int)cpu < policy->id)
        policy->id = (int)cpu;
}

static void set_settings(struct jb_policy *policy, const struct attributes *found)
{
    snprintf(policy->driver, JB_WORD_SIZE, "%s", found->driver[0] ? found->driver : "unknown");
    memcpy(policy->governor, found->governor, JB_WORD_SIZE);
    policy->shown = (struct jb_limits){found->min, found->max};
    bool known = found->hardware_min > 0 && found->hardware_max > 0;
    policy->hardware_min = known ? found->hardware_min : found->min;
    policy->hardware_max = known ? found->hardware_max : found->max;
}

static int by_rising_khz(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* Returns the highest level so far, or 0. */
static uint32_t add_levels(struct jb_policy *policy, const struct attribute_list *khz)
{
    for (uint32_t i = 0; i < khz->count; i++)
        if (khz->values[i] > 0 && policy->level_count < JB_MAX_HOST_LEVELS)
            policy->levels[policy->level_count++] = khz->values[i];
    qsort(policy->levels, policy->level_count, sizeof *policy->levels, by_rising_khz);
    return policy->level_count ? policy->levels[policy->level_count - 1] : 0;
}

static void set_levels(struct jb_policy *policy, const struct attributes *found)
{
    enum jb_turbo_switch turbo = jb_turbo_switch(policy->cpu);
    uint32_t top = add_levels(policy, &found->frequencies);
    uint32_t count = policy->level_count;
    if (turbo == JB_TURBO_OFF)
        return;
    if (count == 0) {
        policy->turbo_above = jb_policy_base_khz(policy);
        if (policy->turbo_above == 0 && turbo == JB_TURBO_ON)
            policy->turbo_above = policy->hardware_max - 1;
    } else if (count > 1 && top == policy->levels[count - 2] + TURBO_MARK_KHZ) {
        policy->turbo_above = top - TURBO_MARK_KHZ;
    } else if (add_levels(policy, &found->boost_frequencies) > top) {
        policy->turbo_above = top;
    } else if (policy->hardware_max > top || turbo == JB_TURBO_ON) {
        policy->turbo_above = top - 1; /* on AMD the top level itself boosts, unmarked */
    }
}

int policy_read(struct jb_policy *policy, int cpu)
{
    *policy = (struct jb_policy){.id = cpu, .cpu = cpu};
    add_member(policy, (unsigned)cpu);
    struct attributes found;
    if (!attributes_read(&found, cpu))
        return jb_fail(JB_ERROR_HARDWARE,
                       "CPU %d is offline or has no cpufreq policy; bring it online, or leave it "
                       "out with `taskset`",
                       cpu);
    for (uint32_t i = 0; i < found.related_cpus.count; i++)
        add_member(policy, found.related_cpus.values[i]);
    set_settings(policy, &found);
    set_levels(policy, &found);
    bool by_limits = is_active_driver(policy->driver) || is_passive_driver(policy->driver) ||
                     access(jb_policy_path(cpu, "scaling_setspeed").text, F_OK) != 0;
    policy->method = by_limits ? JB_BY_LIMITS : JB_BY_USERSPACE;
    jb_policy_find_limits(policy);
    return 0;
}

bool policy_needs_performance(const struct jb_policy *policy)
{
    /* An active driver keeps its governor, and with it the energy-performance preference. */
    return !is_active_driver(policy->driver);
}

/* Only a write lock counts: any user could take a read lock, to keep everybody out. */
static bool is_write_locked(int cpu, const char *file)
{
    int fd = open(jb_policy_path(cpu, file).text, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    struct flock lock = {.l_type = F_RDLCK};
    bool locked = fcntl(fd, F_OFD_GETLK, &lock) == 0 && lock.l_type == F_WRLCK;
    close(fd);
    return locked;
}

bool policy_is_in_use(int cpu)
{
    return is_write_locked(cpu, "scaling_setspeed") || is_write_locked(cpu, "scaling_max_freq");
}

static int check_file(int cpu, const char *file)
{
    if (faccessat(AT_FDCWD, jb_policy_path(cpu, file).text, W_OK, AT_EACCESS) == 0)
        return 0;
    return policy_fail_to_write(cpu, file, errno);
}

int policy_check_access(const struct jb_policy *policy)
{
    bool by_limits = policy->method == JB_BY_LIMITS;
    int status = check_file(policy->cpu, by_limits ? "scaling_max_freq" : "scaling_setspeed");
    if (!status && by_limits)
        status = check_file(policy->cpu, "scaling_min_freq");
    if (status || (by_limits && !policy_needs_performance(policy)) ||
        strcmp(policy->governor, by_limits ? "performance" : "userspace") == 0)
        return status;
    return check_file(policy->cpu, "scaling_governor");
}

int policy_fail_to_write(int cpu, const char *file, int error)
{
    const char *remedy = "see `sudo dmesg` for the driver's reason";
    if (error == EACCES || error == EPERM)
        remedy =
            "run as root, or allow it until the next boot with `sudo chown $USER " JB_CPU_FOLDER
            "/cpu*/cpufreq/scaling_{governor,setspeed,min_freq,max_freq}`";
    else if (error == EROFS)
        remedy = "in a container, mount " JB_CPU_FOLDER " for writing";
    else if (error == EBUSY)
        remedy = "bring the CPU online";
    return jb_fail(JB_ERROR_HARDWARE, "cannot write %s: %s; %s", jb_policy_path(cpu, file).text,
                   strerror(error), remedy);
}

int policy_fail_in_use(int cpu)
{
    return jb_fail(JB_ERROR_HARDWARE,
                   "another Joulebound runtime controls the frequency of CPU %d; wait for it to "
                   "end, or choose other cores with `taskset`",
                   cpu);
}
