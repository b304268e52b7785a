#include "solver/check/timeline.h"

#include "solver/check/placement.h"
#include "solver/check/task_cost.h"

#include <math.h>
#include <stdlib.h>

struct occupation {
    double start;
    double end;
    int core;
    jb_task task;
};

static bool is_before(double time, double other)
{
    return time < other * (1 - JB_CHECK_TOLERANCE);
}

static int check_sequel(const jb_segment *previous, const jb_segment *next, const jb_plan *plan)
{
    bool may_preempt = plan->algorithm == JB_ALGORITHM_TWO_CORE;
    double pause = next->speed != previous->speed ? plan->machine->switch_seconds : 0;
    if (is_before(next->start, previous->end))
        return jb_fail(JB_ERROR_CHECK,
                       "its segments overlap or are out of order: one starts at %.12g s, and the "
                       "one before ends at %.12g s",
                       next->start, previous->end);
    if (!may_preempt && next->core != previous->core)
        return jb_fail(JB_ERROR_CHECK, "it migrates from core %d to %d, which only two-core may do",
                       previous->core, next->core);
    if (!may_preempt && is_before(previous->end + pause, next->start))
        return jb_fail(JB_ERROR_CHECK,
                       "it is preempted from %.12g to %.12g s, which only two-core may do",
                       previous->end, next->start);
    return 0;
}

int jb_check_segments(const jb_plan *plan, const jb_segment *segments, size_t count)
{
    if (count == 0)
        return jb_fail(JB_ERROR_CHECK, "it has no segment");
    for (size_t k = 0; k < count; k++)
        if (jb_check_segment(&segments[k], plan->cores) ||
            (k > 0 && check_sequel(&segments[k - 1], &segments[k], plan)))
            return JB_ERROR_CHECK;
    return 0;
}

int jb_check_precedence(const jb_plan *plan)
{
    const jb_graph *graph = plan->graph;
    for (uint32_t e = 0; e < graph->edges.count; e++) {
        struct jb_edge edge = jb_graph_edge(graph, e);
        const jb_segment *last = &plan->segments[plan->first_segment[edge.from + 1] - 1];
        const jb_segment *first = &plan->segments[plan->first_segment[edge.to]];
        if (is_before(first->start, last->end))
            return jb_fail(JB_ERROR_CHECK,
                           "task \"%.200s\" starts at %.12g s, before its predecessor \"%.200s\" "
                           "ends at %.12g s",
                           JB_TASK_ID(graph, edge.to), first->start, JB_TASK_ID(graph, edge.from),
                           last->end);
        if (first->core != last->core && is_before(first->start, last->end + edge.delay))
            return jb_fail(JB_ERROR_CHECK,
                           "task \"%.200s\" starts at %.12g s, but the delay from \"%.200s\" on "
                           "another core lasts until %.12g s",
                           JB_TASK_ID(graph, edge.to), first->start, JB_TASK_ID(graph, edge.from),
                           last->end + edge.delay);
    }
    return 0;
}

static int compare_occupations(const void *left, const void *right)
{
    const struct occupation *a = left;
    const struct occupation *b = right;
    if (a->core != b->core)
        return a->core < b->core ? -1 : 1;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    if (a->end != b->end)
        return a->end < b->end ? -1 : 1;
    return (a->task > b->task) - (a->task < b->task);
}

static int find_overlap(const jb_graph *graph, const struct occupation *sorted, size_t count)
{
    const struct occupation *latest = sorted; /* of those so far on the core, the last to end */
    for (const struct occupation *next = sorted + 1; next < sorted + count; next++) {
        if (next->core == latest->core && is_before(next->start, latest->end) &&
            is_before(latest->start, next->end))
            return jb_fail(JB_ERROR_CHECK,
                           "tasks \"%.200s\" and \"%.200s\" overlap on core %d at %.12g s",
                           JB_TASK_ID(graph, latest->task), JB_TASK_ID(graph, next->task),
                           next->core, next->start);
        if (next->core != latest->core || next->end > latest->end)
            latest = next;
    }
    return 0;
}

int jb_check_overlaps(const jb_plan *plan)
{
    const jb_graph *graph = plan->graph;
    if (graph->task_count == 0)
        return 0;
    struct occupation *all = calloc(plan->first_segment[graph->task_count], sizeof *all);
    if (!all)
        return jb_out_of_memory();
    size_t count = 0;
    for (jb_task j = 0; j < graph->task_count; j++) {
        for (uint32_t k = plan->first_segment[j]; k < plan->first_segment[j + 1]; k++) {
            const jb_segment *segment = &plan->segments[k];
            all[count++] = (struct occupation){segment->start, segment->end, segment->core, j};
        }
    }
    qsort(all, count, sizeof *all, compare_occupations);
    int status = find_overlap(graph, all, count);
    free(all);
    return status;
}
