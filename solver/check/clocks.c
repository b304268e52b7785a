#include "solver/check/clocks.h"

#include "solver/check/task_cost.h"

#include <math.h>
#include <stdlib.h>

struct use {
    const jb_segment *segment;
    int clock;
    jb_task task;
};

static int compare_uses(const void *left, const void *right)
{
    const struct use *a = left;
    const struct use *b = right;
    if (a->clock != b->clock)
        return a->clock < b->clock ? -1 : 1;
    if (a->segment->start != b->segment->start)
        return a->segment->start < b->segment->start ? -1 : 1;
    return (a->task > b->task) - (a->task < b->task);
}

static int check_pair(const jb_plan *plan, const struct use *earlier, const struct use *later)
{
    const jb_segment *a = earlier->segment;
    const jb_segment *b = later->segment;
    double switch_seconds = plan->machine->switch_seconds;
    if (fabs(a->speed - b->speed) <= JB_CHECK_TOLERANCE * a->speed ||
        b->start >= (a->end + switch_seconds) * (1 - JB_CHECK_TOLERANCE))
        return 0;
    if (b->start < a->end * (1 - JB_CHECK_TOLERANCE))
        return jb_fail(JB_ERROR_CHECK,
                       "cores %d and %d share a clock domain, but at %.12g s task \"%.200s\" has "
                       "speed %g and task \"%.200s\" has speed %g",
                       a->core, b->core, b->start, JB_TASK_ID(plan->graph, earlier->task), a->speed,
                       JB_TASK_ID(plan->graph, later->task), b->speed);
    return jb_fail(JB_ERROR_CHECK,
                   "task \"%.200s\" runs at speed %g from %.12g s, but its clock had speed %g for "
                   "task \"%.200s\" until %.12g s, and switch_seconds is %g",
                   JB_TASK_ID(plan->graph, later->task), b->speed, b->start, a->speed,
                   JB_TASK_ID(plan->graph, earlier->task), a->end, switch_seconds);
}

int jb_check_clocks(const jb_plan *plan)
{
    const jb_machine *machine = plan->machine;
    uint32_t task_count = plan->graph->task_count;
    if (task_count == 0 || (!machine->domains && machine->switch_seconds == 0))
        return 0;
    struct use *uses = calloc(plan->first_segment[task_count], sizeof *uses);
    if (!uses)
        return jb_out_of_memory();
    size_t count = 0;
    for (jb_task j = 0; j < task_count; j++) {
        for (uint32_t k = plan->first_segment[j]; k < plan->first_segment[j + 1]; k++) {
            const jb_segment *segment = &plan->segments[k];
            int clock = machine->domains ? machine->domains[segment->core] : segment->core;
            if (segment->end > segment->start)
                uses[count++] = (struct use){segment, clock, j};
        }
    }
    qsort(uses, count, sizeof *uses, compare_uses);
    int status = 0;
    const struct use *latest = uses; /* of those so far on the clock, the last to end */
    for (size_t k = 1; status == 0 && k < count; k++) {
        if (uses[k].clock == latest->clock)
            status = check_pair(plan, latest, &uses[k]);
        if (uses[k].clock != latest->clock || uses[k].segment->end > latest->segment->end)
            latest = &uses[k];
    }
    free(uses);
    return status;
}
