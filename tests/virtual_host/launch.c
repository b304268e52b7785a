/* virtual-host: runs a command on a virtual host, in a user and mount namespace of its own. */
#include "tests/virtual_host/files.h"

#include <err.h>
#include <fcntl.h>
#include <sched.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    EXIT_USAGE = 2,
    EXIT_SKIPPED = 77,
    EXIT_BY_SIGNAL = 128
};

#define OPTION(name) #name, offsetof(struct host_options, name)

static const struct option {
    const char *name;
    size_t offset;
    double usual;
    const char *meaning;
} options[] = {
    {OPTION(watts), 6, "of a busy core at the highest frequency"},
    {OPTION(alpha), 3, "power goes as this power of the frequency"},
    {OPTION(idle_watts), 0.05, "always drawn"},
    {OPTION(wake_watts), 0, "drawn while any core is busy"},
    {OPTION(wake_seconds), 0, "of work that a thread loses after a sleep"},
    {OPTION(charge_waits), 0, "a core that another program takes from a thread draws as much"},
    {OPTION(switch_seconds), 0, "until a new frequency takes effect"},
    {OPTION(pstate), 0, "intel_pstate, in place of acpi-cpufreq and its levels"},
    {OPTION(arm), 0, "cpufreq-dt, whose scaling_cur_freq repeats the request"},
    {OPTION(top_mhz), 3200, "the highest level; the others go from 800 MHz in steps of 200"},
    {OPTION(second_top_mhz), 0, "that of CPU 1, if it differs"},
    {OPTION(little), 1, "CPU 1's speed at the same frequency; its power goes as the square"},
    {OPTION(shared_policy), 0, "one policy for all CPUs"},
    {OPTION(shared_clock), 0, "all CPUs run at the highest that any policy asks for"},
    {OPTION(listed_clock), 0, "freqdomain_cpus tells of that"},
    {OPTION(neighbour), 0, "a third CPU, which the command may not use"},
    {OPTION(shared_voltage), 0, "all cores have the voltage of the fastest"},
    {OPTION(boost), 1, "the highest level really runs this many times as fast"},
    {OPTION(boost_seconds), 0, "how long a busy core keeps that up, if not for ever"},
    {OPTION(sustained_boost), 1, "what it falls to"},
    {OPTION(min_mhz), 0, "the administrator's scaling_min_freq"},
    {OPTION(max_mhz), 0, "the administrator's scaling_max_freq"},
    {OPTION(max_perf_pct), 100, "intel_pstate's cap"},
    {OPTION(sensor_seconds), 0, "in place of RAPL, hwmon:ina226/VDD_CPU, updated this often"},
    {OPTION(memory_watts), 0, "a dram zone"},
    {OPTION(reset_at), 0, "the package's counter starts again from 0 after these seconds"},
    {OPTION(jump_at), 0, "it jumps ahead"},
    {OPTION(freeze_at), 0, "it stops"},
};

enum {
    OPTION_COUNT = sizeof options / sizeof *options
};

static double *value_of(struct host_options *values, const struct option *option)
{
    return (double *)((char *)values + option->offset);
}

static _Noreturn void explain_usage(void)
{
    fputs("usage: virtual-host [OPTION[=NUMBER]]... -- COMMAND...\n"
          "Prints the host's true totals on standard error at the end.\n\n",
          stderr);
    for (const struct option *option = options; option < options + OPTION_COUNT; option++)
        fprintf(stderr, "  %-16s %-5g %s\n", option->name, option->usual, option->meaning);
    exit(EXIT_USAGE);
}

static void read_option(struct host_options *values, const char *word)
{
    size_t length = strcspn(word, "=");
    const struct option *option = options;
    while (strlen(option->name) != length || strncmp(option->name, word, length) != 0)
        if (++option == options + OPTION_COUNT)
            explain_usage();
    char *end = NULL;
    *value_of(values, option) = word[length] ? strtod(word + length + 1, &end) : 1;
    if (end && (*end || end == word + length + 1))
        explain_usage();
}

