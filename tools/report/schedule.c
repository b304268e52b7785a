#include "tools/report/schedule.h"

#include "solver/base/numeric.h"
#include "solver/check/task_cost.h"

enum {
    MOST_IDLE_ROWS = 16
};

/* Beyond it, sums and differences of figures could overflow. */
static const double largest_figure = 1e150;

int schedule_allocate(struct schedule *schedule, const jb_plan *plan, size_t bar_count)
{
    uint32_t task_count = plan->graph->task_count;
    if (bar_count >= NO_BAR / 2)
        return jb_fail(JB_ERROR_INVALID, "%zu segments are too many to draw", bar_count);
    schedule->plan = plan;
    schedule->idle_watts = plan->machine->idle_watts;
    schedule->budget = plan->budget;
    schedule->deadline = plan->deadline;
    schedule->bars = JB_ARRAY(&schedule->arena, struct bar, bar_count);
    schedule->first_bar = JB_ARRAY(&schedule->arena, uint32_t, task_count + 1);
    schedule->outcomes = JB_ARRAY(&schedule->arena, jb_task_outcome, task_count);
    return schedule->arena.failed ? jb_out_of_memory() : 0;
}

static const char *fault_of(const jb_segment *segment)
{
    if (segment->core < 0 || segment->core >= JB_MAX_CORES)
        return "is on no possible core";
    if (segment->start < 0)
        return "starts before time 0";
    if (segment->end < segment->start)
        return "ends before it starts";
    if (!(segment->speed >= 0 && segment->mhz >= 0))
        return "has a negative speed";
    return jb_max(segment->end, segment->speed) > largest_figure ? "is too large to draw" : NULL;
}

int schedule_measure(struct schedule *schedule)
{
    const jb_plan *plan = schedule->plan;
    schedule->cores = plan->cores <= MOST_IDLE_ROWS && plan->cores > 0 ? plan->cores : 1;
    schedule->seconds = jb_clamp(schedule->seconds, 0, largest_figure);
    schedule->slowest = schedule->fastest = 1;
    for (uint32_t k = 0; k < schedule->bar_count; k++) {
        const struct bar *bar = &schedule->bars[k];
        const char *fault = fault_of(&bar->at);
        if (fault)
            return jb_fail(JB_ERROR_INVALID, "task \"%.200s\": a segment %s",
                           JB_TASK_ID(plan->graph, bar->task), fault);
        if (bar->at.core >= schedule->cores)
            schedule->cores = bar->at.core + 1;
        schedule->seconds = jb_max(schedule->seconds, bar->at.end);
        if (bar_seconds(bar) > 0) {
            schedule->slowest = jb_min(schedule->slowest, bar->at.speed);
            schedule->fastest = jb_max(schedule->fastest, bar->at.speed);
        }
    }
    return 0;
}

int schedule_of_plan(struct schedule *schedule, const jb_plan *plan)
{
    uint32_t task_count = plan->graph->task_count;
    int status = schedule_allocate(schedule, plan, plan->first_segment[task_count]);
    if (status)
        return status;
    for (jb_task j = 0; j < task_count; j++) {
        for (uint32_t s = plan->first_segment[j]; s < plan->first_segment[j + 1]; s++)
            schedule->bars[schedule->bar_count++] =
                (struct bar){.at = plan->segments[s], .task = j, .cpu = -1};
        schedule->first_bar[j + 1] = schedule->bar_count;
        schedule->outcomes[j] = JB_OUTCOME_DONE;
    }
    schedule->seconds = plan->makespan;
    return schedule_measure(schedule);
}

int schedule_of_report(struct schedule *schedule, const jb_report *report)
{
    const jb_plan *plan = jb_report_plan(report);
    size_t bar_count = 0;
    for (jb_task j = 0; j < plan->graph->task_count; j++)
        bar_count += jb_report_segment_count(report, j);
    int status = schedule_allocate(schedule, plan, bar_count);
    for (jb_task j = 0; status == 0 && j < plan->graph->task_count; j++) {
        size_t count = jb_report_segment_count(report, j);
        for (size_t k = 0; status == 0 && k < count; k++) {
            struct bar *bar = &schedule->bars[schedule->bar_count++];
            bar->task = j;
            status = jb_report_segment(report, j, k, &bar->at, &bar->cpu);
        }
        schedule->first_bar[j + 1] = schedule->bar_count;
        schedule->outcomes[j] = jb_report_task_outcome(report, j);
    }
    schedule->is_run = true;
    schedule->seconds = jb_report_seconds(report);
    return status ? status : schedule_measure(schedule);
}

/* A plan that fails its check is drawn all the same, with no joules for the task at fault. */
static double planned_joules(const jb_plan *plan, jb_task task)
{
    size_t count;
    const jb_segment *segments = jb_plan_segments(plan, task, &count);
    struct jb_task_energy energy;
    const struct jb_cost *cost = jb_graph_cost(plan->graph, task);
    return jb_check_task_cost(&energy, cost, plan->machine, segments, count) ? 0 : energy.joules;
}

static double own_watts(const struct jb_own_curve *own, double speed)
{
    for (size_t k = 0; k < own->point_count; k++)
        if (own->points[k].speed == speed && own->points[k].seconds > 0)
            return own->points[k].joules / own->points[k].seconds;
    return 1; /* the task keeps one speed, so its joules are spread evenly */
}

void schedule_price(struct schedule *schedule, jb_task task, double joules)
{
    const jb_plan *plan = schedule->plan;
    const struct jb_own_curve *own = jb_graph_cost(plan->graph, task)->own;
    struct bar *first = &schedule->bars[schedule->first_bar[task]];
    struct bar *end = &schedule->bars[schedule->first_bar[task + 1]];
    double sum = 0;
    for (struct bar *bar = first; bar < end; bar++) {
        double watts =
            own ? own_watts(own, bar->at.speed) : jb_segment_watts(plan->machine, &bar->at);
        bar->joules = jb_min(watts * bar_seconds(bar), largest_figure);
        sum += bar->joules;
    }
    if (isnan(joules))
        joules = own ? planned_joules(plan, task) : sum;
    joules = jb_clamp(joules, 0, largest_figure);
    for (struct bar *bar = first; bar < end; bar++)
        bar->joules = joules * (sum > 0 ? bar->joules / sum : 1 / (double)(end - first));
}

void schedule_free(struct schedule *schedule)
{
    jb_arena_free(&schedule->arena);
}
