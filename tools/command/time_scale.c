#include "tools/command/time_scale.h"

#include "runtime/program/program.h"

static const double shortest_seconds = 1e-9;
static const double longest_seconds = 1e9;

static int scale_cost(struct jb_cost *cost, struct jb_arena *arena, double factor)
{
    cost->seconds *= factor;
    if (!cost->own)
        return 0;
    struct jb_own_curve *own = jb_arena_copy(arena, cost->own, 1, sizeof *own);
    jb_point *points =
        jb_arena_copy(arena, cost->own->points, cost->own->point_count, sizeof *points);
    if (!own || !points)
        return jb_out_of_memory();
    for (size_t k = 0; k < own->point_count; k++) {
        points[k].seconds *= factor;
        points[k].joules *= factor;
    }
    own->points = own->points ? points : NULL;
    own->work *= factor;
    own->min_seconds *= factor;
    own->max_seconds *= factor;
    cost->own = own;
    return 0;
}

static int scale_graph(jb_graph *graph, double factor)
{
    for (uint32_t e = 0; graph->edges.delays && e < graph->edges.count; e++)
        graph->edges.delays[e] *= factor;
    JB_EACH_PROFILE (profile, &graph->profiles)
        if (scale_cost(&profile->cost, &graph->profiles.arena, factor))
            return JB_ERROR_MEMORY;
    return 0;
}

/* Flows and prices per joule are ratios of what is scaled, and stay. */
static void scale_certificate(struct jb_certificate *certificate, uint32_t task_count,
                              double factor)
{
    certificate->min_duration *= factor;
    for (jb_task j = 0; j < task_count; j++) {
        if (certificate->sender_price)
            certificate->sender_price[j] *= factor;
        if (certificate->receiver_price)
            certificate->receiver_price[j] *= factor;
    }
    for (size_t k = 0; k < certificate->window_count; k++) {
        certificate->windows[k].head *= factor;
        certificate->windows[k].tail *= factor;
        certificate->windows[k].size *= factor;
    }
}

int scale_plan(jb_plan *plan, double factor)
{
    double seconds = plan->makespan * factor;
    if (plan->makespan > 0 && !(seconds >= shortest_seconds && seconds <= longest_seconds))
        return jb_fail(JB_ERROR_INVALID, "--time-scale %g would make the plan's %g s %s", factor,
                       plan->makespan,
                       seconds < 1 ? "shorter than a nanosecond" : "longer than 30 years");
    double *const figures[] = {
        &plan->makespan,
        &plan->energy,
        &plan->budget,
        &plan->deadline,
        &plan->full_speed_makespan,
        &plan->full_speed_energy,
        &plan->lower_bound,
        &plan->energy_lower_bound,
        &plan->machine->switch_seconds,
        &plan->machine->delay_seconds,
    };
    for (size_t k = 0; k < JB_COUNT(figures); k++)
        *figures[k] *= factor;
    for (uint32_t s = 0; s < jb_plan_segment_count(plan); s++) {
        plan->segments[s].start *= factor;
        plan->segments[s].end *= factor;
    }
    scale_certificate(&plan->makespan_certificate, plan->graph->task_count, factor);
    scale_certificate(&plan->energy_certificate, plan->graph->task_count, factor);
    int status = scale_graph(plan->graph, factor);
    if (status)
        return status;
    return jb_plan_add_note(plan, "--time-scale multiplied every time and energy by %g", factor);
}
