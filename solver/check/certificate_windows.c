/* Works out the members of each window from the graph, and how long they make it last. */
#include "solver/check/certificate.h"

#include <math.h>
#include <stdlib.h>

/* The arrays by task hold for the positions from `first` to `end`; -1 means unrelated. */
struct survey {
    const jb_graph *graph;
    uint32_t *position;
    uint32_t first;
    uint32_t end;
    double *head;
    double *tail;
    jb_task *members;
    uint32_t member_count;
    double *sorted;
};

static double shortest(const struct survey *survey, jb_task task)
{
    return jb_cost_shortest(jb_graph_cost(survey->graph, task));
}

static double distance_through(const struct survey *survey, const double *distance, jb_task origin,
                               jb_task neighbour)
{
    if (neighbour == origin)
        return 0;
    uint32_t position = survey->position[neighbour];
    if (position < survey->first || position >= survey->end || distance[neighbour] < 0)
        return -1;
    return distance[neighbour] + shortest(survey, neighbour);
}

static void find_members(struct survey *survey, const struct jb_window *window)
{
    const struct jb_dag *dag = &survey->graph->dag;
    survey->first = window->from == JB_NO_TASK ? 0 : survey->position[window->from] + 1;
    survey->end = window->to == JB_NO_TASK ? dag->task_count : survey->position[window->to];
    for (uint32_t k = survey->first; k < survey->end; k++) {
        double head = window->from == JB_NO_TASK ? 0 : -1;
        JB_EACH_PREDECESSOR (arc, dag, dag->order[k])
            head = fmax(head, distance_through(survey, survey->head, window->from, arc->task));
        survey->head[dag->order[k]] = head;
    }
    survey->member_count = 0;
    for (uint32_t k = survey->end; k-- > survey->first;) {
        jb_task j = dag->order[k];
        double tail = window->to == JB_NO_TASK ? 0 : -1;
        JB_EACH_SUCCESSOR (arc, dag, j)
            tail = fmax(tail, distance_through(survey, survey->tail, window->to, arc->task));
        survey->tail[j] = tail;
        if (survey->head[j] >= window->head && tail >= window->tail &&
            shortest(survey, j) >= window->size)
            survey->members[survey->member_count++] = j;
    }
}

static int compare_numbers(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

/* Of `values`, or of the shortest durations if that is NULL. */
static double sum_of_least(const struct survey *survey, const double *values, uint32_t count)
{
    for (uint32_t k = 0; k < survey->member_count; k++)
        survey->sorted[k] =
            values ? values[survey->members[k]] : shortest(survey, survey->members[k]);
    qsort(survey->sorted, survey->member_count, sizeof *survey->sorted, compare_numbers);
    double sum = 0;
    for (uint32_t k = 0; k < count; k++)
        sum += survey->sorted[k];
    return sum;
}

static int derive_window(struct jb_derivation *derivation, struct survey *survey,
                         const struct jb_window *window)
{
    uint32_t tasks = survey->graph->task_count;
    if (!(window->flow >= 0 && isfinite(window->flow) && window->head >= 0 && window->tail >= 0) ||
        (window->from != JB_NO_TASK && window->from >= tasks) ||
        (window->to != JB_NO_TASK && window->to >= tasks))
        return jb_fail(JB_ERROR_CHECK, "has a number that is out of range");
    find_members(survey, window);
    uint32_t cores = (uint32_t)derivation->plan->cores;
    uint32_t rounds = window->rule == JB_WINDOW_ROUNDS ? window->rounds : 1;
    if (rounds == 0 || survey->member_count <= (uint64_t)(rounds - 1) * cores)
        return jb_fail(JB_ERROR_CHECK, "has too few members");

    double length;
    if (window->rule == JB_WINDOW_ROUNDS) {
        length = sum_of_least(survey, survey->head, 1) + sum_of_least(survey, NULL, rounds) +
                 sum_of_least(survey, survey->tail, 1);
    } else {
        cores = cores < survey->member_count ? cores : survey->member_count;
        length = (sum_of_least(survey, survey->head, cores) +
                  sum_of_least(survey, survey->tail, cores)) /
                 cores;
        for (uint32_t k = 0; k < survey->member_count; k++)
            derivation->weights[survey->members[k]] += window->flow / cores;
    }
    derivation->constant += (long double)(window->flow * length);
    if (window->from != JB_NO_TASK)
        derivation->outflow[window->from] += window->flow;
    if (window->to != JB_NO_TASK)
        derivation->inflow[window->to] += window->flow;
    else
        derivation->flow += (long double)window->flow;
    return 0;
}

int jb_derive_windows(struct jb_derivation *derivation)
{
    const jb_graph *graph = derivation->plan->graph;
    struct jb_arena *arena = &derivation->arena;
    struct survey survey = {.graph = graph,
                            .position = JB_ARRAY(arena, uint32_t, graph->task_count),
                            .head = JB_ARRAY(arena, double, graph->task_count),
                            .tail = JB_ARRAY(arena, double, graph->task_count),
                            .members = JB_ARRAY(arena, jb_task, graph->task_count),
                            .sorted = JB_ARRAY(arena, double, graph->task_count)};
    if (arena->failed)
        return jb_out_of_memory();
    for (uint32_t k = 0; k < graph->task_count; k++)
        survey.position[graph->dag.order[k]] = k;
    for (size_t w = 0; w < derivation->certificate->window_count; w++)
        if (derive_window(derivation, &survey, &derivation->certificate->windows[w]))
            return jb_fail(JB_ERROR_CHECK, "window %zu %s", w, jb_last_error());
    return 0;
}
