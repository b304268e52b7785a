#include "solver/schedule/bands.h"

#include "solver/base/error.h"

#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_ROWS_PER_CORE = 8
};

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

/* A core that got too much of the tasks before gets less of these. */
static void cut_into_bands(uint32_t *core_of, const jb_task *tasks, const jb_task *end,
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
        cut_into_bands(order.core, order.sequence + (k > 0 ? ends[k - 1] : 0),
                       order.sequence + ends[k], workload, surplus);
    jb_arena_free(&arena);
    return status;
}

static bool continues_row(const struct jb_dag *dag, uint32_t position)
{
    bool continues = false;
    JB_EACH_PREDECESSOR (arc, dag, dag->order[position])
        continues |= arc->task == dag->order[position - 1];
    return continues;
}

static uint32_t end_of_row(const struct jb_dag *dag, uint32_t first)
{
    uint32_t end = first + 1;
    while (end < dag->task_count && continues_row(dag, end))
        end++;
    return end;
}

bool jb_has_rows(struct jb_workload workload)
{
    const struct jb_dag *dag = workload.dag;
    uint64_t enough = (uint64_t)FEWEST_ROWS_PER_CORE * workload.cores;
    uint64_t rows = 0;
    uint32_t passed = 0;
    /* The first rows speak for the rest. A wrong answer costs only a schedule that is not taken. */
    for (; rows < enough && passed < dag->task_count; rows++)
        passed = end_of_row(dag, passed);
    return rows == enough && passed >= 2 * rows * workload.cores;
}

int jb_row_schedule(struct jb_order order, struct jb_workload workload)
{
    const struct jb_dag *dag = workload.dag;
    double *surplus = calloc(workload.cores, sizeof *surplus);
    if (!surplus)
        return jb_out_of_memory();
    memcpy(order.sequence, dag->order, dag->task_count * sizeof *order.sequence);
    for (uint32_t first = 0, end; first < dag->task_count; first = end) {
        end = end_of_row(dag, first);
        cut_into_bands(order.core, dag->order + first, dag->order + end, workload, surplus);
    }
    free(surplus);
    return 0;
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
