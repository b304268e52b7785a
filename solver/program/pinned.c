#include "solver/program/pinned.h"

/* Against the mean seconds to a joule. Much more, and rounding would take digits off the bound. */
static const double most_steepness = 1e4;

double jb_pin_durations(double *durations, const struct jb_curves *curves, struct jb_target target)
{
    if (!jb_pins_to_cheapest(target, curves)) {
        memcpy(durations, curves->shortest, curves->task_count * sizeof *durations);
        return 0;
    }
    double work = 0;
    for (jb_task j = 0; j < curves->task_count; j++)
        work += durations[j] = jb_curves_cheapest(curves, j);
    /* The price magnifies any difference between the budget and the least joules. */
    double offset = fabs(target.stated_limit / curves->least_joules - 1);
    double steepness = jb_min(most_steepness, 1 / sqrt(offset * curves->task_count));
    return steepness * work / curves->least_joules;
}
