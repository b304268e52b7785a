/* Graphs at the edge of what makes sense. */
#include "tests/solver/planning.h"

static void expect_guarantee(struct trial trial)
{
    struct figures plan = figures_of(trial);
    if (trial.goal.algorithm == JB_ALGORITHM_AUTO)
        return;
    require_at_most(trial, plan.gap, 1e-3);
    if (trial.goal.deadline_share == 0)
        require_at_most(trial, plan.seconds, plan.guarantee * plan.bound * 1.0011);
    else if (plan.guarantee == 1)
        require_at_most(trial, plan.joules, plan.energy_bound * 1.0011);
}

static void plan_with_every_algorithm(double decades, double zero_share)
{
    for (uint32_t seed = 0; seed < 60; seed++) {
        for (jb_algorithm algorithm = 0; jb_algorithm_name(algorithm); algorithm++) {
            bool takes_delays = algorithm == JB_ALGORITHM_AUTO ||
                                (algorithm >= JB_ALGORITHM_SMALL_DELAYS && zero_share == 0);
            struct graph_recipe recipe = varied_recipe(seed, 24, takes_delays ? 1 : 0);
            recipe.decades = decades;
            recipe.zero_share = zero_share;
            bool needs_all =
                algorithm == JB_ALGORITHM_UNLIMITED || algorithm == JB_ALGORITHM_LARGE_DELAYS;
            struct trial trial = trial_of(recipe, algorithm, needs_all ? 0 : 2, 0);
            trial.goal.effort = 0.005;
            if (seed % 7 == 0)
                trial.goal.fastest = true;
            else if (seed % 7 < 3)
                trial.goal.deadline_share = 1.3;
            else
                set_budget(&trial, 0.4);
            expect_guarantee(trial);
            trial_free(trial);
        }
    }
}

static void costs_span_nine_orders_of_magnitude(void **state)
{
    (void)state;
    plan_with_every_algorithm(9, 0);
}

static void some_tasks_take_no_time(void **state)
{
    (void)state;
    plan_with_every_algorithm(0, 0.4);
}

static void the_unit_of_time_does_not_matter(void **state)
{
    (void)state;
    const struct jb_edge edges[3] = {{0, 1, .delay = 0}, {0, 2, .delay = 0}};
    for (int exponent = -12; exponent <= 12; exponent += 3) {
        double unit = pow(10, exponent);
        struct trial trial = {graph_of((double[]){unit, 2 * unit, 2 * unit}, 3, edges),
                              make_machine(MACHINE_CUBIC, 0),
                              JB_GOAL(.joules = 2 * unit, .gap = 1e-6), 0};
        double expected = unit * sqrt(pow(1 + cbrt(16), 3) / 2);
        for (; jb_algorithm_name(trial.goal.algorithm); trial.goal.algorithm++) {
            trial.goal.cores = trial.goal.algorithm == JB_ALGORITHM_TWO_CORE ? 2 : 3;
            struct figures plan = figures_of(trial);
            require_near(trial, plan.seconds, expected, 2e-6);
        }
        trial_free(trial);
    }
}

static void expect_nothing_to_do(jb_graph *graph)
{
    const jb_goal goals[] = {JB_GOAL(.fastest = true), JB_GOAL(.joules = 1), JB_GOAL(.deadline = 1),
                             JB_GOAL(.energy_share = 0.5), JB_GOAL(.deadline_share = 0.5)};
    struct trial trial = {.graph = graph, .machine = make_machine(MACHINE_RAGGED, 1)};
    for (trial.seed = 0; trial.seed < JB_COUNT(goals); trial.seed++) {
        trial.goal = goals[trial.seed];
        for (trial.goal.cores = 2; jb_algorithm_name(trial.goal.algorithm);
             trial.goal.algorithm++) {
            struct figures plan = figures_of(trial);
            assert_true(plan.seconds == 0 && plan.joules == 0 && plan.bound == 0);
        }
    }
    trial_free(trial);
}

static void an_empty_graph_takes_nothing(void **state)
{
    (void)state;
    expect_nothing_to_do(graph_of(NULL, 0, NULL));
}

static void zero_time_tasks_alone_take_nothing(void **state)
{
    (void)state;
    expect_nothing_to_do(graph_of((double[]){0, 0}, 2, (struct jb_edge[2]){{0, 1, .delay = 0}}));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(costs_span_nine_orders_of_magnitude),
        cmocka_unit_test(some_tasks_take_no_time),
        cmocka_unit_test(the_unit_of_time_does_not_matter),
        cmocka_unit_test(an_empty_graph_takes_nothing),
        cmocka_unit_test(zero_time_tasks_alone_take_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
