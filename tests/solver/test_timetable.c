/* The scheduler that keeps to a relaxation's times, and what auto gains by it. */
#include "solver/base/numeric.h"
#include "solver/schedule/timetable.h"
#include "tests/solver/planning.h"

enum {
    MAX_TASKS = 5
};

struct instance {
    uint32_t cores;
    uint32_t tasks;
    double durations[MAX_TASKS];
    struct jb_edge edges[MAX_TASKS]; /* up to the first that goes from 0 to 0 */
    uint32_t *ties;
};

struct result {
    jb_task sequence[MAX_TASKS];
    uint32_t core[MAX_TASKS];
    double makespan;
};

/* On a timetable that allows for no delay. */
static struct result scheduled(const struct instance *instance)
{
    struct jb_edges edges = {0};
    for (const struct jb_edge *edge = instance->edges; edge->from != edge->to; edge++)
        assert_ok(jb_edges_append(&edges, *edge));
    struct jb_arena arena = {0};
    struct jb_dag dag;
    assert_ok(jb_dag_build(&dag, &arena, instance->tasks, &edges));
    dag.ties = instance->ties;
    struct result result = {0};
    struct jb_order order = {result.sequence, result.core};
    struct jb_workload workload = {&dag, instance->durations, instance->cores};
    assert_ok(jb_timetable_schedule(order, workload, NULL));
    result.makespan =
        jb_order_time(order, workload, (double[MAX_TASKS]){0}, (double[MAX_TASKS]){0});
    jb_arena_free(&arena);
    jb_edges_free(&edges);
    return result;
}

/* Task 2 is due while core 0 idles, but task 3 would pay a long delay anywhere else. */
static void a_core_is_kept_for_the_successor_that_counts_on_it(void **state)
{
    (void)state;
    struct result result =
        scheduled(&(struct instance){.cores = 2,
                                     .tasks = 4,
                                     .durations = {1, 1, 4, 4},
                                     .edges = {{0, 2, .delay = 0.25}, {0, 3, .delay = 3}}});
    assert_int_equal(result.core[3], result.core[0]);
    assert_int_equal(result.core[2], result.core[1]);
    assert_true(result.makespan == 5.25);
}

static void tasks_of_no_duration_stay_ahead_of_their_successors(void **state)
{
    (void)state;
    struct result result = scheduled(&(struct instance){
        .cores = 2, .tasks = 3, .durations = {1, 0, 0}, .edges = {{2, 1}, {1, 0}}});
    assert_memory_equal(result.sequence, ((jb_task[]){2, 1, 0}), 3 * sizeof(jb_task));
}

static void a_successor_follows_a_tied_task_to_its_core(void **state)
{
    (void)state;
    struct result result = scheduled(&(struct instance){.cores = 3,
                                                        .tasks = 2,
                                                        .durations = {1, 1},
                                                        .edges = {{0, 1, .delay = 1}},
                                                        .ties = (uint32_t[]){3, 0}});
    assert_int_equal(result.core[0], 2);
    assert_int_equal(result.core[1], 2);
}

/* With as many cores as a layer has tasks, the list schedule ends 6% above the bound. */
static void auto_stays_near_its_bound_where_cores_and_delays_both_bind(void **state)
{
    (void)state;
    const uint32_t sizes[] = {3000, 31000};
    for (size_t k = 0; k < JB_COUNT(sizes); k++) {
        struct graph_recipe recipe = {
            .shape = SHAPE_LAYERED, .tasks = sizes[k], .width = 64, .delay = 0.5};
        struct trial trial = trial_of(recipe, JB_ALGORITHM_AUTO, 64, 0);
        trial.goal = JB_GOAL(.energy_share = 0.55, .cores = 64, .effort = 0.01);
        struct figures figures = figures_of(trial);
        require_at_most(trial, figures.seconds, 1.04 * figures.bound);
        trial_free(trial);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_core_is_kept_for_the_successor_that_counts_on_it),
        cmocka_unit_test(tasks_of_no_duration_stay_ahead_of_their_successors),
        cmocka_unit_test(a_successor_follows_a_tied_task_to_its_core),
        cmocka_unit_test(auto_stays_near_its_bound_where_cores_and_delays_both_bind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
