#include "solver/schedule/order.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

#include <string.h>

struct jb_order jb_order_new(struct jb_arena *arena, uint32_t task_count)
{
    return (struct jb_order){JB_ARRAY(arena, jb_task, task_count),
                             JB_ARRAY(arena, uint32_t, task_count)};
}

void jb_order_copy(struct jb_order to, struct jb_order from, uint32_t task_count)
{
    memcpy(to.sequence, from.sequence, task_count * sizeof *to.sequence);
    memcpy(to.core, from.core, task_count * sizeof *to.core);
}

void jb_order_obey_ties(struct jb_order order, const struct jb_dag *dag)
{
    for (jb_task j = 0; dag->ties && j < dag->task_count; j++)
        order.core[j] = dag->ties[j] ? dag->ties[j] - 1 : order.core[j];
}

double jb_order_time(struct jb_order order, struct jb_workload workload, double *finish,
                     double *core_free)
{
    memset(core_free, 0, workload.cores * sizeof *core_free);
    double makespan = 0;
    for (uint32_t k = 0; k < workload.dag->task_count; k++) {
        jb_task j = order.sequence[k];
        uint32_t core = order.core[j];
        double start = core_free[core];
        JB_EACH_PREDECESSOR (arc, workload.dag, j)
            start = jb_max(start, finish[arc->task] + jb_arc_delay(workload.dag, arc) *
                                                          (order.core[arc->task] != core));
        core_free[core] = finish[j] = start + workload.durations[j];
        makespan = jb_max(makespan, finish[j]);
    }
    return makespan;
}

void jb_rank_tasks(double *rank, struct jb_workload workload, const jb_task *favoured)
{
    for (uint32_t k = workload.dag->task_count; k-- > 0;) {
        jb_task j = workload.dag->order[k];
        double tail = 0;
        JB_EACH_SUCCESSOR (arc, workload.dag, j)
            tail = jb_max(tail, rank[arc->task] + (favoured && favoured[j] == arc->task
                                                       ? 0
                                                       : jb_arc_delay(workload.dag, arc)));
        rank[j] = workload.durations[j] + tail;
    }
}

/* The last task of another core that the core in hand is known to wait for. */
struct wait {
    uint32_t waiting_core;
    uint32_t position;
    jb_task from;
    jb_task to;
    double delay;
};

/*
 * The cores go in groups, as many at a time as `waits` has rows for. Each group is taken in the
 * order of the schedule, since one core's tasks alone lie scattered over memory.
 */
struct chains {
    uint32_t cores;
    uint32_t rows;
    const double *shortest;
    uint32_t *position;
    jb_task *first_in_group;
    jb_task *next_in_group;
    jb_task *last_on_core;
    struct wait *waits; /* a row for each waiting core, a column for each core */
    struct jb_edges edges;
};

/* For an edge that starts no later and ends no sooner: the tasks between may outlast its delay. */
static bool implies(const struct wait *wait, struct jb_edge edge, const double *shortest)
{
    return edge.delay <= wait->delay + (wait->from != edge.from ? shortest[wait->from] : 0) +
                             (wait->to != edge.to ? shortest[wait->to] : 0);
}

/* Adds the edges into `task` that earlier waits of its core do not imply. */
static void add_waits(struct chains *chains, struct jb_order order, const struct jb_dag *dag,
                      jb_task task)
{
    uint32_t core = order.core[task];
    struct jb_edges *edges = &chains->edges;
    uint32_t first_edge = edges->count;
    struct wait *waits = chains->waits + (size_t)(core % chains->rows) * chains->cores;
    JB_EACH_PREDECESSOR (arc, dag, task) {
        struct wait *wait = &waits[order.core[arc->task]];
        struct jb_edge edge = {arc->task, task, jb_arc_delay(dag, arc), 0};
        uint32_t position = chains->position[arc->task];
        bool is_later = wait->waiting_core != core || position > wait->position;
        if (order.core[arc->task] == core || (!is_later && implies(wait, edge, chains->shortest)))
            continue;
        if (is_later)
            *wait = (struct wait){core, position, edge.from, task, edge.delay};
        jb_edges_put(edges, edges->count++, edge);
    }
    uint32_t end = edges->count;
    edges->count = first_edge;
    for (uint32_t e = first_edge; e < end; e++) {
        struct jb_edge edge = jb_edges_get(edges, e);
        const struct wait *wait = &waits[order.core[edge.from]];
        if (edge.from == wait->from || !implies(wait, edge, chains->shortest))
            jb_edges_put(edges, edges->count++, edge);
    }
}

static void link_chains(struct chains *chains, struct jb_order order, const struct jb_dag *dag)
{
    struct jb_edges *edges = &chains->edges;
    for (uint32_t core = 0; core < chains->cores; core++)
        chains->first_in_group[core] = chains->last_on_core[core] = JB_NO_TASK;
    for (size_t k = 0; k < (size_t)chains->rows * chains->cores; k++)
        chains->waits[k].waiting_core = chains->cores;
    for (uint32_t k = dag->task_count; k-- > 0;) {
        jb_task j = order.sequence[k];
        jb_task *first = &chains->first_in_group[order.core[j] / chains->rows];
        chains->position[j] = k;
        chains->next_in_group[j] = *first;
        *first = j;
    }
    for (uint32_t group = 0; group * chains->rows < chains->cores; group++) {
        for (jb_task j = chains->first_in_group[group]; j != JB_NO_TASK;
             j = chains->next_in_group[j]) {
            jb_task *last = &chains->last_on_core[order.core[j]];
            if (*last != JB_NO_TASK)
                jb_edges_put(edges, edges->count++, (struct jb_edge){*last, j, 0, 0});
            *last = j;
            add_waits(chains, order, dag, j);
        }
    }
}

int jb_order_graph(struct jb_dag *graph, struct jb_arena *arena, struct jb_order order,
                   struct jb_workload shortest)
{
    const struct jb_dag *dag = shortest.dag;
    uint32_t cores = shortest.cores;
    struct jb_arena scratch = {0};
    /* No more waits than tasks, or setting them up would be the larger job. */
    uint32_t rows = (uint32_t)jb_min((double)dag->task_count / cores, cores);
    if (rows == 0)
        rows = 1;
    struct chains chains = {.cores = cores,
                            .rows = rows,
                            .shortest = shortest.durations,
                            .position = JB_ARRAY(&scratch, uint32_t, dag->task_count),
                            .first_in_group = JB_ARRAY(&scratch, jb_task, cores),
                            .next_in_group = JB_ARRAY(&scratch, jb_task, dag->task_count),
                            .last_on_core = JB_ARRAY(&scratch, jb_task, cores),
                            .waits = JB_ARRAY(&scratch, struct wait, (size_t)rows * cores),
                            .edges = jb_dag_edges_like(
                                dag, (size_t)dag->edge_count + dag->task_count, &scratch, arena)};
    int status = scratch.failed || arena->failed ? jb_out_of_memory() : 0;
    if (status == 0) {
        link_chains(&chains, order, dag);
        status = jb_dag_build(graph, arena, dag->task_count, &chains.edges);
    }
    jb_arena_free(&scratch);
    return status;
}
