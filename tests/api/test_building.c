/* Edges from reads and writes, graphs built by several threads, and graphs changed after planning.
 */
#include "solver/base/latch.h"
#include "tests/runtime/plans.h"

#include <pthread.h>
#include <unistd.h>

enum {
    TASKS = 60,
    DATA = 5,
    ACCESSES = 3,
    BUILDERS = 4,
    LINKS = 500
};

static bool conflict(const jb_access *a, const jb_access *b)
{
    for (int i = 0; i < ACCESSES; i++)
        for (int k = 0; k < ACCESSES; k++)
            if (a[i].data == b[k].data && (a[i].mode != JB_READ || b[k].mode != JB_READ))
                return true;
    return false;
}

/* Every edge is a conflict, given once, and every conflict has a path. */
static void check_random_program(unsigned seed)
{
    static const char data[DATA];
    static const jb_access_mode modes[] = {JB_READ, JB_READ, JB_READ, JB_WRITE, JB_READ_WRITE};
    jb_access accesses[TASKS][ACCESSES];
    jb_graph *graph = new_graph();
    for (int j = 0; j < TASKS; j++) {
        for (int k = 0; k < ACCESSES; k++)
            accesses[j][k] = (jb_access){&data[rand_r(&seed) % DATA],
                                         modes[(size_t)rand_r(&seed) % JB_COUNT(modes)]};
        assert_ok(jb_graph_add_task(graph, NULL,
                                    &JB_TASK(.accesses = accesses[j], .access_count = ACCESSES)));
    }
    uint64_t parents[TASKS] = {0};
    uint64_t ancestors[TASKS] = {0};
    for (uint32_t e = 0; e < graph->edges.count; e++) {
        struct jb_edge edge = jb_graph_edge(graph, e);
        assert_true(edge.from < edge.to && conflict(accesses[edge.from], accesses[edge.to]));
        assert_false(parents[edge.to] >> edge.from & 1);
        parents[edge.to] |= 1ULL << edge.from;
        ancestors[edge.to] |= ancestors[edge.from] | parents[edge.to];
    }
    for (int j = 0; j < TASKS; j++)
        for (int i = 0; i < j; i++)
            assert_true(!conflict(accesses[i], accesses[j]) || ancestors[j] >> i & 1);
    jb_graph_free(graph);
}

static void test_edges_order_exactly_the_conflicts(void **state)
{
    (void)state;
    for (unsigned seed = 0; seed < 200; seed++)
        check_random_program(seed);
}

static void test_bad_accesses_change_nothing(void **state)
{
    jb_graph *graph = new_graph();
    assert_fails(
        jb_graph_add_task(graph, NULL, &JB_TASK(JB_ACCESSES({state, JB_WRITE}, {NULL, JB_READ}))),
        JB_ERROR_INVALID, "accesses[1]: data");
    assert_fails(jb_graph_add_task(graph, NULL, &JB_TASK(JB_ACCESSES({.data = state}))),
                 JB_ERROR_INVALID, "mode");
    assert_fails(jb_graph_add_task(graph, NULL, &JB_TASK(.access_count = 1)), JB_ERROR_INVALID,
                 "access_count");
    assert_fails(jb_graph_add_task(graph, NULL, &JB_TASK(.size = -1)), JB_ERROR_INVALID, "size");
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(JB_ACCESSES({state, JB_READ}))));
    assert_int_equal(jb_graph_edge_count(graph), 0);
    jb_graph_free(graph);
}

static void test_an_empty_list_may_have_a_pointer(void **state)
{
    (void)state;
    const jb_access access = {0};
    const jb_point point = {0};
    jb_graph *graph = new_graph();
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.accesses = &access)));
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.points = &point, .seconds = 1)));
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.points = &point, .work = 1)));
    assert_fails(jb_graph_add_task(graph, NULL, &JB_TASK(.points = &point)), JB_ERROR_INVALID,
                 "point_count");
    jb_graph_free(graph);

    const jb_level level = {0};
    const jb_power_law law = {.watts = 2, .alpha = 2};
    jb_machine *machine;
    assert_fails(jb_machine_new(&machine, &JB_MACHINE(.levels = &level)), JB_ERROR_INVALID,
                 "levels");
    assert_ok(jb_machine_new(&machine, &JB_MACHINE(.levels = &level, .power_law = &law)));
    assert_null(jb_machine_levels(machine, NULL));
    jb_machine_free(machine);
}

struct builder {
    pthread_t thread;
    jb_graph *graph;
    int calls;
    bool has_failed;
};

