#include "solver/schedule/heft.h"

#include "solver/base/error.h"
#include "solver/base/sort.h"
#include "solver/schedule/arrival.h"

#include <string.h>

struct timetable {
    struct jb_order order;
    struct jb_workload workload;
    double *start;
    double *finish;
    jb_task *last;    /* by core */
    jb_task *earlier; /* by task, on its core */
    double *widest;   /* by core: no gap is wider */
    uint32_t used_cores;
    double steps;
};

struct slot {
    double start;
    jb_task *link; /* that will point to the task */
    uint32_t core;
};

static struct slot earliest_slot(struct timetable *table, uint32_t core, double ready,
                                 double seconds)
{
    jb_task *link = &table->last[core];
    struct slot best = {JB_INFINITY, link, core};
    double limit = JB_INFINITY;
    while (ready + seconds <= limit) {
        table->steps++;
        double start = *link == JB_NO_TASK ? ready : jb_max(ready, table->finish[*link]);
        if (start + seconds <= limit)
            best = (struct slot){start, link, core};
        if (start == ready || seconds > table->widest[core])
            break;
        limit = table->start[*link];
        link = &table->earlier[*link];
    }
    return best;
}

static void place(struct timetable *table, jb_task task)
{
    const struct jb_dag *dag = table->workload.dag;
    double seconds = table->workload.durations[task];
    struct jb_arrival arrival =
        jb_arrival_of(dag, dag->in + dag->first_in[task], dag->in + dag->first_in[task + 1],
                      table->finish, table->order.core);
    uint32_t tie = dag->ties ? dag->ties[task] : 0;
    uint32_t first = tie ? tie - 1 : 0;
    struct slot best = earliest_slot(table, first, jb_arrival_on(arrival, first), seconds);
    uint32_t cores = tie ? 1 : table->used_cores + (table->used_cores < table->workload.cores);
    for (uint32_t core = 1; core < cores; core++) {
        if (jb_arrival_on(arrival, core) >= best.start)
            continue;
        struct slot slot = earliest_slot(table, core, jb_arrival_on(arrival, core), seconds);
        best = slot.start < best.start ? slot : best;
    }
    table->steps += cores;
    double gap = best.start - (*best.link == JB_NO_TASK ? 0 : table->finish[*best.link]);
    table->widest[best.core] = jb_max(table->widest[best.core], gap * (1 + 1e-12));
    table->used_cores += best.core == table->used_cores;
    table->order.core[task] = best.core;
    table->start[task] = best.start;
    table->finish[task] = best.start + seconds;
    table->earlier[task] = *best.link;
    *best.link = task;
}

static void sort_by(struct jb_keyed *entries, uint32_t count, const double *keys, double sign)
{
    for (uint32_t k = 0; k < count; k++)
        entries[k].key = sign * keys[entries[k].item];
    jb_sort_keyed(entries, entries + count, count);
}

int jb_heft_schedule(struct jb_order order, struct jb_workload workload, double *steps)
{
    uint32_t count = workload.dag->task_count;
    struct jb_arena arena = {0};
    struct timetable table = {.order = order,
                              .workload = workload,
                              .used_cores = workload.dag->ties ? workload.cores : 0,
                              .start = JB_ARRAY(&arena, double, count),
                              .finish = JB_ARRAY(&arena, double, count),
                              .last = JB_ARRAY(&arena, jb_task, workload.cores),
                              .earlier = JB_ARRAY(&arena, jb_task, count),
                              .widest = JB_ARRAY(&arena, double, workload.cores)};
    struct jb_keyed *entries = JB_ARRAY(&arena, struct jb_keyed, 2 * (size_t)count);
    if (arena.failed) {
        jb_arena_free(&arena);
        return jb_out_of_memory();
    }
    memset(table.last, 0xff, workload.cores * sizeof *table.last);
    for (uint32_t k = 0; k < count; k++)
        entries[k].item = workload.dag->order[k];
    jb_rank_tasks(table.start, workload, NULL);
    sort_by(entries, count, table.start, -1);
    for (uint32_t k = 0; k < count; k++)
        place(&table, entries[k].item);

    /* The sorts are stable, so tasks that take no time stay in topological order. */
    sort_by(entries, count, table.finish, 1);
    sort_by(entries, count, table.start, 1);
    for (uint32_t k = 0; k < count; k++)
        order.sequence[k] = entries[k].item;
    *steps += table.steps + 30.0 * count + workload.dag->edge_count;
    jb_arena_free(&arena);
    return 0;
}
