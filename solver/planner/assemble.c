#include "solver/planner/assemble.h"

#include "solver/curve/phases.h"

#include <string.h>

/* Rounds up, so that a short task late in a long plan still gets all its work done. */
static double end_of(double start, double seconds)
{
    double end = start + seconds;
    return end - start < seconds ? nextafter(end, JB_INFINITY) : end;
}

static int allocate_segments(jb_plan *plan, const struct jb_problem *problem,
                             const struct jb_draft *draft)
{
    uint32_t count = problem->dag->task_count;
    plan->first_segment = JB_ARRAY(&plan->arena, uint32_t, count + 1);
    if (!plan->first_segment)
        return jb_out_of_memory();
    for (jb_task j = 0; j < count; j++) {
        struct jb_phase phases[JB_MAX_PHASES];
        plan->first_segment[j + 1] =
            plan->first_segment[j] +
            (uint32_t)jb_phases_of(phases, &problem->curves, j, draft->durations[j]);
    }
    plan->segments = JB_ARRAY(&plan->arena, jb_segment, plan->first_segment[count]);
    return plan->segments ? 0 : jb_out_of_memory();
}

static void lay_out_order(jb_plan *plan, const struct jb_problem *problem, struct jb_draft *draft)
{
    struct jb_order order = draft->order;
    memset(draft->core_free, 0, problem->cores * sizeof *draft->core_free);
    for (uint32_t k = 0; k < problem->dag->task_count; k++) {
        jb_task j = order.sequence[k];
        uint32_t core = order.core[j];
        double time = draft->core_free[core];
        JB_EACH_PREDECESSOR (arc, problem->dag, j)
            time = jb_max(time, end_of(draft->finish[arc->task],
                                       order.core[arc->task] == core ? 0 : arc->delay));
        struct jb_phase phases[JB_MAX_PHASES];
        int count = jb_phases_of(phases, &problem->curves, j, draft->durations[j]);
        jb_segment *segment = &plan->segments[plan->first_segment[j]];
        for (const struct jb_phase *phase = phases; phase < phases + count; phase++, segment++) {
            *segment = (jb_segment){time, end_of(time, phase->seconds), phase->speed, phase->mhz,
                                    (int)core};
            time = segment->end;
        }
        draft->core_free[core] = draft->finish[j] = time;
    }
}

int jb_assemble(jb_plan *plan, const struct jb_problem *problem, struct jb_draft *draft)
{
    int status = allocate_segments(plan, problem, draft);
    if (status)
        return status;
    lay_out_order(plan, problem, draft);
    plan->makespan = 0;
    for (uint32_t k = 0; k < plan->first_segment[problem->dag->task_count]; k++)
        plan->makespan = jb_max(plan->makespan, plan->segments[k].end);
    plan->energy = jb_curves_total_joules(&problem->curves, draft->durations) +
                   problem->machine->idle_watts * plan->makespan;
    return 0;
}
