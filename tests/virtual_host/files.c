#include "tests/virtual_host/files.h"

#include <err.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define CPUS "/sys/devices/system/cpu"
#define PACKAGE "/sys/class/powercap/intel-rapl:0"
#define SENSOR "/sys/class/hwmon/hwmon0"

enum {
    FOLDER_SIZE = 96,
    LIST_SIZE = 512
};

void files_put(const char *folder, const char *name, const char *format, ...)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0755);
        *slash = '/';
    }
    FILE *file = fopen(path, "we");
    if (!file)
        err(EXIT_FAILURE, "%s", path);
    va_list arguments;
    va_start(arguments, format);
    vfprintf(file, format, arguments);
    va_end(arguments);
    if (fputc('\n', file) == EOF || fclose(file) != 0)
        err(EXIT_FAILURE, "%s", path);
}

static void put_live(struct host *host, const char *folder, const char *name, struct host_file file,
                     const char *value)
{
    files_put(folder, name, "%s", value);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    struct stat status;
    if (stat(path, &status) != 0)
        err(EXIT_FAILURE, "%s", path);
    file.device = status.st_dev;
    file.inode = status.st_ino;
    host->files[host->file_count++] = file;
}

static void put_khz(struct host *host, const char *folder, const char *name, struct host_file file,
                    double khz)
{
    char value[FOLDER_SIZE];
    snprintf(value, sizeof value, "%.0f", khz);
    put_live(host, folder, name, file, value);
}

static void put_levels(const char *folder, double top)
{
    char list[LIST_SIZE];
    size_t length = 0;
    for (int khz = HOST_LOWEST_KHZ; khz < top && length < LIST_SIZE - FOLDER_SIZE;
         khz += HOST_STEP_KHZ)
        length += (size_t)snprintf(list + length, sizeof list - length, "%d ", khz);
    files_put(folder, "scaling_available_frequencies", "%.*s%.0f ", (int)length, list, top);
}

static void make_policy(struct host *host, const char *folder, int cpu)
{
    const struct host_options *options = &host->options;
    struct host_policy *policy = &host->policies[cpu];
    double top = host_top_khz(host, cpu);
    policy->min = options->min_mhz > 0 ? 1e3 * options->min_mhz : HOST_LOWEST_KHZ;
    policy->max = options->max_mhz > 0 ? 1e3 * options->max_mhz : top;
    const char *all = options->neighbour > 0 ? "0 1 2" : "0 1";
    char own[] = {(char)('0' + cpu), '\0'};
    files_put(folder, "related_cpus", "%s", options->shared_policy > 0 ? all : own);
    files_put(folder, "affected_cpus", "%s", options->shared_policy > 0 ? all : own);
    if (options->listed_clock > 0)
        files_put(folder, "freqdomain_cpus", "%s", all);
    files_put(folder, "scaling_driver", "%s",
              options->pstate > 0 ? "intel_pstate"
              : options->arm > 0  ? "cpufreq-dt"
                                  : "acpi-cpufreq");
    files_put(folder, "cpuinfo_min_freq", "%d", HOST_LOWEST_KHZ);
    files_put(folder, "cpuinfo_max_freq", "%.0f", top);
    files_put(folder, "cpuinfo_transition_latency", "%.0f", 1e9 * options->switch_seconds);
    if (options->pstate == 0)
        put_levels(folder, top);
    put_live(host, folder, "scaling_governor",
             (struct host_file){.kind = HOST_GOVERNOR, .cpu = cpu},
             options->pstate > 0 ? "powersave" : "schedutil");
    put_live(host, folder, "scaling_setspeed",
             (struct host_file){.kind = HOST_SETSPEED, .cpu = cpu}, "<unsupported>");
    put_khz(host, folder, "scaling_min_freq", (struct host_file){.kind = HOST_MIN, .cpu = cpu},
            policy->min);
    put_khz(host, folder, "scaling_max_freq", (struct host_file){.kind = HOST_MAX, .cpu = cpu},
            policy->max);
    put_khz(host, folder, "scaling_cur_freq", (struct host_file){.kind = HOST_CURRENT, .cpu = cpu},
            policy->max);
}

static void make_cpu(struct host *host, int cpu)
{
    char folder[FOLDER_SIZE], policy[FOLDER_SIZE], link[PATH_MAX];
    snprintf(folder, sizeof folder, CPUS "/cpu%d", cpu);
    files_put(folder, "topology/core_id", "%d", cpu);
    files_put(folder, "topology/physical_package_id", "0");
    files_put(folder, "topology/core_cpus", "%x", 1U << cpu);
    files_put(folder, "topology/package_cpus", "%x", (1U << host_cpu_count(host)) - 1);
    if (host->options.little < 1)
        files_put(folder, "cpu_capacity", "%.0f", 1024 * (cpu == 1 ? host->options.little : 1));
    snprintf(policy, sizeof policy, CPUS "/cpufreq/policy%d", host_policy_of(host, cpu));
    if (host_policy_of(host, cpu) == cpu)
        make_policy(host, policy, cpu);
    snprintf(link, sizeof link, "%s/cpufreq", folder);
    if (symlink(policy, link) != 0)
        err(EXIT_FAILURE, "%s", link);
}

static void make_zone(struct host *host, const char *folder, const char *name,
                      enum host_file_kind kind)
{
    files_put(folder, "name", "%s", name);
    files_put(folder, "max_energy_range_uj", "%.0f", HOST_COUNTER_RANGE);
    put_live(host, folder, "energy_uj", (struct host_file){.kind = kind}, "0");
}

static void make_meter(struct host *host)
{
    if (host->options.sensor_seconds > 0) {
        files_put(SENSOR, "name", "ina226");
        files_put(SENSOR, "power1_label", "VDD_CPU");
        files_put(SENSOR, "update_interval", "%.0f", 1e3 * host->options.sensor_seconds);
        put_live(host, SENSOR, "power1_input", (struct host_file){.kind = HOST_SENSOR_POWER}, "0");
        return;
    }
    make_zone(host, PACKAGE, "package-0", HOST_PACKAGE_ENERGY);
    if (host->options.memory_watts > 0)
        make_zone(host, PACKAGE ":0", "dram", HOST_MEMORY_ENERGY);
}

void files_make(struct host *host)
{
    static const char *const lists[] = {"online", "present", "possible"};
    for (size_t k = 0; k < sizeof lists / sizeof *lists; k++)
        files_put(CPUS, lists[k], "0-%d", host_cpu_count(host) - 1);
    for (int cpu = 0; cpu < host_cpu_count(host); cpu++)
        make_cpu(host, cpu);
    if (host->options.boost > 1)
        files_put(CPUS, "cpufreq/boost", "1");
    if (host->options.pstate > 0)
        files_put(CPUS, "intel_pstate/max_perf_pct", "%.0f", host->options.max_perf_pct);
    make_meter(host);
}
