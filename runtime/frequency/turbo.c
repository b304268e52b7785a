#include "runtime/frequency/turbo.h"

#include "runtime/clock.h"
#include "runtime/frequency/clock.h"
#include "runtime/frequency/levels.h"
#include "runtime/frequency/sysfs.h"

struct probe {
    int cpu;
    uint64_t khz;
};

static void read_when_busy(void *arg, int worker)
{
    (void)worker;
    struct probe *probe = arg;
    for (double end = jb_now() + jb_clock_settle_seconds; jb_now() < end;)
        continue;
    jb_sysfs_read_path_number(jb_policy_path(probe->cpu, "scaling_cur_freq").text, &probe->khz);
}

uint32_t jb_full_speed_khz(const struct jb_policy *common, struct jb_pool *pool)
{
    if (common->level_count == 0 || !jb_policy_is_turbo(common, common->max) ||
        !jb_policy_shows_real_frequency(common))
        return common->max;
    struct probe probe = {.cpu = pool->topology->cores[0].cpu};
    jb_pool_give(pool, 1, read_when_busy, &probe);
    jb_pool_wait(pool);
    return probe.khz > common->max && probe.khz <= UINT32_MAX ? (uint32_t)probe.khz : common->max;
}
