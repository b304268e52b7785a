#include "tools/guard/policy.h"

#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"

#include <cpufreq.h>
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

static void copy_word(char word[JB_WORD_SIZE], const char *text)
{
    snprintf(word, JB_WORD_SIZE, "%.*s", (int)strcspn(text, " \n"), text);
}

static void add_member(struct jb_policy *policy, unsigned cpu)
{
    if (cpu >= JB_MAX_CPUS)
        return;
    policy->members[cpu / 8] |= (uint8_t)(1U << (cpu % 8));
    if ((int)cpu < policy->id)
        policy->id = (int)cpu;
}

/* Here and below: libcpupower takes a leftover ERANGE in errno for its own failure. */
static void read_members(struct jb_policy *policy)
{
    errno = 0;
    struct cpufreq_affected_cpus *first = cpufreq_get_related_cpus((unsigned)policy->cpu);
    for (const struct cpufreq_affected_cpus *each = first; each; each = each->next)
        add_member(policy, each->cpu);
    cpufreq_put_related_cpus(first);
}

static bool read_settings(struct jb_policy *policy)
{
    unsigned cpu = (unsigned)policy->cpu;
    errno = 0;
    struct cpufreq_policy *settings = cpufreq_get_policy(cpu);
    if (!settings)
        return false;
    copy_word(policy->governor, settings->governor);
    policy->min = (uint32_t)settings->min;
    policy->max = (uint32_t)settings->max;
    cpufreq_put_policy(settings);

    char *driver = cpufreq_get_driver(cpu);
    copy_word(policy->driver, driver ? driver : "unknown");
    cpufreq_put_driver(driver);

    unsigned long lowest, highest;
    errno = 0;
    bool known = cpufreq_get_hardware_limits(cpu, &lowest, &highest) == 0;
    policy->hardware_min = known ? (uint32_t)lowest : policy->min;
    policy->hardware_max = known ? (uint32_t)highest : policy->max;
    return true;
}

static int by_rising_khz(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* Returns the highest level so far, or 0. */
static uint32_t add_levels(struct jb_policy *policy, struct cpufreq_available_frequencies *first)
{
    for (const struct cpufreq_available_frequencies *each = first; each; each = each->next)
        if (each->frequency > 0 && policy->level_count < JB_MAX_HOST_LEVELS)
            policy->levels[policy->level_count++] = (uint32_t)each->frequency;
    cpufreq_put_available_frequencies(first);
    qsort(policy->levels, policy->level_count, sizeof *policy->levels, by_rising_khz);
    return policy->level_count ? policy->levels[policy->level_count - 1] : 0;
}

static uint32_t read_khz(int cpu, const char *file)
{
    uint64_t khz;
    return jb_sysfs_read_path_number(jb_policy_path(cpu, file).text, &khz) ? 0 : (uint32_t)khz;
}

/* Intel's driver names the highest promised frequency; elsewhere the firmware does, in MHz. */
static uint32_t read_base_khz(int cpu)
{
    uint32_t khz = read_khz(cpu, "base_frequency");
    struct jb_path path;
    snprintf(path.text, sizeof path.text, JB_CPU_FOLDER "/cpu%d/acpi_cppc/nominal_freq", cpu);
    uint64_t mhz;
    return khz || jb_sysfs_read_path_number(path.text, &mhz) != 0 ? khz : (uint32_t)mhz * 1000;
}

static void read_levels(struct jb_policy *policy)
{
    unsigned cpu = (unsigned)policy->cpu;
    errno = 0;
    uint32_t top = add_levels(policy, cpufreq_get_available_frequencies(cpu));
    uint32_t count = policy->level_count;
    if (count == 0) {
        policy->turbo_above = read_base_khz(policy->cpu);
        return;
    }
    if (count > 1 && top == policy->levels[count - 2] + TURBO_MARK_KHZ)
        policy->turbo_above = top - TURBO_MARK_KHZ;
    else if (add_levels(policy, cpufreq_get_boost_frequencies(cpu)) > top ||
             policy->hardware_max > top)
        policy->turbo_above = top - 1; /* on AMD the top level itself boosts */
}

int policy_read(struct jb_policy *policy, int cpu)
{
    *policy = (struct jb_policy){.id = cpu, .cpu = cpu};
    add_member(policy, (unsigned)cpu);
    if (!read_settings(policy))
        return jb_fail(JB_ERROR_HARDWARE,
                       "CPU %d is offline or has no cpufreq policy; bring it online, or leave it "
                       "out with `taskset`",
                       cpu);
    read_members(policy);
    read_levels(policy);
    bool by_limits = is_active_driver(policy->driver) || is_passive_driver(policy->driver) ||
                     access(jb_policy_path(cpu, "scaling_setspeed").text, F_OK) != 0;
    policy->method = by_limits ? JB_BY_LIMITS : JB_BY_USERSPACE;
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
