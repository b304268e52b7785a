/* What cannot be planned is refused, with a message that names the cause. */
#include "tests/solver/planning.h"

static void refuse(const jb_graph *graph, jb_goal goal, const char *words)
{
    jb_machine *machine = make_machine(MACHINE_CONVEX, 0);
    jb_plan *plan;
    int status = jb_plan_new(&plan, graph, machine, &goal);
    require(status == JB_ERROR_INVALID && strstr(jb_last_error(), words),
            "expected a refusal with \"%s\", not %d with \"%s\"", words, status, jb_last_error());
    assert_null(plan);
    jb_machine_free(machine);
}

static jb_goal fastest(jb_algorithm algorithm, int cores)
{
    return JB_GOAL(.fastest = true, .cores = cores, .algorithm = algorithm);
}

/* A task of `seconds` feeds one of two tasks of 2 s. */
static jb_graph *three_tasks(double seconds, double delay)
{
    return graph_of((double[]){seconds, 2, 2}, 3, (struct jb_edge[2]){{0, 1, .delay = delay}});
}

static void assumptions_about_cores_are_named(void **state)
{
    (void)state;
    jb_graph *graph = three_tasks(1, 0);
    refuse(graph, fastest(JB_ALGORITHM_UNLIMITED, 2), "as many cores as tasks");
    refuse(graph, fastest(JB_ALGORITHM_LARGE_DELAYS, 2), "as many cores as tasks");
    refuse(graph, fastest(JB_ALGORITHM_TWO_CORE, 1), "exactly 2 cores");
    refuse(graph, fastest(JB_ALGORITHM_TWO_CORE, 3), "exactly 2 cores");
    refuse(graph, fastest(JB_ALGORITHM_AUTO, 0), "how many cores");
    jb_graph_free(graph);
}

static void assumptions_about_delays_are_named(void **state)
{
    (void)state;
    jb_graph *graph = three_tasks(1, 1.001);
    refuse(graph, fastest(JB_ALGORITHM_UNLIMITED, 3), "assumes no delays");
    refuse(graph, fastest(JB_ALGORITHM_LIST, 2), "assumes no delays");
    refuse(graph, fastest(JB_ALGORITHM_TWO_CORE, 2), "assumes no delays");
    refuse(graph, fastest(JB_ALGORITHM_SMALL_DELAYS, 3), "no delay is longer");
    refuse(graph, fastest(JB_ALGORITHM_SMALL_DELAYS, 2), "edge \"0\" -> \"1\"");
    jb_graph_free(graph);

    graph = three_tasks(0, 0.001);
    refuse(graph, fastest(JB_ALGORITHM_SMALL_DELAYS, 3), "task \"0\" can take 0 s");
    refuse(graph, fastest(JB_ALGORITHM_LARGE_DELAYS, 3), "finite ratio");
    jb_graph_free(graph);
}

static void rho_and_ratio_are_checked(void **state)
{
    (void)state;
    jb_graph *graph = three_tasks(1, 1);
    jb_goal goal = fastest(JB_ALGORITHM_SMALL_DELAYS, 3);
    goal.rho = 0.5;
    refuse(graph, goal, "rho is at least 1");
    goal.rho = 5;
    refuse(graph, goal, "task \"0\": it cannot be slowed");
    goal.algorithm = JB_ALGORITHM_AUTO;
    refuse(graph, goal, "small-delays only");
    goal = fastest(JB_ALGORITHM_LARGE_DELAYS, 3);
    goal.ratio = 0.5;
    refuse(graph, goal, "ratio is at least 1");
    goal.algorithm = JB_ALGORITHM_SMALL_DELAYS;
    refuse(graph, goal, "large-delays only");
    jb_graph_free(graph);
}

static void a_task_without_top_speed_needs_an_absolute_target(void **state)
{
    (void)state;
    jb_graph *graph = three_tasks(1, 0.5);
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.name = "open", .work = 1)));
    refuse(graph, fastest(JB_ALGORITHM_AUTO, 2), "\"open\" has no min_seconds");
    refuse(graph, JB_GOAL(.energy_share = 0.5, .cores = 2), "no top speed");
    refuse(graph, JB_GOAL(.deadline_share = 2, .cores = 2), "no top speed");
    refuse(graph, JB_GOAL(.joules = 9, .cores = 2, .algorithm = JB_ALGORITHM_SMALL_DELAYS),
           "set rho");
    refuse(graph, JB_GOAL(.joules = 9, .algorithm = JB_ALGORITHM_LARGE_DELAYS), "set ratio");
    jb_graph_free(graph);
}

static void a_goal_has_exactly_one_target(void **state)
{
    (void)state;
    jb_graph *graph = three_tasks(1, 0);
    for (unsigned set = 0; set < 32; set++)
        if (set == 0 || (set & (set - 1)))
            refuse(graph,
                   JB_GOAL(.joules = set & 1, .energy_share = set & 2, .deadline = set & 4,
                           .deadline_share = set & 8, .fastest = set & 16, .cores = 2),
                   set ? "several targets" : "no target");
    jb_graph_free(graph);
}

