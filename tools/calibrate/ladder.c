#include "tools/calibrate/ladder.h"

#include "runtime/frequency/levels.h"

#include <math.h>

enum {
    RANGE_STEPS = 11,
    GRID_KHZ = 100000 /* Intel's step; a request between steps would be rounded */
};

static size_t append(double mhz[MAX_RUNGS], size_t count, uint32_t khz)
{
    if (count == 0 || khz / 1e3 > mhz[count - 1])
        mhz[count++] = khz / 1e3;
    return count;
}

static size_t from_list(double mhz[MAX_RUNGS], const struct jb_policy *policy, uint32_t lowest,
                        uint32_t highest)
{
    size_t first = 0, last = policy->level_count - 1, count = 0;
    while (first < last && policy->levels[first] < lowest)
        first++;
    while (last > first && policy->levels[last] > highest)
        last--;
    /* The last two are both kept: the top may stand for the whole turbo range. */
    size_t span = last > first ? last - first - 1 : 0;
    for (size_t step = 0; step < MAX_RUNGS - 1; step++)
        count = append(mhz, count, policy->levels[first + step * span / (MAX_RUNGS - 2)]);
    return append(mhz, count, policy->levels[last]);
}

size_t choose_ladder(double mhz[MAX_RUNGS], const struct jb_policy *policy)
{
    uint32_t lowest = jb_policy_lowest(policy), highest = jb_policy_highest(policy);
    if (policy->level_count > 0)
        return from_list(mhz, policy, lowest, highest);
    size_t count = append(mhz, 0, lowest);
    for (int step = 1; step <= RANGE_STEPS; step++) {
        double even = lowest + (double)(highest - lowest) * step / RANGE_STEPS;
        uint32_t khz = (uint32_t)lround(even / GRID_KHZ) * GRID_KHZ;
        if (step == RANGE_STEPS || khz > highest)
            khz = highest;
        if (policy->turbo_above < khz) /* the highest that the processor promises */
            count = append(mhz, count, policy->turbo_above);
        count = append(mhz, count, khz);
    }
    return count;
}
