#include "solver/schedule/timetable.h"

#include "solver/base/error.h"
#include "solver/base/sort.h"
#include "solver/schedule/arrival.h"

/* A share below a half dies away within a few tasks, yet steers the next ones off a crowded core.
 */
static const double lateness_passed_on = 0.4;

/* Only breaks ties: the core that has idled least leaves the others to tasks that must wait less.
 */
static const double weight_of_idling = 1e-4;

struct core {
    double free;
    jb_task heir; /* the successor of its last task that counts most on running here */
    double stake; /* how late the heir would be on another core; 0 once it is placed */
};

struct scheduler {
    struct jb_order order;
    struct jb_workload workload;
    double *due; /* by task: its start in the timetable */
    double *finish;
    struct core *cores;
};

static void draw_up(struct scheduler *scheduler, const double *charged)
{
    const struct jb_dag *dag = scheduler->workload.dag;
    for (uint32_t k = 0; k < dag->task_count; k++) {
        jb_task j = dag->order[k];
        double due = 0;
        JB_EACH_PREDECESSOR (arc, dag, j)
            due = jb_max(due, scheduler->finish[arc->task] + (charged ? charged[arc->edge] : 0));
        scheduler->due[j] = due;
        scheduler->finish[j] = due + scheduler->workload.durations[j];
    }
}

static void release_claims(struct scheduler *scheduler, jb_task task)
{
    JB_EACH_PREDECESSOR (arc, scheduler->workload.dag, task) {
        struct core *core = &scheduler->cores[scheduler->order.core[arc->task]];
        if (core->heir == task)
            core->stake = 0;
    }
}

static double lateness_on(const struct scheduler *scheduler, uint32_t core,
                          struct jb_arrival arrival, double due)
{
    return jb_max(jb_max(scheduler->cores[core].free, jb_arrival_on(arrival, core)) - due, 0);
}

/* Where the task, and the heir that it would displace, are least late. */
static uint32_t best_core(const struct scheduler *scheduler, struct jb_arrival arrival, double due)
{
    uint32_t best = 0;
    double least = JB_INFINITY;
    for (uint32_t index = 0; index < scheduler->workload.cores; index++) {
        const struct core *core = &scheduler->cores[index];
        double cost = lateness_on(scheduler, index, arrival, due) + core->stake +
                      weight_of_idling * (due - core->free);
        if (cost < least) {
            least = cost;
            best = index;
        }
    }
    return best;
}

static struct core core_after(const struct scheduler *scheduler, jb_task task)
{
    const struct jb_dag *dag = scheduler->workload.dag;
    struct core core = {scheduler->finish[task], JB_NO_TASK, 0};
    JB_EACH_SUCCESSOR (arc, dag, task) {
        uint32_t tie = dag->ties ? dag->ties[arc->task] : 0;
        bool is_tied_elsewhere = tie > 0 && tie - 1 != scheduler->order.core[task];
        double stake = core.free + jb_arc_delay(dag, arc) - scheduler->due[arc->task];
        if (stake > core.stake && !is_tied_elsewhere) {
            core.heir = arc->task;
            core.stake = stake;
        }
    }
    return core;
}

static void place(struct scheduler *scheduler, jb_task task)
{
    const struct jb_dag *dag = scheduler->workload.dag;
    struct jb_arrival arrival =
        jb_arrival_of(dag, dag->in + dag->first_in[task], dag->in + dag->first_in[task + 1],
                      scheduler->finish, scheduler->order.core);
    double due = scheduler->due[task];
    release_claims(scheduler, task);
    uint32_t core =
        dag->ties && dag->ties[task] ? dag->ties[task] - 1 : best_core(scheduler, arrival, due);
    scheduler->order.core[task] = core;
    scheduler->finish[task] += lateness_passed_on * lateness_on(scheduler, core, arrival, due);
    scheduler->cores[core] = core_after(scheduler, task);
}

static void run(struct scheduler *scheduler, struct jb_keyed *queue)
{
    const struct jb_dag *dag = scheduler->workload.dag;
    for (uint32_t core = 0; core < scheduler->workload.cores; core++)
        scheduler->cores[core] = (struct core){.heir = JB_NO_TASK};
    /* The sort is stable, so a task of no duration stays ahead of its successors. */
    for (uint32_t k = 0; k < dag->task_count; k++)
        queue[k] = (struct jb_keyed){scheduler->due[dag->order[k]], dag->order[k]};
    jb_sort_keyed(queue, queue + dag->task_count, dag->task_count);
    for (uint32_t k = 0; k < dag->task_count; k++) {
        scheduler->order.sequence[k] = queue[k].item;
        place(scheduler, queue[k].item);
    }
}

int jb_timetable_schedule(struct jb_order order, struct jb_workload workload, const double *charged)
{
    size_t count = workload.dag->task_count;
    struct jb_arena arena = {0};
    struct scheduler scheduler = {.order = order,
                                  .workload = workload,
                                  .due = JB_ARRAY(&arena, double, count),
                                  .finish = JB_ARRAY(&arena, double, count),
                                  .cores = JB_ARRAY(&arena, struct core, workload.cores)};
    struct jb_keyed *queue = JB_ARRAY(&arena, struct jb_keyed, 2 * count);
    int status = arena.failed ? jb_out_of_memory() : 0;
    if (status == 0) {
        draw_up(&scheduler, charged);
        run(&scheduler, queue);
    }
    jb_arena_free(&arena);
    return status;
}
