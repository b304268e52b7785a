#include "solver/schedule/cluster.h"

#include "solver/base/error.h"
#include "solver/base/sort.h"
#include "solver/schedule/arrival.h"

#include <string.h>

struct clustering {
    struct jb_order order;
    struct jb_workload workload;
    jb_task *leader; /* a forest; each root stands for a cluster */
    double *work;    /* by root */
    uint32_t *core;  /* by root */
    jb_task *source; /* by index in dag->out */
    double *rank;
    double *finish;
    double *core_free;
    double *promised; /* by core: the work of its clusters that has yet to be placed */
    struct jb_keyed *entries;
};

static jb_task root_of(jb_task *leader, jb_task task)
{
    while (leader[task] != task)
        task = leader[task] = leader[leader[task]];
    return task;
}

static void merge_clusters(struct clustering *clustering, double grain)
{
    const struct jb_dag *dag = clustering->workload.dag;
    for (jb_task j = 0; j < dag->task_count; j++) {
        clustering->leader[j] = j;
        clustering->work[j] = clustering->workload.durations[j];
        clustering->core[j] = UINT32_MAX;
        for (uint32_t k = dag->first_out[j]; k < dag->first_out[j + 1]; k++) {
            clustering->source[k] = j;
            clustering->entries[k] = (struct jb_keyed){-jb_arc_delay(dag, &dag->out[k]), k};
        }
    }
    jb_sort_keyed(clustering->entries, clustering->entries + dag->edge_count, dag->edge_count);
    for (uint32_t k = 0; k < dag->edge_count && clustering->entries[k].key < 0; k++) {
        jb_task a = root_of(clustering->leader, clustering->source[clustering->entries[k].item]);
        jb_task b = root_of(clustering->leader, dag->out[clustering->entries[k].item].task);
        if (a != b && clustering->work[a] + clustering->work[b] <= grain) {
            clustering->leader[b] = a;
            clustering->work[a] += clustering->work[b];
        }
    }
}

static void sort_by_rank(struct clustering *clustering)
{
    const struct jb_dag *dag = clustering->workload.dag;
    for (uint32_t k = dag->task_count; k-- > 0;) {
        jb_task j = dag->order[k];
        jb_task root = root_of(clustering->leader, j);
        double tail = 0;
        JB_EACH_SUCCESSOR (arc, dag, j)
            tail = jb_max(
                tail,
                clustering->rank[arc->task] +
                    (root_of(clustering->leader, arc->task) == root ? 0 : jb_arc_delay(dag, arc)));
        clustering->rank[j] = tail + clustering->workload.durations[j];
        clustering->entries[k] = (struct jb_keyed){-clustering->rank[j], j};
    }
    jb_sort_keyed(clustering->entries, clustering->entries + dag->task_count, dag->task_count);
}

static void place(struct clustering *clustering, jb_task task)
{
    const struct jb_dag *dag = clustering->workload.dag;
    struct jb_arrival arrival =
        jb_arrival_of(dag, dag->in + dag->first_in[task], dag->in + dag->first_in[task + 1],
                      clustering->finish, clustering->order.core);
    jb_task root = root_of(clustering->leader, task);
    uint32_t *chosen = &clustering->core[root];
    if (*chosen == UINT32_MAX) {
        double soonest = JB_INFINITY;
        for (uint32_t core = 0; core < clustering->workload.cores; core++) {
            double time = jb_max(clustering->core_free[core] + clustering->promised[core],
                                 jb_arrival_on(arrival, core));
            *chosen = time < soonest || core == 0 ? core : *chosen;
            soonest = jb_min(time, soonest);
        }
        clustering->promised[*chosen] += clustering->work[root];
    }
    double seconds = clustering->workload.durations[task];
    clustering->order.core[task] = *chosen;
    clustering->promised[*chosen] -= seconds;
    clustering->core_free[*chosen] = clustering->finish[task] =
        jb_max(clustering->core_free[*chosen], jb_arrival_on(arrival, *chosen)) + seconds;
}

int jb_cluster_schedule(struct jb_order order, struct jb_workload workload, double grain)
{
    size_t count = workload.dag->task_count;
    struct jb_arena arena = {0};
    struct clustering clustering = {
        .order = order,
        .workload = workload,
        .leader = JB_ARRAY(&arena, jb_task, count),
        .work = JB_ARRAY(&arena, double, count),
        .core = JB_ARRAY(&arena, uint32_t, count),
        .source = JB_ARRAY(&arena, jb_task, workload.dag->edge_count),
        .rank = JB_ARRAY(&arena, double, count),
        .finish = JB_ARRAY(&arena, double, count),
        .core_free = JB_ARRAY(&arena, double, workload.cores),
        .promised = JB_ARRAY(&arena, double, workload.cores),
        .entries = JB_ARRAY(&arena, struct jb_keyed, 2 * (count + workload.dag->edge_count))};
    int status = arena.failed ? jb_out_of_memory() : 0;
    if (status == 0) {
        merge_clusters(&clustering, grain);
        sort_by_rank(&clustering);
        for (size_t k = 0; k < count; k++)
            place(&clustering, order.sequence[k] = clustering.entries[k].item);
    }
    jb_arena_free(&arena);
    return status;
}
