/* Chooses the RAPL zones whose sum counts each joule once. */
#include "runtime/energy/counters.h"

#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define POWERCAP "/sys/class/powercap"
#define MSR_ZONES "intel-rapl:"
#define MMIO_ZONES "intel-rapl-mmio:"

enum {
    NAME_SIZE = 48,
    PATH_SIZE = sizeof POWERCAP + NAME_MAX + NAME_SIZE
};

enum zone_kind {
    ZONE_OTHER, /* core and uncore, which their package includes */
    ZONE_PACKAGE,
    ZONE_MEMORY,
    ZONE_PLATFORM, /* psys, which overlaps the packages */
    ZONE_KINDS
};

struct zone {
    const char *entry; /* "intel-rapl:0:1"; the numbers do not tell the socket */
    char name[NAME_SIZE];
    enum zone_kind kind;
    int error; /* why it cannot be read */
    const char *failed_file;
    struct jb_counter counter;
};

struct zones {
    struct zone *items;
    size_t count;
};

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static int is_msr_zone(const struct dirent *entry)
{
    return starts_with(entry->d_name, MSR_ZONES);
}

static int is_mmio_zone(const struct dirent *entry)
{
    return starts_with(entry->d_name, MMIO_ZONES);
}

static enum zone_kind kind_of(const char *name)
{
    if (starts_with(name, "package-"))
        return ZONE_PACKAGE;
    if (starts_with(name, "psys"))
        return ZONE_PLATFORM;
    return strcmp(name, "dram") == 0 ? ZONE_MEMORY : ZONE_OTHER;
}

static const char *next_file(struct zone *zone, const char *file, char path[PATH_SIZE])
{
    zone->failed_file = file;
    snprintf(path, PATH_SIZE, POWERCAP "/%s/%s", zone->entry, file);
    return path;
}

static int open_zone(struct zone *zone)
{
    char path[PATH_SIZE];
    struct jb_counter *counter = &zone->counter;
    int error = jb_sysfs_read_path(next_file(zone, "name", path), zone->name, sizeof zone->name);
    zone->kind = kind_of(zone->name);
    if (error || zone->kind == ZONE_OTHER)
        return error;
    snprintf(counter->name, sizeof counter->name, "%s", zone->name);
    counter->fd = open(next_file(zone, "energy_uj", path), O_RDONLY | O_CLOEXEC);
    error = counter->fd < 0 ? errno : jb_counter_begin(counter);
    if (error)
        return error;
    return jb_sysfs_read_path_number(next_file(zone, "max_energy_range_uj", path), &counter->range);
}

static int explain(const struct zone *zone)
{
    const char *remedy = "the firmware or hypervisor may not allow it; see `sudo dmesg`";
    if (zone->error == EACCES || zone->error == EPERM)
        remedy = "run as root, or allow it until the next boot with `sudo chown $USER " POWERCAP
                 "/intel-rapl*:*/energy_uj`";
    else if (zone->error == ENOENT)
        remedy = "in a container, mount the host's /sys/devices/virtual/powercap at the same path "
                 "and do not mask it";
    return jb_fail(JB_ERROR_HARDWARE, "RAPL is unavailable: cannot read " POWERCAP "/%s/%s: %s; %s",
                   zone->entry, zone->failed_file, strerror(zone->error), remedy);
}

static size_t count_kind(const struct zones *zones, enum zone_kind kind)
{
    size_t count = 0;
    for (size_t i = 0; i < zones->count; i++)
        count += zones->items[i].kind == kind;
    return count;
}

/* Names are "package-P" or "package-P-die-D". */
static bool same_package(const struct zone *a, const struct zone *b)
{
    size_t skip = strlen("package-");
    return a->kind == ZONE_PACKAGE && b->kind == ZONE_PACKAGE &&
           strtol(a->name + skip, NULL, 10) == strtol(b->name + skip, NULL, 10);
}

/* If both are one counter, a reading of `b` falls between two of `a`. */
static bool same_counter(const struct jb_counter *a, const struct jb_counter *b)
{
    uint64_t before, between, after;
    if (jb_sysfs_read_number(a->fd, &before) || jb_sysfs_read_number(b->fd, &between) ||
        jb_sysfs_read_number(a->fd, &after))
        return false;
    return between - before <= after - before; /* unsigned, so that it holds across a wrap */
}

