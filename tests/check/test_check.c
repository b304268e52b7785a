/* Plans made by hand, then doctored in one way at a time. */
#include "solver/model/plan.h"
#include "solver/model/snapshot.h"
#include "tests/support/testing.h"

struct piece {
    jb_task task;
    jb_segment segment;
};

/* Frees `graph`. The pieces are in the order of their tasks; the machine has 2 cores. */
static jb_plan *plan_of(jb_graph *graph, const jb_machine_options *machine,
                        const struct piece *pieces, uint32_t count, double task_joules)
{
    jb_plan *plan;
    assert_ok(jb_plan_allocate(&plan));
    assert_ok(jb_graph_snapshot(&plan->graph, graph));
    assert_ok(jb_machine_new(&plan->machine, machine));
    plan->first_segment = JB_ARRAY(&plan->arena, uint32_t, graph->task_count + 1);
    plan->segments = JB_ARRAY(&plan->arena, jb_segment, count);
    require(!plan->arena.failed, "out of memory");
    plan->cores = 2;
    plan->makespan = 0;
    for (uint32_t k = 0; k < count; k++) {
        plan->segments[k] = pieces[k].segment;
        plan->first_segment[pieces[k].task + 1] = k + 1;
        plan->makespan = fmax(plan->makespan, pieces[k].segment.end);
    }
    plan->energy = task_joules + plan->machine->idle_watts * plan->makespan;
    jb_graph_free(graph);
    return plan;
}

/* a changes level; b follows it on the other core, c on the same; z takes no time. */
static jb_plan *sound_plan(void)
{
    static const jb_level levels[] = {{500, 1, 0}, {600, 2, 0.5}, {1000, 4, 0}};
    static const struct piece pieces[] = {{0, {0, 1, 1, 1000, 0}},
                                          {0, {1, 3, 0.5, 500, 0}},
                                          {1, {3.5, 5, 0.5, 600, 1}},
                                          {2, {3, 4, 1, 1000, 0}},
                                          {3, {3, 3, 1, 1000, 0}}};
    jb_graph *graph;
    assert_ok(jb_graph_new(&graph));
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.name = "a", .seconds = 2)));
    assert_ok(
        jb_graph_add_task(graph, NULL, &JB_TASK(.name = "b", .seconds = 1, .memory_bound = 0.5)));
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.name = "c", .seconds = 1)));
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.name = "z")));
    assert_ok(jb_graph_add_edge(graph, 0, 1, 0.5));
    assert_ok(jb_graph_add_edge(graph, 0, 2, 9));
    return plan_of(graph,
                   &JB_MACHINE(.cores = 2, .idle_watts = 2, .levels = levels, .level_count = 3),
                   pieces, JB_COUNT(pieces), 4 + 2 + 3 + 4);
}

/* NULL `words` mean that the plan is valid. Frees it. */
static void expect(jb_plan *plan, const char *words)
{
    if (words)
        assert_fails(jb_plan_check(plan), JB_ERROR_CHECK, words);
    else
        assert_ok(jb_plan_check(plan));
    jb_plan_free(plan);
}

static void doctored_segments_fail(void **state)
{
    (void)state;
    static const struct {
        size_t index;
        jb_segment segment;
        const char *words;
    } cases[] = {
        {3, {3, 4, 1, 1000, 0}, NULL},
        {3, {3, 4, 1, 1000, 2}, "task \"c\": it runs on core 2"},
        {3, {3, 4, 1, 1000, -1}, "core -1"},
        {0, {-1, 0, 1, 1000, 0}, "before time 0"},
        {3, {4, 3, 1, 1000, 0}, "before its start"},
        {3, {NAN, 4, 1, 1000, 0}, "not finite"},
        {3, {3, INFINITY, 1, 1000, 0}, "not finite"},
        {3, {3, 4, NAN, 1000, 0}, "not finite"},
        {3, {3, 4, 1, NAN, 0}, "not finite"},
        {3, {3, 4, 0, 1000, 0}, "speed 0"},
        {3, {3, 4.25, 0.8, 800, 0}, "not a level"},
        {3, {3, 4, 1, 500, 0}, "has 500 mhz"},
        {3, {3, 3.99999, 1, 1000, 0}, "99.999% of its work"},
        {3, {3, 4.00001, 1, 1000, 0}, "100.001% of its work"},
        {2, {3.5, 5, 0.5, 500, 1}, "states an energy"},
        {1, {0.5, 2.5, 0.5, 500, 0}, "out of order"},
        {1, {1, 3, 0.5, 500, 1}, "migrates"},
        {1, {1.5, 3.5, 0.5, 500, 0}, "preempted"},
        {2, {2, 3.5, 0.5, 600, 1}, "before its predecessor \"a\""},
        {2, {3.25, 4.75, 0.5, 600, 1}, "the delay from \"a\""},
        {2, {3.5, 5, 0.5, 600, 0}, "\"c\" and \"b\" overlap on core 0"},
        {4, {3.5, 3.5, 1, 1000, 0}, "\"c\" and \"z\" overlap"},
        {4, {4, 4, 1, 1000, 0}, NULL},
        {4, {0, 1, 1, 1000, 1}, "takes no time"},
    };
    for (size_t k = 0; k < JB_COUNT(cases); k++) {
        jb_plan *plan = sound_plan();
        plan->segments[cases[k].index] = cases[k].segment;
        expect(plan, cases[k].words);
    }
}

