/* Order, failure and the compiled program. */
#include "runtime/program/cache.h"
#include "tests/runtime/plans.h"

enum {
    TASKS = 300,
    PREDECESSORS = 3,
    MOST_STAYS = 3
};

/* The fields are plain on purpose: ThreadSanitizer then proves that dispatch orders them. */
struct node {
    int runs;
    int result;
    bool ran_early;
    const struct node *before[PREDECESSORS];
};

static int visit(void *arg)
{
    struct node *node = arg;
    for (int k = 0; k < PREDECESSORS; k++)
        if (node->before[k] && (node->before[k]->runs != node->runs + 1 || node->before[k]->result))
            node->ran_early = true;
    for (int k = 0; k < MOST_STAYS; k++)
        jb_yield();
    node->runs++;
    return node->result;
}

static uint32_t pick(uint32_t *seed, uint32_t limit)
{
    *seed = *seed * 1664525 + 1013904223;
    return (*seed >> 8) % limit;
}

/* The times tie, and contradict the edges, which run from high numbers to low. */
static jb_plan *random_plan(struct node *nodes, uint32_t seed, int cores, uint32_t most_stays)
{
    const double tick = 1e-9; /* so short that every yield of a preempted task is a pause */
    struct placement placements[TASKS * MOST_STAYS];
    size_t count = 0;
    jb_graph *graph = new_graph();
    for (jb_task j = 0; j < TASKS; j++) {
        nodes[j] = (struct node){0};
        add_task(graph, visit, &nodes[j], tick);
        for (uint32_t k = pick(&seed, most_stays) + 1; k > 0; k--) {
            int core = (int)pick(&seed, (uint32_t)cores);
            double start = tick * pick(&seed, 1 + seed % 4);
            placements[count++] =
                (struct placement){j, core, start, start + tick * pick(&seed, 2), 1};
        }
    }
    for (jb_task j = 0; j + 1 < TASKS; j++) {
        for (uint32_t k = pick(&seed, PREDECESSORS + 1); k > 0; k--) {
            jb_task from = j + 1 + pick(&seed, TASKS - j - 1);
            nodes[j].before[k - 1] = &nodes[from];
            assert_ok(jb_graph_add_edge(graph, from, j, 0));
        }
    }
    return plan_by_hand(graph, NULL, placements, count);
}

static void assert_in_order(const jb_report *report)
{
    const jb_graph *graph = jb_report_plan(report)->graph;
    for (uint32_t e = 0; e < graph->edges.count; e++)
        assert_at_most(segment_of(report, graph->edges.ends[e].from, 0).end,
                       segment_of(report, graph->edges.ends[e].to, 0).start);
}

static void any_plan_runs_each_task_once_and_in_order(void **state)
{
    (void)state;
    static const int core_counts[] = {1, 2, 5, 70};
    struct node nodes[TASKS];
    for (size_t c = 0; c < JB_COUNT(core_counts); c++) {
        jb_runtime *runtime = new_runtime(core_counts[c], JB_DVFS_OFF);
        for (uint32_t seed = 0; seed < 10; seed++) {
            jb_plan *plan = random_plan(nodes, seed, core_counts[c], 1);
            jb_report *report;
            assert_ok(jb_run(runtime, plan, NULL));
            assert_ok(jb_run(runtime, plan, &report));
            jb_plan_free(plan);
            for (jb_task j = 0; j < TASKS; j++)
                require(nodes[j].runs == 2 && !nodes[j].ran_early, "task %u, seed %u", j, seed);
            assert_in_order(report);
            jb_report_free(report);
        }
        jb_runtime_free(runtime);
    }
}

static void a_failure_stops_the_run_but_not_the_runtime(void **state)
{
    (void)state;
    struct node nodes[TASKS];
    jb_runtime *runtime = new_runtime(3, JB_DVFS_OFF);
    for (uint32_t seed = 0; seed < 50; seed++) {
        jb_plan *plan = random_plan(nodes, seed, 3, 1);
        jb_task failing = seed * 37 % TASKS;
        nodes[failing].result = -3;
        jb_report *report;
        assert_fails(jb_run(runtime, plan, &report), JB_ERROR_TASK, "returned -3");
        assert_int_equal(jb_report_failed_task(report), failing);
        assert_true(jb_report_task_result(report, failing) == -3);
        for (jb_task j = 0; j < TASKS; j++) {
            assert_false(nodes[j].ran_early);
            assert_int_equal(jb_report_segment_count(report, j), nodes[j].runs);
            nodes[j].runs = nodes[j].result = 0;
        }
        assert_ok(jb_run(runtime, plan, NULL));
        jb_report_free(report);
        jb_plan_free(plan);
    }
    jb_runtime_free(runtime);
}

static void tasks_keep_their_order_through_pauses_and_failures(void **state)
{
    (void)state;
    struct node nodes[TASKS];
    for (uint32_t seed = 0; seed < 4; seed++) {
        jb_runtime *runtime = new_runtime(2, seed % 2 ? JB_DVFS_EMULATE : JB_DVFS_OFF);
        jb_plan *plan = random_plan(nodes, seed, 2, MOST_STAYS);
        assert_ok(jb_run(runtime, plan, NULL));
        for (jb_task j = 0; j < TASKS; j++)
            require(nodes[j].runs == 1 && !nodes[j].ran_early, "task %u, seed %u", j, seed);

        nodes[TASKS / 2 + seed].result = -3;
        jb_report *report;
        assert_fails(jb_run(runtime, plan, &report), JB_ERROR_TASK, "returned -3");
        for (jb_task j = 0; j < TASKS; j++) {
            assert_false(nodes[j].ran_early);
            assert_int_equal(nodes[j].runs, 1 + (jb_report_segment_count(report, j) > 0));
        }
        jb_report_free(report);
        jb_plan_free(plan);
        jb_runtime_free(runtime);
    }
}

