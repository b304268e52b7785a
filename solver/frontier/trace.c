#include "solver/frontier/trace.h"

#include "solver/program/pinned.h"

/* The whole frontier may take as long as this many single plans, or else a moment. */
static const double plans_worth = 6;
static const double steps_of_a_moment = 5e6;
/* Past that, an estimate this much looser than its neighbours is still worth a solve. */
static const double gross_excess = 0.04;
static const double steps_to_schedule = 150; /* for each task; the schedulers do not count them */

struct trace {
    struct jb_station *first;
    struct jb_station *last;
    struct jb_pursuit *pursuit;
    struct jb_interpolator interpolator;
};

void jb_station_settle(struct jb_station *station, const struct jb_pursuit *pursuit,
                       struct jb_target target)
{
    struct jb_bound *own = &station->attempt.bound;
    double bound = target.is_deadline ? 0 : own->value;
    station->makespan = jb_min(station->makespan, station->attempt.draft.outcome.makespan);
    station->bound = jb_max(station->bound, jb_max(bound, pursuit->top.bound.value));
    station->is_pinned = jb_pins_durations(target, &pursuit->problem->curves);
    station->proof = own->value > 0 ? own : &pursuit->top.bound;
    jb_arena_free(&own->certificate.arena);
    own->certificate = (struct jb_certificate){.price = own->certificate.price};
}

static struct jb_station *solved_beside(struct jb_station *station, int direction)
{
    do
        station += direction;
    while (!station->proof);
    return station;
}

static int estimate(struct trace *trace, struct jb_station *station)
{
    if (station->is_current || station->proof)
        return 0;
    station->is_current = true;
    const struct jb_station *cheaper = solved_beside(station, -1);
    const struct jb_station *faster = solved_beside(station, 1);
    jb_estimate_bound(&trace->interpolator, station, cheaper, faster);
    return jb_estimate_makespan(&trace->interpolator, station, cheaper, faster);
}

static double looseness(const struct jb_station *station)
{
    return jb_relative_gap(station->makespan, station->bound);
}

/* Tries the middle of each unsolved stretch. `*neediest` is NULL if none is worth a solve. */
static int find_neediest(struct trace *trace, bool is_late, struct jb_station **neediest)
{
    double gap = trace->pursuit->problem->gap;
    double greatest = 0;
    *neediest = NULL;
    for (struct jb_station *from = trace->first, *to; from < trace->last; from = to) {
        to = solved_beside(from, 1);
        struct jb_station *middle = from + (to - from) / 2;
        int status = middle == from ? 0 : estimate(trace, middle);
        if (status)
            return status;
        if (middle == from || (looseness(middle) <= gap && gap >= jb_default_gap))
            continue;
        /* Where the solved ones are as loose, the graph is to blame and not the estimate. */
        double excess = looseness(middle) - jb_min(looseness(from), looseness(to));
        if (is_late && excess < gross_excess)
            continue;
        double need = jb_max(excess, gap) * (double)(to - from);
        *neediest = need > greatest ? middle : *neediest;
        greatest = jb_max(greatest, need);
    }
    return 0;
}

static int solve(struct trace *trace, struct jb_station *station)
{
    struct jb_station *cheaper = solved_beside(station, -1);
    struct jb_station *faster = solved_beside(station, 1);
    struct jb_target target = jb_pursuit_target(trace->pursuit, false, station->budget);
    const struct jb_station *model = looseness(cheaper) < looseness(faster) ? cheaper : faster;
    int status = jb_pursue(&station->attempt, trace->pursuit, target, &model->attempt.draft);
    if (status)
        return status;
    /* In the band near the least energy, a search can miss what a cheaper station has found. */
    if (!jb_draft_meets(&station->attempt.draft, target))
        jb_draft_copy(&station->attempt.draft, &cheaper->attempt.draft, trace->pursuit->problem);
    jb_station_settle(station, trace->pursuit, target);
    for (struct jb_station *other = cheaper; other < faster; other++)
        other->is_current = false;
    return 0;
}

static int solve_neediest(struct trace *trace, double full_speed_steps)
{
    const struct jb_problem *problem = trace->pursuit->problem;
    struct jb_effort *effort = problem->effort;
    bool solves_all = problem->gap < jb_default_gap || !jb_can_estimate(problem);
    double most_steps = (effort->spent - full_speed_steps) / 2;
    double allowance = JB_INFINITY;
    double last_steps = 0;
    for (int solved = 0; !jb_effort_stopped(effort); solved++) {
        /* The first solve is of the middle budget; those near the ends often cost more. */
        if (solved == 1 && !solves_all)
            allowance = jb_max(plans_worth * (full_speed_steps + last_steps), steps_of_a_moment);
        bool is_late = effort->spent + last_steps > allowance;
        if (is_late && effort->spent > plans_worth * (full_speed_steps + most_steps))
            break;
        struct jb_station *neediest;
        int status = find_neediest(trace, is_late, &neediest);
        double before = effort->spent;
        effort->spent += steps_to_schedule * problem->dag->task_count;
        if (status == 0 && neediest)
            status = solve(trace, neediest);
        if (status || !neediest)
            return status;
        last_steps = effort->spent - before;
        most_steps = jb_max(most_steps, last_steps);
    }
    return 0;
}

/* A plan fits every larger budget, and a bound holds for every smaller one. */
static void share_results(struct trace *trace)
{
    for (struct jb_station *station = trace->first; station < trace->last; station++)
        station[1].makespan = jb_min(station[1].makespan, station->makespan);
    for (struct jb_station *station = trace->last; station > trace->first; station--)
        station[-1].bound = jb_max(station[-1].bound, station->bound);
}

int jb_trace(struct jb_station *stations, size_t count, struct jb_pursuit *pursuit,
             double full_speed_steps)
{
    struct trace trace = {stations, stations + count - 1, pursuit, {0}};
    int status = jb_interpolator_init(&trace.interpolator, pursuit);
    if (status == 0)
        status = solve_neediest(&trace, full_speed_steps);
    if (status == 0) {
        jb_estimate_bound(&trace.interpolator, trace.first, trace.first,
                          solved_beside(trace.first, 1));
        jb_estimate_bound(&trace.interpolator, trace.last, solved_beside(trace.last, -1),
                          trace.last);
    }
    for (size_t k = 0; status == 0 && k < count; k++)
        status = estimate(&trace, &stations[k]);
    share_results(&trace);
    jb_interpolator_free(&trace.interpolator);
    return status;
}
