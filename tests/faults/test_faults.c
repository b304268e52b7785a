/* Every request for memory or a thread fails in turn. AddressSanitizer finds the leaks. */
#include "solver/base/memory.h"
#include "tests/costs/scratch.h"
#include "tests/faults/faults.h"
#include "tests/support/testing.h"

#include <glob.h>
#include <stdatomic.h>
#include <stdio.h>

enum {
    TASKS = 6
};

/* All that a scenario makes. It is checked and freed once requests succeed again. */
struct scene {
    jb_goal goal;
    double delay;
    bool has_curves;
    bool has_domains;
    bool has_tie;
    atomic_int calls;
    int (*set_up)(struct scene *scene); /* what is not to fail; may be NULL */
    jb_runtime *shared_runtime;         /* since making one takes long */

    jb_graph *graph;
    jb_machine *machine;
    jb_plan *plan;
    jb_frontier *frontier;
    jb_runtime *runtime;
    jb_report *report;
    jb_job *job;
    jb_costs *costs;
};

#define TRY(call)                                                                                  \
    do {                                                                                           \
        int tried = (call);                                                                        \
        if (tried)                                                                                 \
            return tried;                                                                          \
    } while (0)

static size_t count_matches(const char *pattern)
{
    glob_t found;
    size_t count = glob(pattern, 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

static void clear(struct scene *scene)
{
    jb_job_free(scene->job);
    jb_report_free(scene->report);
    jb_runtime_free(scene->runtime);
    jb_costs_free(scene->costs);
    jb_frontier_free(scene->frontier);
    jb_plan_free(scene->plan);
    jb_machine_free(scene->machine);
    jb_graph_free(scene->graph);
}

static void fail_in_turn(int (*scenario)(struct scene *scene), const struct scene *setting)
{
    size_t descriptors = count_matches("/proc/self/fd/*");
    long turn = 0;
    for (bool has_failed = true; has_failed; turn++) {
        struct scene scene = *setting;
        if (scene.set_up)
            assert_ok(scene.set_up(&scene));
        faults_arm(turn / 2, turn % 2);
        int status = scenario(&scene);
        has_failed = faults_disarm();
        require(status == 0 ||
                    (has_failed && (status == JB_ERROR_MEMORY || status == JB_ERROR_SYSTEM)),
                "request %ld: status %d: %s", turn / 2, status, jb_last_error());
        if (scene.plan)
            assert_ok(jb_plan_check(scene.plan));
        clear(&scene);
    }
    assert_true(turn > 10);
    assert_int_equal(count_matches("/proc/self/fd/*"), descriptors);
    assert_int_equal(count_matches(".joulebound-*") + count_matches("*.broken-*"), 0);
}

static int count_call(void *scene)
{
    ((struct scene *)scene)->calls++;
    return 0;
}

static double falling_joules(double seconds, void *unused)
{
    (void)unused;
    return 1e-12 / (seconds * seconds);
}

static int build_graph(struct scene *scene)
{
    static const jb_point points[] = {{1e-4, 1e-4, 0}, {3e-4, 2e-5, 0}};
    static const jb_task edges[][2] = {{0, 2}, {0, 3}, {1, 3}, {3, 4}, {3, 4}, {2, 5}};
    jb_task_options tasks[TASKS] = {JB_TASK(.name = "first", .seconds = 1e-4),
                                    JB_TASK(.seconds = 2e-4, .memory_bound = 0.5),
                                    JB_TASK(.kind = "learned", .size = 2),
                                    JB_TASK(.seconds = 3e-4),
                                    JB_TASK(.seconds = 1e-4),
                                    JB_TASK(.kind = NULL)};
    if (scene->has_curves) {
        tasks[3] = JB_TASK(.points = points, .point_count = JB_COUNT(points));
        tasks[4] = JB_TASK(.work = 1e-4, .min_seconds = 1e-4);
        tasks[5] = JB_TASK(.energy = falling_joules, .min_seconds = 1e-4, .max_seconds = 1e-3);
    }
    TRY(jb_graph_new(&scene->graph));
    for (size_t j = 0; j < TASKS; j++) {
        tasks[j].run = count_call;
        tasks[j].arg = scene;
        TRY(jb_graph_add_task(scene->graph, NULL, &tasks[j]));
    }
    for (size_t e = 0; e < JB_COUNT(edges); e++)
        TRY(jb_graph_add_edge(scene->graph, edges[e][0], edges[e][1], scene->delay));
    return scene->has_tie ? jb_graph_tie_task(scene->graph, 3, 1) : 0;
}

static int build(struct scene *scene)
{
    static const jb_level levels[] = {{500, 0.1, 0}, {750, 0.4, 0}, {1000, 1, 0}};
    static const int domains[] = {0, 0, 2};
    TRY(build_graph(scene));
    if (scene->has_domains)
        return jb_machine_new(&scene->machine,
                              &JB_MACHINE(.cores = 3, .levels = levels, .level_count = 3,
                                          .switch_seconds = 1e-6, .domains = domains));
    return scene->has_curves ? jb_machine_new(&scene->machine, NULL)
                             : jb_machine_new_builtin(&scene->machine, "hi3660-a73");
}

static int plan_and_check(struct scene *scene)
{
    TRY(build(scene));
    TRY(jb_plan_new(&scene->plan, scene->graph, scene->machine, &scene->goal));
    return jb_plan_check(scene->plan);
}

static jb_goal budget_for(jb_algorithm algorithm, int cores)
{
    return JB_GOAL(.energy_share = 0.9, .best_effort = true, .cores = cores, .algorithm = algorithm,
                   .gap = 0.02, .effort = 1e-4);
}

static void test_each_algorithm(void **state)
{
    (void)state;
    const struct scene settings[] = {
        {.goal = budget_for(JB_ALGORITHM_AUTO, 2), .delay = 5e-5},
        {.goal = budget_for(JB_ALGORITHM_UNLIMITED, TASKS), .has_curves = true},
        {.goal = budget_for(JB_ALGORITHM_LIST, 2)},
        {.goal = budget_for(JB_ALGORITHM_AUTO, 2), .has_tie = true},
        {.goal = JB_GOAL(.energy_share = 0.8, .cores = 2, .gap = 0.02, .effort = 3e-4),
         .delay = 3e-4},
        {.goal = budget_for(JB_ALGORITHM_TWO_CORE, 2)},
        {.goal = budget_for(JB_ALGORITHM_SMALL_DELAYS, 2), .delay = 5e-5},
        {.goal = budget_for(JB_ALGORITHM_SMALL_DELAYS, TASKS), .delay = 5e-5},
        {.goal = budget_for(JB_ALGORITHM_LARGE_DELAYS, TASKS), .delay = 5e-4},
        {.goal = budget_for(JB_ALGORITHM_LIST, 3), .has_domains = true},
        {.goal = JB_GOAL(.deadline_share = 1.2, .cores = 2, .gap = 0.02, .effort = 1e-4)},
    };
    for (size_t k = 0; k < JB_COUNT(settings); k++)
        fail_in_turn(plan_and_check, &settings[k]);
}

static int trace_frontier(struct scene *scene)
{
    TRY(build(scene));
    TRY(jb_frontier_new(&scene->frontier, scene->graph, scene->machine, &scene->goal, 3));
    return jb_frontier_save(scene->frontier, "frontier.json");
}

static void test_frontier(void **state)
{
    (void)state;
    fail_in_turn(trace_frontier, &(struct scene){.goal = JB_GOAL(.fastest = true, .cores = 2,
                                                                 .gap = 0.02, .effort = 1e-4)});
}

static int save_and_load(struct scene *scene)
{
    TRY(jb_graph_load(&scene->graph, "graph.json", NULL));
    TRY(jb_machine_load(&scene->machine, "machine.json", NULL));
    TRY(jb_plan_load(&scene->plan, "plan.json", &JB_LOAD(.graph = scene->graph)));
    TRY(jb_graph_save(scene->graph, "/dev/null"));
    TRY(jb_machine_save(scene->machine, "machine.json"));
    return jb_plan_save(scene->plan, "/dev/null");
}

static void test_files(void **state)
{
    (void)state;
    struct scene first = {.goal = budget_for(JB_ALGORITHM_AUTO, 3), .has_domains = true};
    assert_ok(plan_and_check(&first));
    assert_ok(jb_graph_save(first.graph, "graph.json"));
    assert_ok(jb_machine_save(first.machine, "machine.json"));
    assert_ok(jb_plan_save(first.plan, "plan.json"));
    clear(&first);
    fail_in_turn(save_and_load, &(struct scene){0});
}

static int add_or_leave_as_it_was(struct scene *scene)
{
    static const char data[40];
    TRY(jb_graph_new(&scene->graph));
    for (size_t j = 0; j + 1 < sizeof data; j++) {
        int status = jb_graph_add_task(
            scene->graph, NULL,
            &JB_TASK(.name = "n", JB_ACCESSES({&data[j], JB_READ}, {&data[j + 1], JB_WRITE})));
        size_t tasks = j + (status == 0);
        assert_int_equal(jb_graph_task_count(scene->graph), tasks);
        assert_int_equal(jb_graph_edge_count(scene->graph), tasks > 0 ? tasks - 1 : 0);
        TRY(status);
    }
    return 0;
}

static void test_inferred_edges(void **state)
{
    (void)state;
    fail_in_turn(add_or_leave_as_it_was, &(struct scene){0});
}

static int plan_nothing(struct scene *scene)
{
    TRY(jb_graph_new(&scene->graph));
    TRY(jb_machine_new(&scene->machine, &JB_MACHINE(.cores = 1)));
    return jb_plan_new(&scene->plan, scene->graph, scene->machine, NULL);
}

static int start_threads(struct scene *scene)
{
    TRY(jb_runtime_new(&scene->runtime, &JB_RUNTIME(.cores = 2, .oversubscribe = true)));
    TRY(jb_run_start(&scene->job, scene->runtime, scene->plan, NULL));
    return jb_job_wait(scene->job, NULL);
}

static void test_runtime(void **state)
{
    (void)state;
    fail_in_turn(start_threads, &(struct scene){.set_up = plan_nothing});
}

/* A run that fails for want of memory has run nothing. */
static int run_twice(struct scene *scene)
{
    int status = jb_run(scene->shared_runtime, scene->plan, &scene->report);
    assert_int_equal(scene->calls, status ? 0 : TASKS);
    TRY(status);
    TRY(jb_run_start(&scene->job, scene->shared_runtime, scene->plan, &JB_RUN(.no_report = true)));
    status = jb_job_wait(scene->job, NULL);
    assert_int_equal(scene->calls, status ? TASKS : 2 * TASKS);
    return status ? status : jb_report_save(scene->report, "/dev/null");
}

static int plan_with_learned_costs(struct scene *scene)
{
    jb_costs *costs = jb_runtime_costs(scene->shared_runtime);
    TRY(jb_costs_forget(costs, NULL));
    TRY(jb_costs_observe(costs, "learned", 1, 1, 1e-4));
    return jb_plan_new(&scene->plan, scene->graph, jb_runtime_machine(scene->shared_runtime),
                       &JB_GOAL(.fastest = true, .algorithm = JB_ALGORITHM_LIST));
}

static void test_runs_and_learning(void **state)
{
    (void)state;
    for (jb_dvfs dvfs = JB_DVFS_EMULATE; dvfs <= JB_DVFS_OFF; dvfs++) {
        bool preempts = dvfs == JB_DVFS_EMULATE;
        struct scene setting = {
            .goal = budget_for(preempts ? JB_ALGORITHM_TWO_CORE : JB_ALGORITHM_LIST, 2),
            .set_up = plan_and_check};
        assert_ok(jb_runtime_new(
            &setting.shared_runtime,
            &JB_RUNTIME(.cores = 2, .dvfs = dvfs, .oversubscribe = true, .costs = "none")));
        fail_in_turn(run_twice, &setting);
        setting.set_up = build_graph;
        if (!preempts)
            fail_in_turn(plan_with_learned_costs, &setting);
        jb_runtime_free(setting.shared_runtime);
    }
}

static int use_store(struct scene *scene)
{
    jb_estimate estimate;
    TRY(jb_costs_open(&scene->costs, "store.json"));
    TRY(jb_costs_estimate(scene->costs, "kept", 0, &estimate));
    assert_near(estimate.seconds, 3, 1e-12);
    TRY(jb_costs_observe(scene->costs, "new", 1, 0.5, 2));
    TRY(jb_costs_save(scene->costs));
    return jb_costs_forget(scene->costs, "new");
}

static void test_store_loses_nothing(void **state)
{
    (void)state;
    jb_costs *costs;
    assert_ok(jb_costs_open(&costs, "store.json"));
    assert_ok(jb_costs_observe(costs, "kept", 0, 1, 3));
    assert_ok(jb_costs_save(costs));
    jb_costs_free(costs);
    fail_in_turn(use_store, &(struct scene){0});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_inferred_edges),
        cmocka_unit_test(test_store_loses_nothing),
        cmocka_unit_test(test_files),
        cmocka_unit_test(test_runtime),
        cmocka_unit_test(test_runs_and_learning),
        cmocka_unit_test(test_each_algorithm),
        cmocka_unit_test(test_frontier),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