static void implied_waits_are_dropped(void **state)
{
    (void)state;
    jb_graph *graph = new_graph();
    for (int k = 0; k < 4; k++)
        add_task(graph, NULL, NULL, 1);
    static const jb_task edges[][2] = {{0, 1}, {0, 2}, {1, 2}, {0, 3}, {1, 3}, {2, 3}};
    for (size_t e = 0; e < JB_COUNT(edges); e++)
        assert_ok(jb_graph_add_edge(graph, edges[e][0], edges[e][1], 0));
    jb_plan *plan = PLAN_BY_HAND(graph, NULL, {0, 0, 0, 1, 1}, {1, 0, 1, 2, 1}, {2, 1, 2, 3, 1},
                                 {3, 1, 3, 4, 1});
    struct jb_program *program;
    assert_ok(jb_program_compile(&program, plan));
    assert_int_equal(program->first_wait[2], 1);
    assert_int_equal(program->waits[0].step, 1);
    assert_false(program->steps[0].awaited);
    assert_true(program->steps[1].awaited);
    jb_program_free(program);
    jb_plan_free(plan);
}

static void an_instant_task_goes_before_a_long_one_despite_rounding(void **state)
{
    (void)state;
    jb_graph *graph = new_graph();
    add_task(graph, NULL, NULL, 1);
    add_task(graph, NULL, NULL, 0);
    jb_plan *plan = PLAN_BY_HAND(graph, NULL, {0, 0, 1, 2, 1}, {1, 0, 1 + 1e-12, 1 + 1e-12, 1});
    struct jb_program *program;
    assert_ok(jb_program_compile(&program, plan));
    assert_int_equal(program->stays[0].task, 1);
    jb_program_free(program);
    jb_plan_free(plan);
}

static void the_cache_reuses_programs_and_lets_plans_go(void **state)
{
    (void)state;
    struct jb_program_cache cache = {0};
    struct jb_program *first;
    struct jb_program *again;
    jb_plan *plans[JB_CACHED_PROGRAMS + 2];
    for (size_t k = 0; k < JB_COUNT(plans); k++) {
        plans[k] = plan_of_one(NULL, NULL);
        assert_ok(jb_program_cache_get(&cache, &first, plans[k]));
        assert_ok(jb_program_cache_get(&cache, &again, plans[k]));
        assert_ptr_equal(first, again);
        assert_ptr_equal(first->plan, plans[k]);
    }
    assert_int_equal(cache.count, JB_CACHED_PROGRAMS);
    for (size_t k = 1; k < JB_COUNT(plans); k++)
        jb_plan_free(plans[k]);
    assert_ok(jb_program_cache_get(&cache, &first, plans[0]));
    assert_int_equal(cache.count, 1);
    jb_program_cache_free(&cache);
    jb_plan_free(plans[0]);
}

static void plans_that_cannot_run_are_refused(void **state)
{
    (void)state;
    jb_runtime *runtime = new_runtime(1, JB_DVFS_OFF);
    jb_graph *graph = new_graph();
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.name = "boundless", .work = 1)));
    jb_plan *plan = PLAN_BY_HAND(graph, NULL, {0, 0, 0, 1, 1});
    jb_report *report;
    assert_fails(jb_run(runtime, plan, &report), JB_ERROR_INVALID, "\"boundless\" has no top");
    assert_null(report);
    jb_plan_free(plan);

    graph = new_graph();
    add_task(graph, NULL, NULL, 1);
    plan = PLAN_BY_HAND(graph, NULL, {0, 1, 0, 1, 1});
    assert_fails(jb_run(runtime, plan, NULL), JB_ERROR_INVALID, "uses 2 cores");
    assert_fails(jb_run(runtime, NULL, NULL), JB_ERROR_INVALID, "plan is NULL");
    jb_plan_free(plan);
    jb_runtime_free(runtime);
}

static void an_empty_plan_takes_nothing(void **state)
{
    (void)state;
    jb_runtime *runtime = new_runtime(1, JB_DVFS_EMULATE);
    jb_plan *plan = plan_by_hand(new_graph(), NULL, NULL, 0);
    jb_report *report;
    assert_ok(jb_run(runtime, plan, &report));
    jb_runtime_free(runtime);
    jb_plan_free(plan);
    assert_true(jb_report_seconds(report) == 0 && jb_report_joules(report) == 0);
    jb_report_free(report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_plan_runs_each_task_once_and_in_order),
        cmocka_unit_test(a_failure_stops_the_run_but_not_the_runtime),
        cmocka_unit_test(tasks_keep_their_order_through_pauses_and_failures),
        cmocka_unit_test(implied_waits_are_dropped),
        cmocka_unit_test(an_instant_task_goes_before_a_long_one_despite_rounding),
        cmocka_unit_test(the_cache_reuses_programs_and_lets_plans_go),
        cmocka_unit_test(plans_that_cannot_run_are_refused),
        cmocka_unit_test(an_empty_plan_takes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
