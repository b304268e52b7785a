#include "solver/schedule/bands.h"

#include "solver/base/error.h"

/* Fills `sequence` level by level, and leaves the end of each level in `ends`. */
static uint32_t sort_by_level(jb_task *sequence, uint32_t *level, uint32_t *ends,
                              const struct jb_dag *dag)
{
    uint32_t level_count = 0;
    for (uint32_t k = 0; k < dag->task_count; k++) {
        uint32_t own = 0;
        JB_EACH_PREDECESSOR (arc, dag, dag->order[k])
            own = level[arc->task] >= own ? level[arc->task] + 1 : own;
        level[dag->order[k]] = own;
        ends[own + 1]++;
        level_count += own == level_count;
    }
    for (uint32_t k = 1; k < level_count; k++)
        ends[k] += ends[k - 1];
    for (jb_task j = 0; j < dag->task_count; j++)
        sequence[ends[level[j]]++] = j;
    return level_count;
}

/* A core that got too much of the levels before gets less of this one. */
static void cut_level(uint32_t *core_of, const jb_task *tasks, const jb_task *end,
                      struct jb_workload workload, double *surplus)
{
    double work = 0;
    for (const jb_task *task = tasks; task < end; task++)
        work += workload.durations[*task];
    uint32_t cores = end - tasks < workload.cores ? (uint32_t)(end - tasks) : workload.cores;
    bool is_full = end - tasks > cores;
    double room = 0;
    for (uint32_t core = 0; core < cores; core++) {
        double due = is_full ? work / cores - surplus[core] : 0;
        const jb_task *first = tasks;
        room += due;
        while (tasks < end && (is_full ? core + 1 == cores || room > workload.durations[*tasks] / 2
                                       : tasks == first)) {
            room -= workload.durations[*tasks];
            due -= workload.durations[*tasks];
            core_of[*tasks++] = core;
        }
        surplus[core] = is_full ? -due : surplus[core];
    }
}

int jb_band_schedule(struct jb_order order, struct jb_workload workload)
{
    struct jb_arena arena = {0};
    uint32_t *ends = JB_ARRAY(&arena, uint32_t, workload.dag->task_count + 1);
    double *surplus = JB_ARRAY(&arena, double, workload.cores);
    int status = arena.failed ? jb_out_of_memory() : 0;
    uint32_t levels = status ? 0 : sort_by_level(order.sequence, order.core, ends, workload.dag);
    for (uint32_t k = 0; k < levels; k++)
        cut_level(order.core, order.sequence + (k > 0 ? ends[k - 1] : 0), order.sequence + ends[k],
                  workload, surplus);
    jb_arena_free(&arena);
    return status;
}

uint32_t jb_count_crossings(struct jb_order order, const struct jb_dag *dag)
{
    uint32_t count = 0;
    for (jb_task j = 0; j < dag->task_count; j++) {
        bool crosses = false;
        JB_EACH_PREDECESSOR (arc, dag, j)
            crosses |= order.core[arc->task] != order.core[j];
        count += crosses;
    }
    return count;
}
