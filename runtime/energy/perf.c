/* RAPL through perf's power events. The kernel looks after their wraps. */
#include "runtime/energy/counters.h"
#include "runtime/frequency/protocol.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"

#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define POWER "/sys/bus/event_source/devices/power"
#define EVENT_KEY "event="

enum {
    MAX_READERS = 256,
    LINE_SIZE = 2048
};

/* The CPUs through which the counters are read: one for each package or die. */
struct readers {
    uint32_t type;
    int cpus[MAX_READERS];
    size_t count, package_count;
};

struct event {
    const char *name;
    uint64_t config;
    double joules; /* of one count; 0 if the host lacks the event */
};

static int read_event_file(const char *name, const char *suffix, char line[LINE_SIZE])
{
    struct jb_path path;
    snprintf(path.text, sizeof path.text, POWER "/events/%s%s", name, suffix);
    return jb_sysfs_read_path(path.text, line, LINE_SIZE);
}

static struct event find_event(const char *name)
{
    struct event event = {.name = name};
    char line[LINE_SIZE];
    if (read_event_file(name, "", line) || strncmp(line, EVENT_KEY, strlen(EVENT_KEY)) != 0)
        return event;
    event.config = strtoull(line + strlen(EVENT_KEY), NULL, 0);
    locale_t plain = newlocale(LC_NUMERIC_MASK, "C", NULL);
    if (plain && read_event_file(name, ".scale", line) == 0)
        event.joules = strtod_l(line, NULL, plain);
    if (plain)
        freelocale(plain);
    return event;
}

static uint64_t package_of(int cpu)
{
    struct jb_path path;
    snprintf(path.text, sizeof path.text, JB_CPU_FOLDER "/cpu%d/topology/physical_package_id", cpu);
    uint64_t package;
    return jb_sysfs_read_path_number(path.text, &package) ? UINT64_MAX - (uint64_t)cpu : package;
}

/* Some kernels list an AMD socket once per die. Intel's dies count apart, and have memory events.
 */
static void add_reader(struct readers *readers, int cpu, bool dies_count_apart)
{
    bool is_new = true;
    for (size_t i = 0; i < readers->count && is_new; i++)
        is_new = package_of(readers->cpus[i]) != package_of(cpu);
    readers->package_count += is_new;
    if (is_new || dies_count_apart)
        readers->cpus[readers->count++] = cpu;
}

/* The mask is a list such as "0,18" or "0-1". */
static bool find_readers(struct readers *readers, bool dies_count_apart)
{
    uint64_t type;
    char line[LINE_SIZE];
    if (jb_sysfs_read_path_number(POWER "/type", &type) ||
        jb_sysfs_read_path(POWER "/cpumask", line, sizeof line))
        return false;
    readers->type = (uint32_t)type;
    for (char *next = line, *end; *next; next = end + (*end == ',')) {
        long first = strtol(next, &end, 10);
        long last = *end == '-' ? strtol(end + 1, &end, 10) : first;
        if (end == next || first < 0 || last < first || last >= JB_MAX_CPUS ||
            readers->count + (size_t)(last - first) >= MAX_READERS)
            return false;
        for (long cpu = first; cpu <= last; cpu++)
            add_reader(readers, (int)cpu, dies_count_apart);
    }
    return readers->count > 0;
}

static int open_event(struct jb_counters *counters, const struct readers *readers, size_t index,
                      const struct event *event, bool is_platform)
{
    int cpu = readers->cpus[index];
    struct jb_counter counter = {.kind = JB_ENERGY_EVENT,
                                 .fd = jb_perf_event_open(readers->type, event->config, cpu),
                                 .unit = event->joules,
                                 .is_platform = is_platform};
    snprintf(counter.name, sizeof counter.name, "%s", event->name);
    int error = counter.fd < 0 ? errno : jb_counter_begin(&counter);
    if (!error)
        return jb_counters_add(counters, &counter);
    jb_counter_close(&counter);
    return jb_fail(JB_ERROR_HARDWARE, "perf is unavailable: cannot open power/%s on CPU %d: %s; %s",
                   event->name, cpu, strerror(error),
                   error == EACCES || error == EPERM
                       ? "run as root, or `sudo sysctl kernel.perf_event_paranoid=0`"
                       : "the kernel or the container may not allow it");
}

int jb_perf_open(struct jb_counters *counters)
{
    counters->source = "perf";
    struct event package = find_event("energy-pkg");
    struct event memory = find_event("energy-ram");
    struct event platform = find_event("energy-psys");
    bool has_package = package.joules > 0, has_memory = memory.joules > 0;
    struct readers readers = {0};
    if (!(has_package || platform.joules > 0) || !find_readers(&readers, has_memory))
        return jb_fail(JB_ERROR_HARDWARE, "perf is unavailable: " POWER " has no energy events; on "
                                          "Intel or AMD hardware, run `sudo modprobe rapl`");
    jb_counters_cover_packages(counters, has_package ? readers.package_count : 0, has_memory);
    if (!has_package)
        return open_event(counters, &readers, 0, &platform, false);

    int status = 0;
    for (size_t i = 0; i < readers.count && status == 0; i++) {
        status = open_event(counters, &readers, i, &package, false);
        if (status == 0 && has_memory)
            status = open_event(counters, &readers, i, &memory, false);
    }
    /* Every package shows the one platform counter, and the sum does not need it. */
    if (status == 0 && platform.joules > 0)
        open_event(counters, &readers, 0, &platform, true);
    return status;
}