static void a_goals_numbers_are_checked(void **state)
{
    (void)state;
    jb_graph *graph = three_tasks(1, 0);
    jb_goal goal;
    const struct {
        const char *name;
        double *value;
    } fields[] = {{"joules", &goal.joules},     {"energy_share", &goal.energy_share},
                  {"deadline", &goal.deadline}, {"deadline_share", &goal.deadline_share},
                  {"gap", &goal.gap},           {"time_limit", &goal.time_limit},
                  {"effort", &goal.effort},     {"rho", &goal.rho},
                  {"ratio", &goal.ratio}};
    const double bad[] = {(double)NAN, HUGE_VAL, -1};
    for (size_t k = 0; k < JB_COUNT(fields) * JB_COUNT(bad); k++) {
        goal = fastest(JB_ALGORITHM_AUTO, 2);
        *fields[k / JB_COUNT(bad)].value = bad[k % JB_COUNT(bad)];
        refuse(graph, goal, fields[k / JB_COUNT(bad)].name);
    }
    refuse(graph, fastest(JB_ALGORITHM_AUTO, -1), "cores");
    refuse(graph, fastest((jb_algorithm)99, 2), "unknown algorithm");
    refuse(graph, JB_GOAL(.fastest = true, .cores = 2, .gap = 2), "gap");
    refuse(graph, (jb_goal){.fastest = true, .cores = 2}, "JB_GOAL");
    refuse(NULL, fastest(JB_ALGORITHM_AUTO, 2), "graph is NULL");
    jb_graph_free(graph);
}

static void a_cycle_is_spelled_out(void **state)
{
    (void)state;
    jb_graph *graph = three_tasks(1, 0);
    assert_fails(jb_graph_add_edge(graph, 1, 1, 0), JB_ERROR_INVALID, "cycle");
    assert_ok(jb_graph_add_edge(graph, 1, 2, 0));
    assert_ok(jb_graph_add_edge(graph, 2, 1, 0));
    refuse(graph, fastest(JB_ALGORITHM_AUTO, 2), "cycle of 2 tasks");
    assert_non_null(strstr(jb_last_error(), "\"1\" -> \"2\""));
    assert_null(strstr(jb_last_error(), "\"0\""));
    jb_graph_free(graph);
}

static void bad_tasks_and_edges_leave_the_graph_as_it_was(void **state)
{
    (void)state;
    const double not_a_number = (double)NAN;
    const jb_point point = {.seconds = 1, .joules = not_a_number};
    const struct {
        jb_task_options task;
        const char *words;
    } cases[] = {{JB_TASK(.name = "odd", .seconds = not_a_number), "task \"odd\": seconds"},
                 {JB_TASK(.seconds = -1), "negative"},
                 {JB_TASK(.seconds = HUGE_VAL), "finite"},
                 {JB_TASK(.seconds = 1, .memory_bound = 1.5), "memory_bound"},
                 {JB_TASK(.seconds = 1, .work = 1), "one cost only"},
                 {JB_TASK(.work = 1, .alpha = 1), "alpha"},
                 {JB_TASK(.work = 1, .min_seconds = 2, .max_seconds = 1), "max_seconds"},
                 {JB_TASK(.points = &point, .point_count = 1), "points[0]"}};
    jb_graph *graph = three_tasks(1, 0);
    for (size_t k = 0; k < JB_COUNT(cases); k++)
        assert_fails(jb_graph_add_task(graph, NULL, &cases[k].task), JB_ERROR_INVALID,
                     cases[k].words);
    assert_fails(jb_graph_add_edge(graph, 0, 3, 0), JB_ERROR_INVALID, "unknown task 3");
    assert_fails(jb_graph_add_edge(graph, 0, 2, not_a_number), JB_ERROR_INVALID, "delay");
    assert_fails(jb_graph_add_edge(graph, 0, 2, -1), JB_ERROR_INVALID, "delay");
    assert_int_equal(jb_graph_task_count(graph), 3);
    assert_int_equal(jb_graph_edge_count(graph), 1);
    jb_graph_free(graph);
}

static double concave(double seconds, void *arg)
{
    (void)arg;
    return 20 - seconds * seconds;
}

static double humped(double seconds, void *arg)
{
    (void)arg;
    return 9 / seconds + exp(-20 * (seconds - 2) * (seconds - 2));
}

static double constant(double seconds, void *arg)
{
    (void)seconds;
    return *(double *)arg;
}

static void bad_callbacks_are_named(void **state)
{
    (void)state;
    struct {
        jb_energy_fn energy;
        double joules;
        const char *words;
    } cases[] = {{concave, 0, "not convex"},
                 {humped, 0, "not convex"},
                 {constant, (double)NAN, "nan J"},
                 {constant, HUGE_VAL, "inf J"},
                 {constant, -1, "-1 J"}};
    for (size_t k = 0; k < JB_COUNT(cases); k++) {
        jb_graph *graph = three_tasks(1, 0);
        assert_ok(jb_graph_add_task(graph, NULL,
                                    &JB_TASK(.name = "odd", .energy = cases[k].energy,
                                             .energy_arg = &cases[k].joules, .min_seconds = 1,
                                             .max_seconds = 4)));
        refuse(graph, JB_GOAL(.energy_share = 0.8, .cores = 2), cases[k].words);
        assert_non_null(strstr(jb_last_error(), "task \"odd\""));
        jb_graph_free(graph);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(assumptions_about_cores_are_named),
        cmocka_unit_test(assumptions_about_delays_are_named),
        cmocka_unit_test(rho_and_ratio_are_checked),
        cmocka_unit_test(a_task_without_top_speed_needs_an_absolute_target),
        cmocka_unit_test(a_goal_has_exactly_one_target),
        cmocka_unit_test(a_goals_numbers_are_checked),
        cmocka_unit_test(a_cycle_is_spelled_out),
        cmocka_unit_test(bad_tasks_and_edges_leave_the_graph_as_it_was),
        cmocka_unit_test(bad_callbacks_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
