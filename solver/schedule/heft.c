#include "solver/schedule/heft.h"

#include "solver/base/error.h"
#include "solver/base/sort.h"
#include "solver/schedule/arrival.h"

#include <stdlib.h>
#include <string.h>

/* On one core, for one task. Without a limit, many narrow gaps would make the time quadratic. */
enum {
    MOST_GAPS_TRIED = 128
};

struct gap {
    double start;
    double end;
};

/* The times at which a core is free: its gaps in order, and then all from `free_from`. */
struct calendar {
    struct gap *gaps;
    size_t count;
    size_t capacity;
    double free_from;
};

struct timetable {
    struct jb_order order;
    struct jb_workload workload;
    double *start;
    double *finish;
    struct calendar *calendars;
    double shortest; /* no narrower gap is worth keeping */
    uint32_t used_cores;
    double steps;
};

struct slot {
    double start;
    size_t gap; /* the calendar's count, for a slot after its last task */
    uint32_t core;
};

/* Most tasks are ready near the end, so the search strides back from there. */
static size_t first_gap_reaching(const struct calendar *calendar, double time)
{
    size_t first = calendar->count;
    size_t stride = 1;
    for (; stride <= first && calendar->gaps[first - stride].end >= time; stride *= 2)
        first -= stride;
    while ((stride /= 2) > 0)
        first -= stride <= first && calendar->gaps[first - stride].end >= time ? stride : 0;
    return first;
}

/* Gives up on gaps that start no sooner than `rival`. */
static struct slot earliest_slot(struct timetable *table, uint32_t core, double ready,
                                 double seconds, double rival)
{
    const struct calendar *calendar = &table->calendars[core];
    size_t first = first_gap_reaching(calendar, ready + seconds);
    size_t end =
        calendar->count - first > MOST_GAPS_TRIED ? first + MOST_GAPS_TRIED : calendar->count;
    for (size_t k = first; k < end && calendar->gaps[k].start < rival; k++) {
        table->steps++;
        double start = jb_max(ready, calendar->gaps[k].start);
        if (start + seconds <= calendar->gaps[k].end)
            return (struct slot){start, k, core};
    }
    return (struct slot){jb_max(ready, calendar->free_from), calendar->count, core};
}

static int book(struct timetable *table, struct slot slot, double finish)
{
    struct calendar *calendar = &table->calendars[slot.core];
    struct gap *gaps =
        jb_grow(calendar->gaps, &calendar->capacity, calendar->count + 1, sizeof *gaps);
    if (!gaps)
        return jb_out_of_memory();
    calendar->gaps = gaps;
    struct gap rests[2];
    size_t rest_count = 0;
    bool is_in_gap = slot.gap < calendar->count;
    double opening = is_in_gap ? gaps[slot.gap].start : calendar->free_from;
    if (opening + table->shortest <= slot.start)
        rests[rest_count++] = (struct gap){opening, slot.start};
    if (!is_in_gap)
        calendar->free_from = finish;
    else if (finish + table->shortest <= gaps[slot.gap].end)
        rests[rest_count++] = (struct gap){finish, gaps[slot.gap].end};
    size_t later = calendar->count - slot.gap - is_in_gap;
    memmove(gaps + slot.gap + rest_count, gaps + slot.gap + is_in_gap, later * sizeof *gaps);
    memcpy(gaps + slot.gap, rests, rest_count * sizeof *gaps);
    calendar->count = slot.gap + rest_count + later;
    return 0;
}

static int place(struct timetable *table, jb_task task)
{
    const struct jb_dag *dag = table->workload.dag;
    double seconds = table->workload.durations[task];
    struct jb_arrival arrival =
        jb_arrival_of(dag, dag->in + dag->first_in[task], dag->in + dag->first_in[task + 1],
                      table->finish, table->order.core);
    uint32_t tie = dag->ties ? dag->ties[task] : 0;
    uint32_t first = tie ? tie - 1 : 0;
    struct slot best =
        earliest_slot(table, first, jb_arrival_on(arrival, first), seconds, JB_INFINITY);
    uint32_t cores = tie ? 1 : table->used_cores + (table->used_cores < table->workload.cores);
    for (uint32_t core = 1; core < cores; core++) {
        if (jb_arrival_on(arrival, core) >= best.start)
            continue;
        struct slot slot =
            earliest_slot(table, core, jb_arrival_on(arrival, core), seconds, best.start);
        best = slot.start < best.start ? slot : best;
    }
    table->steps += 2.0 * cores;
    table->used_cores += best.core == table->used_cores;
    table->order.core[task] = best.core;
    table->start[task] = best.start;
    table->finish[task] = best.start + seconds;
    return book(table, best, table->finish[task]);
}

static void sort_by(struct jb_keyed *entries, uint32_t count, const double *keys, double sign)
{
    for (uint32_t k = 0; k < count; k++)
        entries[k].key = sign * keys[entries[k].item];
    jb_sort_keyed(entries, entries + count, count);
}

static int fill(struct timetable *table, struct jb_keyed *entries)
{
    uint32_t count = table->workload.dag->task_count;
    for (uint32_t k = 0; k < count; k++) {
        entries[k].item = table->workload.dag->order[k];
        table->shortest = jb_min(table->shortest, table->workload.durations[k]);
    }
    jb_rank_tasks(table->start, table->workload, NULL);
    sort_by(entries, count, table->start, -1);
    for (uint32_t k = 0; k < count; k++) {
        int status = place(table, entries[k].item);
        if (status)
            return status;
    }

    /* The sorts are stable, so tasks that take no time stay in topological order. */
    sort_by(entries, count, table->finish, 1);
    sort_by(entries, count, table->start, 1);
    for (uint32_t k = 0; k < count; k++)
        table->order.sequence[k] = entries[k].item;
    return 0;
}

int jb_heft_schedule(struct jb_order order, struct jb_workload workload, double *steps)
{
    uint32_t count = workload.dag->task_count;
    struct jb_arena arena = {0};
    struct timetable table = {.order = order,
                              .workload = workload,
                              .used_cores = workload.dag->ties ? workload.cores : 0,
                              .shortest = JB_INFINITY,
                              .start = JB_ARRAY(&arena, double, count),
                              .finish = JB_ARRAY(&arena, double, count),
                              .calendars = JB_ARRAY(&arena, struct calendar, workload.cores)};
    struct jb_keyed *entries = JB_ARRAY(&arena, struct jb_keyed, 2 * (size_t)count);
    int status = arena.failed ? jb_out_of_memory() : fill(&table, entries);
    *steps += table.steps + 30.0 * count + workload.dag->edge_count;
    for (uint32_t core = 0; table.calendars && core < workload.cores; core++)
        free(table.calendars[core].gaps);
    jb_arena_free(&arena);
    return status;
}