/* Some kernels show an AMD socket's counter once per die. Intel's dies have memory zones. */
static void drop_twin_dies(struct zones *zones)
{
    if (count_kind(zones, ZONE_MEMORY) > 0)
        return;
    for (struct zone *zone = zones->items; zone < zones->items + zones->count; zone++)
        for (const struct zone *earlier = zones->items; earlier < zone; earlier++)
            if (same_package(earlier, zone) && same_counter(&earlier->counter, &zone->counter))
                zone->kind = ZONE_OTHER;
}

static size_t count_packages(const struct zones *zones)
{
    size_t count = 0;
    for (size_t i = 0; i < zones->count; i++) {
        bool is_new = zones->items[i].kind == ZONE_PACKAGE;
        for (size_t j = 0; j < i && is_new; j++)
            is_new = !same_package(&zones->items[j], &zones->items[i]);
        count += is_new;
    }
    return count;
}

static bool all_readable(const struct zones *zones, enum zone_kind kind)
{
    for (size_t i = 0; i < zones->count; i++)
        if (zones->items[i].kind == kind && zones->items[i].error)
            return false;
    return count_kind(zones, kind) > 0;
}

static int choose(struct jb_counters *counters, struct zones *zones)
{
    drop_twin_dies(zones);
    size_t packages = count_packages(zones);
    bool counted[ZONE_KINDS] = {
        [ZONE_PACKAGE] = true,
        [ZONE_MEMORY] = packages > 0 && all_readable(zones, ZONE_MEMORY),
        [ZONE_PLATFORM] = packages == 0 || all_readable(zones, ZONE_PLATFORM),
    };
    for (struct zone *zone = zones->items; zone < zones->items + zones->count; zone++) {
        /* A zone without a name may be a package, and a part must not pass for the whole. */
        if (zone->error && (counted[zone->kind] || !zone->name[0]))
            return explain(zone);
        zone->counter.is_platform = zone->kind == ZONE_PLATFORM && packages > 0;
        if (counted[zone->kind] && jb_counters_add(counters, &zone->counter))
            return JB_ERROR_MEMORY;
    }
    if (counters->count == 0)
        return jb_fail(JB_ERROR_HARDWARE, "RAPL is unavailable: no zone in " POWERCAP
                                          " covers a processor package; try a newer kernel");
    jb_counters_cover_packages(counters, packages, counted[ZONE_MEMORY]);
    return 0;
}

static int open_entries(struct jb_counters *counters, struct dirent **entries, size_t count)
{
    struct zones zones = {.items = calloc(count, sizeof *zones.items), .count = count};
    if (!zones.items)
        return jb_out_of_memory();
    for (size_t i = 0; i < count; i++) {
        zones.items[i] =
            (struct zone){.entry = entries[i]->d_name, .counter = {.fd = -1, .unit = 1e-6}};
        zones.items[i].error = open_zone(&zones.items[i]);
    }
    int status = choose(counters, &zones);
    for (size_t i = 0; i < count; i++)
        jb_counter_close(&zones.items[i].counter);
    free(zones.items);
    return status;
}

int jb_powercap_open(struct jb_counters *counters)
{
    counters->source = "rapl";
    struct dirent **entries = NULL;
    int count = scandir(POWERCAP, &entries, is_msr_zone, alphasort);
    if (count == 0) { /* the MMIO zones are a second view of the same packages */
        free(entries);
        entries = NULL;
        count = scandir(POWERCAP, &entries, is_mmio_zone, alphasort);
    }
    int status;
    if (count > 0)
        status = open_entries(counters, entries, (size_t)count);
    else if (count < 0 && errno == ENOMEM)
        status = jb_out_of_memory();
    else
        status = jb_fail(JB_ERROR_HARDWARE,
                         "RAPL is unavailable: " POWERCAP " has no zones, as in most virtual "
                         "machines and on ARM; on Intel or AMD hardware, run `sudo modprobe "
                         "intel_rapl_msr`");
    for (int i = 0; i < count; i++)
        free(entries[i]);
    free(entries);
    return status;
}
