#include "tests/support/graphs.h"
#include "tests/support/testing.h"

static jb_machine *machine_of(const char *name)
{
    jb_machine *machine;
    assert_ok(name ? jb_machine_new_builtin(&machine, name) : jb_machine_new(&machine, NULL));
    return machine;
}

static jb_graph *chain_of(jb_task_options options)
{
    jb_graph *graph;
    assert_ok(jb_graph_new(&graph));
    assert_ok(jb_graph_add_task(graph, NULL, &options));
    assert_ok(jb_graph_add_task(graph, NULL, &options));
    assert_ok(jb_graph_add_edge(graph, 0, 1, 0));
    return graph;
}

/* Two tasks of work 1 and alpha 3 take T seconds on 8 / T^2 joules. */
static void assert_cubic_law(jb_task_options options, jb_goal goal, double slowest, double fastest)
{
    jb_graph *graph = chain_of(options);
    jb_machine *machine = machine_of(NULL);
    jb_frontier *frontier;
    goal.cores = 2;
    assert_ok(jb_frontier_new(&frontier, graph, machine, &goal, 50));
    size_t count;
    const jb_frontier_point *points = jb_frontier_points(frontier, &count);
    assert_int_equal(count, 50);
    assert_near(points[0].seconds, slowest, 2e-3);
    assert_near(points[count - 1].seconds, fastest, 2e-3);
    for (size_t k = 0; k < count; k++) {
        double optimum = sqrt(8 / points[k].joules);
        assert_at_most(points[k].lower_bound, optimum * (1 + 1e-9));
        assert_at_most(optimum, points[k].seconds * (1 + 1e-9));
        assert_near(points[k].seconds, points[k].lower_bound, 5e-3);
    }
    jb_frontier_free(frontier);
    jb_machine_free(machine);
    jb_graph_free(graph);
}

static void a_chain_follows_its_closed_form(void **state)
{
    (void)state;
    assert_cubic_law(JB_TASK(.seconds = 1), JB_GOAL(.fastest = true), 8, 2);
}

static void a_goal_cuts_off_one_end(void **state)
{
    (void)state;
    assert_cubic_law(JB_TASK(.seconds = 1), JB_GOAL(.joules = 0.5), 8, 4);
    assert_cubic_law(JB_TASK(.seconds = 1), JB_GOAL(.deadline_share = 1.5), 3, 2);
}

static void an_endless_curve_gets_a_range(void **state)
{
    (void)state;
    assert_cubic_law(JB_TASK(.work = 1, .min_seconds = 1), JB_GOAL(.fastest = true), 8, 2);
    assert_cubic_law(JB_TASK(.work = 1), JB_GOAL(.joules = 8), 4, 1);
    assert_cubic_law(JB_TASK(.work = 1), JB_GOAL(.deadline = 12), 12, 3);
}

static void assert_agrees_with_plans(const jb_graph *graph, const jb_machine *machine, jb_goal goal)
{
    jb_frontier *frontier;
    assert_ok(jb_frontier_new(&frontier, graph, machine, &goal, 9));
    size_t count;
    const jb_frontier_point *points = jb_frontier_points(frontier, &count);
    goal.fastest = false;
    for (size_t k = 1; k < count; k++) {
        assert_true(points[k - 1].joules < points[k].joules);
        assert_at_most(points[k].seconds, points[k - 1].seconds);
        jb_plan *plan;
        goal.joules = points[k].joules;
        assert_ok(jb_plan_new(&plan, graph, machine, &goal));
        assert_ok(jb_plan_check(plan));
        assert_at_most(points[k].lower_bound, jb_plan_seconds(plan) * (1 + 1e-9));
        assert_at_most(jb_plan_lower_bound(plan), points[k].seconds * (1 + 1e-9));
        assert_at_most(points[k].seconds, 1.1 * jb_plan_seconds(plan));
        jb_plan_free(plan);
    }
    jb_frontier_free(frontier);
}