static void doctored_figures_fail(void **state)
{
    (void)state;
    static const struct {
        size_t offset;
        double value;
        const char *words;
    } cases[] = {
        {offsetof(jb_plan, makespan), 5 - 1e-7, "states a makespan"},
        {offsetof(jb_plan, makespan), 5 - 1e-9, NULL},
        {offsetof(jb_plan, makespan), NAN, "states a makespan"},
        {offsetof(jb_plan, energy), 13, "idle power use 23 J"},
        {offsetof(jb_plan, energy), 23.000001, "states an energy"},
        {offsetof(jb_plan, energy), NAN, "states an energy"},
        {offsetof(jb_plan, budget), 23, NULL},
        {offsetof(jb_plan, budget), 22.999999, "above the budget"},
        {offsetof(jb_plan, deadline), 5, NULL},
        {offsetof(jb_plan, deadline), 4.999999, "past the deadline"},
        {offsetof(jb_plan, lower_bound), 5.001, "above the plan's own makespan"},
        {offsetof(jb_plan, energy_lower_bound), 23.001, "energy lower bound"},
        {offsetof(jb_plan, guarantee), 0.9, "beat the optimum"},
    };
    for (size_t k = 0; k < JB_COUNT(cases); k++) {
        jb_plan *plan = sound_plan();
        memcpy((char *)plan + cases[k].offset, &cases[k].value, sizeof(double));
        expect(plan, cases[k].words);
    }
    jb_plan *plan = sound_plan();
    plan->meets_goal = false;
    expect(plan, "misses its goal");
    plan = sound_plan();
    plan->cores = 3;
    expect(plan, "the machine has 2");
    plan = sound_plan();
    plan->first_segment[4] = plan->first_segment[3];
    expect(plan, "task \"z\": it has no segment");
}

static void only_two_core_migrates(void **state)
{
    (void)state;
    jb_plan *plan = sound_plan();
    plan->segments[0].core = 1;
    plan->algorithm = JB_ALGORITHM_TWO_CORE;
    expect(plan, NULL);
}

static double reciprocal(double seconds, void *arg)
{
    (void)arg;
    return 6 / seconds;
}

static void each_curve_is_priced(void **state)
{
    (void)state;
    static const jb_point bent[] = {{4, 2, 0}, {2, 7, 0}, {1, 8, 0}, {4, 3, 0}};
    static const jb_point geared[] = {{1, 8, 1}, {3, 2, 0.5}, {4, 1, 0.5}};
    const jb_task_options hull = JB_TASK(.points = bent, .point_count = 4);
    const jb_task_options gears = JB_TASK(.points = geared, .point_count = 3);
    const jb_task_options law = JB_TASK(.work = 2, .min_seconds = 1, .max_seconds = 4);
    const struct {
        jb_task_options task;
        struct piece pieces[2];
        double joules;
        const char *words;
    } cases[] = {
        {hull, {{0, {0, 2, 0.5, 0, 0}}}, 6, NULL},
        {hull, {{0, {0, 2, 0.5, 0, 0}}}, 7, "states an energy"},
        {hull, {{0, {0, 2, 1, 0, 0}}}, 6, "its duration means 0.5"},
        {hull, {{0, {0, 5, 0.2, 0, 0}}}, 2, "outside its limits"},
        {gears, {{0, {0, 0.5, 1, 0, 0}}, {0, {0.5, 2, 0.5, 0, 0}}}, 5, NULL},
        {gears, {{0, {0, 0.5, 1, 0, 0}}, {0, {0.5, 2.5, 0.5, 0, 0}}}, 4.5, NULL},
        {gears, {{0, {0, 2, 0.75, 0, 0}}}, 5, "any of its points"},
        {gears, {{0, {0, 2, 0.5, 0, 0}}}, 5, "of its work"},
        {law, {{0, {0, 4, 0.25, 0, 0}}}, 0.5, NULL},
        {law, {{0, {0, 0.5, 2, 0, 0}}}, 32, "outside its limits"},
        {JB_TASK(.work = 2), {{0, {0, 0.5, 4, 0, 0}}}, 32, NULL},
        {JB_TASK(.work = 2), {{0, {0, 0, 4, 0, 0}}}, 0, "its duration means"},
        {JB_TASK(.energy = reciprocal), {{0, {0, 3, 1, 0, 0}}}, 2, NULL},
        {JB_TASK(.energy = reciprocal, .min_seconds = 1), {{0, {0, 2, 0.5, 0, 0}}}, 3, NULL},
        {JB_TASK(.seconds = 1), {{0, {0, 2, 0.5, 0, 0}}}, 0.25, NULL},
        {JB_TASK(.seconds = 1), {{0, {0, 5, 0.2, 0, 0}}}, 0.04, "outside the machine's range"},
        {JB_TASK(.seconds = 1), {{0, {0, 0.5, 2, 0, 0}}}, 4, "outside the machine's range"},
        /* Its length can only be a whole number of ulps. */
        {JB_TASK(.seconds = 1e-9),
         {{0, {1024, 1024 + 0x1p-42 * 4399, 1, 0, 0}}},
         0x1p-42 * 4399,
         NULL},
    };
    for (size_t k = 0; k < JB_COUNT(cases); k++) {
        jb_graph *graph;
        assert_ok(jb_graph_new(&graph));
        assert_ok(jb_graph_add_task(graph, NULL, &cases[k].task));
        uint32_t count = cases[k].pieces[1].segment.end > 0 ? 2 : 1;
        expect(plan_of(graph, NULL, cases[k].pieces, count, cases[k].joules), cases[k].words);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(doctored_segments_fail),
        cmocka_unit_test(doctored_figures_fail),
        cmocka_unit_test(only_two_core_migrates),
        cmocka_unit_test(each_curve_is_priced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
