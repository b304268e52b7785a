#include "tools/calibrate/savings.h"

#include "solver/model/machine.h"

#include <math.h>
#include <stdio.h>

static const double quoted_time = 0.1;
static const double least_saving = 0.01; /* a calibration cannot resolve less */

static double joules_per_work(const jb_machine *machine, size_t level)
{
    return (machine->idle_watts + machine->cores * machine->levels[level].watts) /
           machine->levels[level].speed;
}

static struct saving saving_at(const jb_machine *machine, size_t level)
{
    double at_top = joules_per_work(machine, machine->level_count - 1);
    return (struct saving){.time = 1 / machine->levels[level].speed - 1,
                           .energy = 1 - joules_per_work(machine, level) / at_top};
}

/* Work can be split between levels, so the best lies on their convex hull: one level, or two. */
struct saving best_saving(const jb_machine *machine, double extra_time)
{
    struct saving best = {0};
    for (size_t i = 0; i < machine->level_count; i++) {
        struct saving fast = saving_at(machine, i);
        if (fast.time > extra_time)
            continue;
        if (fast.energy > best.energy)
            best = fast;
        for (size_t j = 0; j < i; j++) {
            struct saving slow = saving_at(machine, j);
            if (slow.time <= extra_time)
                break;
            double share = (extra_time - fast.time) / (slow.time - fast.time);
            double energy = fast.energy + share * (slow.energy - fast.energy);
            if (energy > best.energy)
                best = (struct saving){extra_time, energy};
        }
    }
    return best;
}

void describe_savings(char *text, size_t size, const jb_machine *machine)
{
    static const char label[] = "modelled for compute-bound work on all cores";
    struct saving quoted = best_saving(machine, quoted_time);
    struct saving most = best_saving(machine, (double)INFINITY);
    if (most.energy < least_saving)
        snprintf(text, size, "slowing down saves nothing here (%s)", label);
    else if (most.energy < quoted.energy + least_saving && quoted.energy >= least_saving)
        snprintf(text, size,
                 "%.0f%% slower saves about %.0f%% here, and slower still saves no more (%s)",
                 100 * quoted.time, 100 * quoted.energy, label);
    else
        snprintf(text, size,
                 "%.0f%% slower saves about %.0f%% here, and the most is %.0f%%, at %.0f%% slower "
                 "(%s)",
                 100 * quoted.time, 100 * quoted.energy, 100 * most.energy, 100 * most.time, label);
}
