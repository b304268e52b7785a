/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* RAPL zones that integrate a power table over each CPU's busy time, and wrap. */
#include "jbtest.h"

#include <linux/module.h>
#include <linux/powercap.h>
#include <linux/tick.h>

static unsigned long range_uj = 5000000;
module_param(range_uj, ulong, 0444);
MODULE_PARM_DESC(range_uj, "where the counters wrap; that of dram wraps at a quarter of it");

enum {
    PACKAGE_IDLE_MW = 1500,
    DRAM_MW = 500,
    PLATFORM_MW = 6000 /* what psys sees beyond the package and dram */
};

/* Of one busy CPU, above idle. Power is linear between levels. */
static const unsigned int level_mw[LEVEL_COUNT] = {1000, 2400, 4800, 9000};

static struct core {
    unsigned int mw;
    s64 idle_us;
} cores[NR_CPUS];
static s64 started_us, counted_us, cores_nj;
static DEFINE_MUTEX(count_lock);

enum zone_index {
    PACKAGE,
    CORE,
    DRAM,
    PSYS,
    ZONE_COUNT
};

static const char *const zone_names[ZONE_COUNT] = {"package-0", "core", "dram", "psys"};
static struct powercap_control_type *control;
static struct powercap_zone *zones[ZONE_COUNT];
static int zone_count;

static unsigned int busy_mw(unsigned int khz)
{
    unsigned int below = min_t(unsigned int, (khz - LOWEST_KHZ) / STEP_KHZ, LEVEL_COUNT - 2);
    u64 rise = level_mw[below + 1] - level_mw[below];
    return level_mw[below] + rise * (khz - LOWEST_KHZ - below * STEP_KHZ) / STEP_KHZ;
}

static void count_until_now(void)
{
    s64 now_us = ktime_to_us(ktime_get());
    s64 nj = 0;
    unsigned int cpu;
    for_each_possible_cpu (cpu) {
        struct core *core = &cores[cpu];
        s64 idle_us = get_cpu_idle_time_us(cpu, NULL);
        if (cpu_online(cpu))
            nj += core->mw * (now_us - counted_us - (idle_us - core->idle_us));
        core->idle_us = idle_us;
    }
    /* Idle time is read a little after the clock, and a counter must never step back. */
    cores_nj += max_t(s64, nj, 0);
    counted_us = now_us;
}

void energy_set_khz(unsigned int cpu, unsigned int khz)
{
    mutex_lock(&count_lock);
    count_until_now();
    cores[cpu].mw = busy_mw(khz);
    mutex_unlock(&count_lock);
}

static u64 microjoules(bool with_cores, unsigned int steady_mw)
{
    mutex_lock(&count_lock);
    count_until_now();
    u64 nj = (with_cores ? cores_nj : 0) + steady_mw * (counted_us - started_us);
    mutex_unlock(&count_lock);
    return nj / 1000;
}

int energy_show_count(struct seq_file *file, void *unused)
{
    seq_printf(file, "%llu\n", microjoules(true, PACKAGE_IDLE_MW + DRAM_MW));
    return 0;
}

int energy_show_table(struct seq_file *file, void *unused)
{
    seq_printf(file, "0 %u\n", PACKAGE_IDLE_MW + DRAM_MW);
    for (unsigned int i = 0; i < LEVEL_COUNT; i++)
        seq_printf(file, "%u %u\n", LOWEST_KHZ + i * STEP_KHZ, level_mw[i]);
    return 0;
}

static int get_range(struct powercap_zone *zone, u64 *uj)
{
    *uj = zone == zones[DRAM] ? range_uj / 4 : range_uj;
    return 0;
}

static int get_energy(struct powercap_zone *zone, u64 *uj)
{
    static const unsigned int steady_mw[ZONE_COUNT] = {
        [PACKAGE] = PACKAGE_IDLE_MW,
        [DRAM] = DRAM_MW,
        [PSYS] = PACKAGE_IDLE_MW + DRAM_MW + PLATFORM_MW,
    };
    int index = match_string(zone_names, ZONE_COUNT, zone->name);
    u64 range;
    get_range(zone, &range);
    *uj = microjoules(index != DRAM, steady_mw[index]) % range;
    return 0;
}

/* The core asks for the calls of power limits even from a zone that has no limit. */
static int get_no_limit(struct powercap_zone *zone, int limit, u64 *value)
{
    return -ENODATA;
}

static int set_no_limit(struct powercap_zone *zone, int limit, u64 value)
{
    return -ENODATA;
}

static const struct powercap_zone_ops zone_calls = {.get_energy_uj = get_energy,
                                                    .get_max_energy_range_uj = get_range};
static const struct powercap_zone_constraint_ops limit_calls = {.get_power_limit_uw = get_no_limit,
                                                                .set_power_limit_uw = set_no_limit,
                                                                .get_time_window_us = get_no_limit,
                                                                .set_time_window_us = set_no_limit};

int energy_register(void)
{
    if (range_uj < 4)
        return -EINVAL;
    started_us = counted_us = ktime_to_us(ktime_get());
    control = powercap_register_control_type(NULL, "intel-rapl", NULL);
    if (IS_ERR(control))
        return PTR_ERR(control);
    for (; zone_count < ZONE_COUNT; zone_count++) {
        bool is_inner = zone_count == CORE || zone_count == DRAM;
        struct powercap_zone *zone =
            powercap_register_zone(NULL, control, zone_names[zone_count],
                                   is_inner ? zones[PACKAGE] : NULL, &zone_calls, 0, &limit_calls);
        if (IS_ERR(zone)) {
            energy_unregister();
            return PTR_ERR(zone);
        }
        zones[zone_count] = zone;
    }
    return 0;
}

void energy_unregister(void)
{
    while (zone_count > 0)
        powercap_unregister_zone(control, zones[--zone_count]);
    powercap_unregister_control_type(control);
}
