/* A schedule without its times: each task's core, and the order of the tasks. */
#ifndef JB_SOLVER_SCHEDULE_ORDER_H
#define JB_SOLVER_SCHEDULE_ORDER_H

#include "solver/model/dag.h"

struct jb_order {
    jb_task *sequence; /* topological; each core runs its own tasks in this order */
    uint32_t *core;    /* by task */
};

/* What a scheduler is given. There are no more cores than tasks, but for those that ties name. */
struct jb_workload {
    const struct jb_dag *dag;
    const double *durations;
    uint32_t cores;
};

/* Test `arena->failed` afterwards. */
struct jb_order jb_order_new(struct jb_arena *arena, uint32_t task_count);
void jb_order_copy(struct jb_order to, struct jb_order from, uint32_t task_count);

/* Moves tied tasks to their cores, for schedulers that take no notice of ties. */
void jb_order_obey_ties(struct jb_order order, const struct jb_dag *dag);

/* Starts each task as early as it can, fills `finish` and returns the makespan. */
double jb_order_time(struct jb_order order, struct jb_workload workload, double *finish,
                     double *core_free);

/* A graph whose longest path is the order's makespan, for any durations from `shortest` up. */
int jb_order_graph(struct jb_dag *graph, struct jb_arena *arena, struct jb_order order,
                   struct jb_workload shortest);

/* The longest path from each task's start to the end, but for the delays to `favoured` tasks. */
void jb_rank_tasks(double *rank, struct jb_workload workload, const jb_task *favoured);

#endif
