/* The graph of a fixed schedule leaves out the edges that others imply, and no more. */
#include "solver/base/numeric.h"
#include "solver/schedule/list.h"
#include "tests/solver/planning.h"

enum {
    TASKS = 202
};

/* Compares the times of both for durations from `shortest` up, and returns the graph's edges. */
static uint32_t checked_edge_count(struct jb_workload shortest, uint64_t random)
{
    struct jb_arena arena = {0};
    struct jb_order order = {(jb_task[TASKS]){0}, (uint32_t[TASKS]){0}};
    assert_ok(jb_list_schedule(order, shortest, NULL));
    struct jb_dag graph;
    assert_ok(jb_order_graph(&graph, &arena, order, shortest));
    for (int round = 0; round < 8; round++) {
        double durations[TASKS];
        for (jb_task j = 0; j < graph.task_count; j++)
            durations[j] = shortest.durations[j] + jb_max(0, round * jb_random_share(&random) - 2);
        double by_order[TASKS];
        jb_order_time(order, (struct jb_workload){shortest.dag, durations, shortest.cores},
                      by_order, (double[TASKS]){0});
        double by_graph[TASKS];
        for (uint32_t k = 0; k < graph.task_count; k++) {
            jb_task j = graph.order[k];
            double start = 0;
            JB_EACH_PREDECESSOR (arc, &graph, j)
                start = jb_max(start, by_graph[arc->task] + jb_arc_delay(&graph, arc));
            by_graph[j] = start + durations[j];
            require(fabs(by_graph[j] - by_order[j]) <= 1e-12 * by_order[j],
                    "task %u ends at %.15g, not %.15g", j, by_graph[j], by_order[j]);
        }
    }
    uint32_t count = graph.edge_count;
    jb_arena_free(&arena);
    return count;
}

static uint32_t edges_left(struct graph_recipe recipe, uint32_t cores)
{
    struct trial trial = trial_of(recipe, JB_ALGORITHM_AUTO, 1, 0);
    trial.goal = JB_GOAL(.fastest = true, .cores = 1, .effort = 1e-3);
    jb_plan *plan = checked_plan(trial);
    const struct jb_dag *dag = &plan->graph->dag;
    uint64_t random = recipe.seed;
    double shortest[TASKS];
    for (jb_task j = 0; j < dag->task_count; j++)
        shortest[j] =
            jb_random_share(&random) < recipe.zero_share ? 0 : 1 + jb_random_share(&random);
    uint32_t count = checked_edge_count((struct jb_workload){dag, shortest, cores}, random);
    jb_plan_free(plan);
    trial_free(trial);
    return count;
}

static void every_task_ends_as_in_the_schedule(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 20 * SHAPE_COUNT; seed++) {
        struct graph_recipe recipe = {.shape = seed % SHAPE_COUNT,
                                      .tasks = TASKS,
                                      .width = 3 + seed % 13,
                                      .seed = seed,
                                      .zero_share = seed % 3 * 0.2,
                                      .delay = seed % 4 * 3};
        edges_left(recipe, 2 + seed % 7 * 3);
    }
}

/* Each core waits for a barrier once, and is waited for once. */
static void delays_shorter_than_the_tasks_add_no_edges_at_a_barrier(void **state)
{
    (void)state;
    const uint32_t cores = 4;
    struct graph_recipe recipe = {
        .shape = SHAPE_FORK_JOIN, .tasks = TASKS, .width = TASKS - 2, .delay = 0.9};
    assert_at_most(edges_left(recipe, cores), TASKS + cores);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_task_ends_as_in_the_schedule),
        cmocka_unit_test(delays_shorter_than_the_tasks_add_no_edges_at_a_barrier),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