static void *build_chain(void *arg)
{
    struct builder *builder = arg;
    for (int k = 0; k < LINKS; k++) {
        jb_task task, twin;
        builder->has_failed |= jb_graph_add_task(builder->graph, &task,
                                                 &JB_TASK(.run = count_call, .arg = &builder->calls,
                                                          JB_ACCESSES({builder, JB_WRITE}))) ||
                               jb_graph_add_task(builder->graph, &twin, &JB_TASK(.name = "twin")) ||
                               jb_graph_add_edge(builder->graph, task, twin, 0);
    }
    return NULL;
}

static void test_threads_build_one_graph_and_the_plan_keeps_its_own(void **state)
{
    (void)state;
    jb_graph *graph = new_graph();
    struct builder builders[BUILDERS];
    for (int k = 0; k < BUILDERS; k++) {
        builders[k] = (struct builder){.graph = graph};
        assert_int_equal(pthread_create(&builders[k].thread, NULL, build_chain, &builders[k]), 0);
    }
    for (int k = 0; k < BUILDERS; k++)
        pthread_join(builders[k].thread, NULL);
    assert_int_equal(jb_graph_edge_count(graph), BUILDERS * (2 * LINKS - 1));

    jb_runtime *runtime = new_runtime(2, JB_DVFS_OFF);
    jb_plan *plan;
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime),
                          &JB_GOAL(.fastest = true, .algorithm = JB_ALGORITHM_LIST)));
    add_task(graph, return_seven, NULL, 1);
    jb_graph_free(graph);
    assert_ok(jb_run(runtime, plan, NULL));
    for (int k = 0; k < BUILDERS; k++)
        assert_true(!builders[k].has_failed && builders[k].calls == LINKS);
    jb_plan_free(plan);
    jb_runtime_free(runtime);
}

static void *pass_through(void *latch)
{
    jb_latch_take(latch);
    jb_latch_release(latch);
    return NULL;
}

/* Waiters that only polled could keep a holder of lower priority off its core for good. */
static void test_a_waiter_for_the_graph_asks_to_be_woken(void **state)
{
    (void)state;
    struct jb_latch latch = {0};
    jb_latch_take(&latch);
    pthread_t waiter;
    assert_int_equal(pthread_create(&waiter, NULL, pass_through, &latch), 0);
    for (int looks = 0; looks < 60000 && !atomic_load(&latch.is_wanted); looks++)
        usleep(1000);
    assert_true(atomic_load(&latch.is_wanted));
    jb_latch_release(&latch);
    pthread_join(waiter, NULL);
    assert_false(atomic_load(&latch.is_wanted) || atomic_load(&latch.is_held));
}

static void test_like_tasks_share_a_profile_until_one_is_edited(void **state)
{
    (void)state;
    jb_graph *graph = new_graph();
    for (int j = 0; j < TASKS; j++) {
        char kind[] = {(char)('a' + j % 2), '\0'};
        assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.kind = kind, .seconds = 1 + j % 3)));
    }
    assert_int_equal(graph->profiles.count, 6);
    assert_ok(jb_graph_mark_assumed(graph, 7));
    for (jb_task j = 0; j < TASKS; j++) {
        const struct jb_profile *profile = jb_graph_profile(graph, j);
        assert_string_equal(profile->kind, j % 2 ? "b" : "a");
        assert_true(profile->cost.seconds == 1 + j % 3 && profile->cost.assumed == (j == 7));
        assert_int_equal(profile->users, j == 7 ? 1 : TASKS / 6 - (j % 6 == 1));
    }
    jb_graph_free(graph);
}

static void test_a_late_delay_or_size_leaves_the_other_edges_without(void **state)
{
    (void)state;
    jb_graph *graph = new_graph();
    for (jb_task j = 0; j < TASKS; j++) {
        assert_ok(jb_graph_add_task(graph, NULL, NULL));
        if (j > 0)
            assert_ok(jb_graph_add_edge_with(graph, j - 1, j,
                                             &JB_EDGE(.delay = j == 15, .bytes = 2 * (j == 25))));
    }
    for (jb_task j = 1; j < TASKS; j++) {
        struct jb_edge edge = jb_graph_edge(graph, j - 1);
        assert_true(edge.to == j && edge.delay == (j == 15) && edge.bytes == 2 * (j == 25));
    }
    jb_graph_free(graph);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_edges_order_exactly_the_conflicts),
        cmocka_unit_test(test_bad_accesses_change_nothing),
        cmocka_unit_test(test_an_empty_list_may_have_a_pointer),
        cmocka_unit_test(test_threads_build_one_graph_and_the_plan_keeps_its_own),
        cmocka_unit_test(test_a_waiter_for_the_graph_asks_to_be_woken),
        cmocka_unit_test(test_like_tasks_share_a_profile_until_one_is_edited),
        cmocka_unit_test(test_a_late_delay_or_size_leaves_the_other_edges_without),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
