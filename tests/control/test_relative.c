/* Shares of costs that are left to be learned, on virtual time, against figures worked out here. */
#include "tests/runtime/plans.h"

enum {
    TASKS = 480
};

struct work {
    int cores;
    int width;          /* each task follows the one so many before it; 0 for no edges */
    double seconds;     /* the true ones */
    double tail_factor; /* of every eighth task */
    double learned;     /* seconds; 0 for a guess */
    double idle_watts;
};

struct truth {
    double seconds, joules; /* of the run */
    double work;            /* and so the joules of full speed, without idle power */
    bool is_met;
    double full_speed_seconds; /* as reported */
};

static double true_seconds(const struct work *work, int task)
{
    return work->seconds * (task % 8 == 7 ? work->tail_factor : 1);
}

static jb_graph *graph_of(const struct work *work, bool is_true)
{
    jb_graph *graph = new_graph();
    for (int k = 0; k < TASKS; k++) {
        assert_ok(jb_graph_add_task(graph, NULL,
                                    &JB_TASK(.kind = "work", .run = return_seven,
                                             .seconds = is_true ? true_seconds(work, k) : 0)));
        if (work->width > 0 && k >= work->width)
            assert_ok(jb_graph_add_edge(graph, (jb_task)(k - work->width), (jb_task)k, 0));
    }
    return graph;
}

/* Joules are added up from the segments, at the cube of their speeds. */
static struct truth simulate(struct work work, jb_goal goal)
{
    jb_machine *machine;
    jb_runtime *runtime;
    assert_ok(jb_machine_new(&machine, &JB_MACHINE(.idle_watts = work.idle_watts)));
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.cores = 1, .dvfs = JB_DVFS_OFF,
                                                   .machine = machine, .costs = "none")));
    if (work.learned > 0)
        assert_ok(jb_costs_observe(jb_runtime_costs(runtime), "work", 0, 1, work.learned));
    jb_graph *graph = graph_of(&work, false), *actual = graph_of(&work, true);
    jb_plan *plan;
    jb_report *report;
    goal.cores = work.cores;
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), &goal));
    assert_ok(
        jb_simulate(plan, &JB_SIMULATION(.actual = actual, .on_miss = JB_ON_MISS_STOP), &report));
    struct truth truth = {.is_met = jb_report_budget_met(report) && jb_report_deadline_met(report),
                          .full_speed_seconds = jb_report_full_speed_seconds(report)};
    for (jb_task j = 0; j < TASKS; j++) {
        truth.work += true_seconds(&work, (int)j);
        for (size_t k = 0; k < jb_report_segment_count(report, j); k++) {
            jb_segment segment = segment_of(report, j, k);
            truth.joules += pow(segment.speed, 3) * (segment.end - segment.start);
            truth.seconds = fmax(truth.seconds, segment.end);
        }
    }
    jb_report_free(report);
    jb_plan_free(plan);
    jb_graph_free(graph);
    jb_graph_free(actual);
    jb_runtime_free(runtime);
    jb_machine_free(machine);
    return truth;
}

/* Equal tasks in as many chains as there are cores: full speed takes the work over the cores. */
static void shares_follow_the_work_whatever_was_expected(void **state)
{
    (void)state;
    static const double seconds[] = {2e-4, 8e-3, 3}, learned_factors[] = {0, 0.5, 1, 3};
    for (int cores = 2; cores <= 32; cores *= 4) {
        for (size_t k = 0; k < JB_COUNT(seconds) * JB_COUNT(learned_factors); k++) {
            double each = seconds[k % JB_COUNT(seconds)];
            struct work work = {
                cores, cores, each, 1, each * learned_factors[k / JB_COUNT(seconds)], 0};
            struct truth by_time = simulate(work, JB_GOAL(.deadline_share = 1.1));
            struct truth by_energy = simulate(work, JB_GOAL(.energy_share = 0.7));
            double full_speed = by_time.work / cores;
            assert_near(by_time.full_speed_seconds, full_speed, 0.01);
            assert_at_most(by_time.seconds, 1.1 * 1.005 * full_speed);
            /* The least is 1 / 1.1^2. Steering by estimates costs a reserve, which guesses do not
             * need. */
            bool is_learned = work.learned > 0;
            assert_at_most(by_time.joules, (is_learned ? 0.92 : 0.83) * by_time.work);
            assert_at_most(by_energy.joules, 0.7 * 1.005 * by_energy.work);
            assert_at_most(by_energy.seconds, 1.25 * full_speed);
            assert_true(by_time.is_met && by_energy.is_met);
        }
    }
}

/* On one core, full speed takes the work however it is made up. */
static void a_long_tail_and_idle_power_are_allowed_for(void **state)
{
    (void)state;
    for (int k = 0; k < 4; k++) {
        struct work work = {1, 0, 1e-3, 12, k % 2 ? 19e-3 / 8 : 0, k / 2 ? 0.2 : 0};
        struct truth by_time = simulate(work, JB_GOAL(.deadline_share = 1.1));
        assert_near(by_time.seconds, 1.1 * by_time.work, 0.005);
        struct truth by_energy = simulate(work, JB_GOAL(.energy_share = 0.7));
        assert_near(by_energy.joules + work.idle_watts * by_energy.seconds,
                    0.7 * (1 + work.idle_watts) * by_energy.work, 0.005);
    }
}

/* Three chains on four cores, of which one is far longer: the others have time to spare. */
static void learned_costs_still_let_slack_be_used(void **state)
{
    (void)state;
    jb_runtime *runtime;
    assert_ok(
        jb_runtime_new(&runtime, &JB_RUNTIME(.cores = 1, .dvfs = JB_DVFS_OFF, .costs = "none")));
    assert_ok(jb_costs_observe(jb_runtime_costs(runtime), "long", 0, 1, 0.1));
    assert_ok(jb_costs_observe(jb_runtime_costs(runtime), "short", 0, 1, 0.04));
    jb_graph *graphs[] = {new_graph(), new_graph()};
    for (jb_task j = 0; j < 2 * TASKS; j++) {
        jb_task k = j % TASKS;
        jb_graph *graph = graphs[j / TASKS];
        double truly = 1.5 * (k % 3 ? 0.04 : 0.1);
        assert_ok(jb_graph_add_task(graph, NULL,
                                    &JB_TASK(.kind = k % 3 ? "short" : "long", .run = return_seven,
                                             .seconds = j < TASKS ? 0 : truly)));
        if (k >= 3)
            assert_ok(jb_graph_add_edge(graph, k - 3, k, 0));
    }
    jb_plan *plan;
    jb_report *report;
    assert_ok(jb_plan_new(&plan, graphs[0], jb_runtime_machine(runtime),
                          &JB_GOAL(.deadline_share = 1.1, .cores = 4)));
    assert_ok(jb_simulate(plan, &JB_SIMULATION(.actual = graphs[1]), &report));
    double full_speed = 0.15 * TASKS / 3;
    assert_at_most(jb_report_seconds(report), 1.1 * 1.005 * full_speed);
    /* The best is (1 + 2 x 0.4^3) / 1.1^2 of the long chain's; one speed for all gives 1.49. */
    assert_at_most(jb_report_joules(report), 1.15 * 0.932 * full_speed);
    jb_report_free(report);
    jb_plan_free(plan);
    jb_graph_free(graphs[0]);
    jb_graph_free(graphs[1]);
    jb_runtime_free(runtime);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shares_follow_the_work_whatever_was_expected),
        cmocka_unit_test(a_long_tail_and_idle_power_are_allowed_for),
        cmocka_unit_test(learned_costs_still_let_slack_be_used),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