static void points_agree_with_single_plans(void **state)
{
    (void)state;
    const jb_goal goals[] = {
        JB_GOAL(.fastest = true, .cores = 3, .effort = 0.01),
        JB_GOAL(.fastest = true, .cores = 3, .algorithm = JB_ALGORITHM_LIST),
        JB_GOAL(.fastest = true, .cores = 2, .algorithm = JB_ALGORITHM_TWO_CORE),
        JB_GOAL(.fastest = true, .cores = 24, .algorithm = JB_ALGORITHM_UNLIMITED),
        JB_GOAL(.fastest = true, .cores = 3, .algorithm = JB_ALGORITHM_SMALL_DELAYS)};
    jb_machine *machines[] = {machine_of("hi3660-a73"), NULL};
    assert_ok(jb_machine_new(&machines[1], &JB_MACHINE(.idle_watts = 0.3)));
    for (unsigned seed = 0; seed < 30; seed++) {
        jb_goal goal = goals[seed % 5];
        bool takes_delays = seed % 5 == 4 || seed % 10 == 0;
        jb_graph *graph = make_graph((struct graph_recipe){.shape = seed / 6,
                                                           .costs = seed % COSTS_UNBOUNDED,
                                                           .tasks = 20,
                                                           .width = 4,
                                                           .seed = seed,
                                                           .delay = takes_delays});
        assert_agrees_with_plans(graph, machines[seed / 5 % 2], goal);
        jb_graph_free(graph);
    }
    jb_machine_free(machines[0]);
    jb_machine_free(machines[1]);
}

static void one_point_is_left_where_slowing_saves_nothing(void **state)
{
    (void)state;
    jb_graph *graph = chain_of(JB_TASK(.seconds = 1));
    jb_machine *machine = machine_of("xeon-e5-2630");
    jb_frontier *frontier;
    assert_ok(jb_frontier_new(&frontier, graph, machine, NULL, 0));
    size_t count;
    assert_near(jb_frontier_points(frontier, &count)->seconds, 2, 1e-9);
    assert_int_equal(count, 1);
    assert_non_null(strstr(jb_frontier_note(frontier, 0), "nothing to trade"));
    assert_non_null(strstr(jb_frontier_note(frontier, 1), "slowing down saves nothing"));
    jb_frontier_free(frontier);
    jb_machine_free(machine);
    jb_graph_free(graph);
}

static void an_empty_graph_has_one_point(void **state)
{
    (void)state;
    jb_graph *graph;
    assert_ok(jb_graph_new(&graph));
    jb_machine *machine = machine_of("xeon-e5-2630");
    jb_frontier *frontier;
    assert_ok(jb_frontier_new(&frontier, graph, machine, NULL, 0));
    size_t count;
    assert_true(jb_frontier_points(frontier, &count)->joules == 0);
    assert_int_equal(count, 1);
    jb_frontier_free(frontier);
    jb_machine_free(machine);
    jb_graph_free(graph);
}

static void bad_requests_are_refused(void **state)
{
    (void)state;
    jb_graph *graph = chain_of(JB_TASK(.seconds = 1));
    jb_machine *machine = machine_of(NULL);
    jb_frontier *frontier;
    assert_fails(jb_frontier_new(&frontier, graph, machine, NULL, 1), JB_ERROR_INVALID, "from 2");
    assert_fails(jb_frontier_new(&frontier, graph, machine, &JB_GOAL(.joules = 0.1, .cores = 1), 0),
                 JB_ERROR_UNREACHABLE, "0.125 J");
    assert_null(frontier);
    jb_machine_free(machine);
    jb_graph_free(graph);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_chain_follows_its_closed_form),
        cmocka_unit_test(a_goal_cuts_off_one_end),
        cmocka_unit_test(an_endless_curve_gets_a_range),
        cmocka_unit_test(points_agree_with_single_plans),
        cmocka_unit_test(one_point_is_left_where_slowing_saves_nothing),
        cmocka_unit_test(an_empty_graph_has_one_point),
        cmocka_unit_test(bad_requests_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