/* Returns the command. */
static char **read_options(struct host_options *values, char **words)
{
    for (const struct option *option = options; option < options + OPTION_COUNT; option++)
        *value_of(values, option) = option->usual;
    for (; *words && strcmp(*words, "--") != 0; words++)
        read_option(values, *words);
    if (!*words || !words[1])
        explain_usage();
    return words + 1;
}

static void enter_namespaces(void)
{
    cpu_set_t cpus;
    CPU_ZERO(&cpus);
    for (size_t cpu = 0; cpu < HOST_REAL_CPUS; cpu++)
        CPU_SET(cpu, &cpus);
    if (sched_setaffinity(0, sizeof cpus, &cpus) != 0 ||
        sched_getaffinity(0, sizeof cpus, &cpus) != 0 || CPU_COUNT(&cpus) < HOST_REAL_CPUS)
        errx(EXIT_SKIPPED, "the virtual host needs CPUs 0 and 1");
    unsigned user = geteuid(), group = getegid();
    if (unshare(CLONE_NEWUSER | CLONE_NEWNS) != 0)
        err(EXIT_SKIPPED, "the virtual host needs user namespaces");
    files_put("/proc/self", "setgroups", "deny");
    files_put("/proc/self", "uid_map", "0 %u 1", user);
    files_put("/proc/self", "gid_map", "0 %u 1", group);
    static const char *const trees[] = {"/sys/devices/system/cpu", "/sys/class", "/sys/bus",
                                        "/run"};
    for (size_t k = 0; k < sizeof trees / sizeof *trees; k++)
        if (mount("virtual", trees[k], "tmpfs", 0, "mode=755") != 0)
            err(EXIT_SKIPPED, "the virtual host cannot mount %s", trees[k]);
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static struct host *boot(struct host_options values)
{
    int fd = open(HOST_STATE_FILE, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (fd < 0 || ftruncate(fd, sizeof(struct host)) != 0)
        err(EXIT_FAILURE, HOST_STATE_FILE);
    struct host *host = mmap(NULL, sizeof *host, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (host == MAP_FAILED)
        err(EXIT_FAILURE, HOST_STATE_FILE);
    host->options = values;
    files_make(host);
    host->boot_time = now();
    return host;
}

/* The host starts uncalibrated and with no learned costs, and keeps both for as long as it runs. */
static void set_environment(void)
{
    static const char *const unset[] = {"JOULEBOUND_MACHINE", "JOULEBOUND_COSTS",
                                        "JOULEBOUND_METER", "JOULEBOUND_STATE_DIR",
                                        "JOULEBOUND_CORE_KIND"};
    for (size_t k = 0; k < sizeof unset / sizeof *unset; k++)
        unsetenv(unset[k]);
    setenv("XDG_CONFIG_HOME", "/run/config", 1);
    setenv("XDG_CONFIG_DIRS", "/run/config", 1);
    setenv("XDG_STATE_HOME", "/run/state", 1);
    setenv("HWLOC_COMPONENTS", "-x86", 1); /* or hwloc asks the real processor */
    setenv("LD_PRELOAD", HOST_LIBRARY, 1);
    setenv("ASAN_OPTIONS", "verify_asan_link_order=0", 1);
}

int main(int argc, char **argv)
{
    (void)argc;
    struct host_options values;
    char **command = read_options(&values, argv + 1);
    enter_namespaces();
    const struct host *host = boot(values);
    set_environment();
    pid_t child = fork();
    if (child == 0) {
        execvp(command[0], command);
        err(EXIT_FAILURE, "%s", command[0]);
    }
    int status;
    if (child < 0 || waitpid(child, &status, 0) != child)
        err(EXIT_FAILURE, "%s", command[0]);
    fprintf(stderr,
            "virtual-host: {\"seconds\": %.6f, \"joules\": %.6f, \"busy_seconds\": %.6f, "
            "\"work_seconds\": %.6f}\n",
            now() - host->boot_time, host_joules(host, now()), (double)host->busy_seconds,
            (double)host->work_seconds);
    return WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_BY_SIGNAL + WTERMSIG(status);
}
