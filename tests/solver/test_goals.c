/* Budgets and deadlines are kept, or the planner says what can be reached. */
#include "solver/planner/planner.h"
#include "tests/solver/planning.h"

/* Takes each algorithm in turn, on a graph and cores that it accepts. */
static struct trial any_algorithm(uint32_t seed, uint32_t tasks, double idle_watts)
{
    static const struct {
        jb_algorithm algorithm;
        int cores;
        double delay;
    } cases[] = {{JB_ALGORITHM_AUTO, 3, 0},        {JB_ALGORITHM_AUTO, 4, 5},
                 {JB_ALGORITHM_UNLIMITED, 0, 0},   {JB_ALGORITHM_LIST, 3, 0},
                 {JB_ALGORITHM_TWO_CORE, 2, 0},    {JB_ALGORITHM_SMALL_DELAYS, 3, 1},
                 {JB_ALGORITHM_LARGE_DELAYS, 0, 5}};
    size_t k = seed % JB_COUNT(cases);
    struct trial trial = trial_of(varied_recipe(seed, tasks, cases[k].delay), cases[k].algorithm,
                                  cases[k].cores, idle_watts);
    trial.goal.effort = 0.005;
    return trial;
}

static void budgets_hold_with_idle_power(void **state)
{
    (void)state;
    const double shares[] = {0, 1e-6, 0.03, 0.5, 1};
    for (uint32_t seed = 0; seed < 70; seed++) {
        struct trial trial = any_algorithm(seed, 16, 0.05 * pow(3, seed % 4));
        set_budget(&trial, shares[seed / 7 % JB_COUNT(shares)]);
        struct figures plan = figures_of(trial);
        assert_at_most(plan.joules, trial.goal.joules);
        trial_free(trial);
    }
}

static void shares_refer_to_full_speed(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 28; seed++) {
        struct trial trial = any_algorithm(seed, 16, seed % 3 ? 0 : 0.1);
        bool has_deadline = seed % 2;
        double share = seed < 14 ? 1 : has_deadline ? 1.4 : 0.85;
        *(has_deadline ? &trial.goal.deadline_share : &trial.goal.energy_share) = share;
        jb_plan *plan = checked_plan(trial);
        if (has_deadline) {
            assert_near(jb_plan_deadline(plan), share * jb_plan_full_speed_seconds(plan), 1e-12);
            require_at_most(trial, jb_plan_joules(plan), jb_plan_full_speed_joules(plan));
            assert_true(isnan(jb_plan_budget(plan)));
        } else {
            assert_near(jb_plan_budget(plan), share * jb_plan_full_speed_joules(plan), 1e-12);
            assert_true(isnan(jb_plan_deadline(plan)) && isnan(jb_plan_energy_lower_bound(plan)));
        }
        jb_plan_free(plan);
        trial_free(trial);
    }
}

/* Beside a task of 2 s, one of 1 s can run at half speed for a quarter of its energy. */
static void the_fastest_plan_spends_its_slack(void **state)
{
    (void)state;
    struct trial trial = {graph_of((double[]){2, 1}, 2, NULL), make_machine(MACHINE_CUBIC, 0),
                          JB_GOAL(.fastest = true, .cores = 2), 0};
    for (; jb_algorithm_name(trial.goal.algorithm); trial.goal.algorithm++) {
        struct figures plan = figures_of(trial);
        require_near(trial, plan.seconds, 2, 1e-6);
        require_near(trial, plan.joules, 2.25, 2e-3);
    }
    trial_free(trial);
}

static void an_unreachable_goal_states_one_that_works(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 56; seed++) {
        struct trial trial = any_algorithm(seed, 14, seed % 3 ? 0 : 0.4);
        bool has_deadline = seed % 4 < 2;
        double *target = has_deadline ? &trial.goal.deadline : &trial.goal.joules;
        *target = 0.01;
        jb_plan *plan;
        assert_fails(jb_plan_new(&plan, trial.graph, trial.machine, &trial.goal),
                     JB_ERROR_UNREACHABLE, "can be reached is ");
        assert_null(plan);
        double stated =
            strtod(strstr(jb_last_error(), "reached is ") + strlen("reached is "), NULL);

        trial.goal.best_effort = true;
        assert_ok(jb_plan_new(&plan, trial.graph, trial.machine, &trial.goal));
        assert_false(jb_plan_meets_goal(plan));
        assert_true(has_note(plan, "nearest plan"));
        double nearest = has_deadline ? jb_plan_seconds(plan) : jb_plan_joules(plan);
        require_at_most(trial, nearest, stated);
        require_near(trial, nearest, stated, 1e-3);
        assert_fails(jb_plan_check(plan), JB_ERROR_CHECK, "misses its goal");
        jb_plan_free(plan);

        *target = stated;
        jb_plan_free(checked_plan(trial));
        trial_free(trial);
    }
}

static void where_full_speed_is_cheapest_the_plan_says_so(void **state)
{
    (void)state;
    struct trial trial = {graph_of((double[]){1, 1, 2, 2}, 4, NULL), NULL,
                          JB_GOAL(.deadline_share = 2, .cores = 2), 0};
    assert_ok(jb_machine_new_builtin(&trial.machine, "xeon-e5-2630"));
    jb_plan *plan = checked_plan(trial);
    assert_near(jb_plan_seconds(plan), 3, 1e-9);
    assert_near(jb_plan_joules(plan), jb_plan_full_speed_joules(plan), 1e-9);
    assert_true(has_note(plan, "saves nothing"));
    jb_plan_free(plan);
    assert_fails(
        jb_plan_new(&plan, trial.graph, trial.machine, &JB_GOAL(.energy_share = 0.9, .cores = 2)),
        JB_ERROR_UNREACHABLE, "saves nothing");

    jb_machine_free(trial.machine);
    trial.machine = make_machine(MACHINE_CONVEX, 0.1);
    plan = checked_plan(trial);
    assert_false(has_note(plan, "saves nothing"));
    jb_plan_free(plan);
    trial_free(trial);
}

/* A second passes at each look, so a limit strikes at the same step on any computer. */
static double counting_clock(void)
{
    static double now;
    return now++;
}

static void a_time_limit_leaves_a_valid_plan_wherever_it_strikes(void **state)
{
    (void)state;
    unsigned cut_short = 0;
    for (uint32_t seed = 0; seed < 210; seed++) {
        struct trial trial = any_algorithm(seed, 30, 0);
        trial.goal.time_limit = 0.5 * pow(1.025, seed);
        trial.goal.energy_share = seed % 3 == 0 ? 0.75 : 0;
        trial.goal.deadline_share = seed % 3 == 1 ? 1.2 : 0;
        trial.goal.fastest = seed % 3 == 2;
        jb_plan *plan;
        require(jb_plan_with_clock(&plan, trial.graph, trial.machine, &trial.goal,
                                   counting_clock) == 0 &&
                    jb_plan_check(plan) == 0,
                "seed %u: %s", seed, jb_last_error());
        if (!isnan(jb_plan_guarantee(plan)) && trial.goal.deadline_share == 0)
            require_at_most(trial, jb_plan_seconds(plan),
                            jb_plan_guarantee(plan) * jb_plan_lower_bound(plan) * 1.0011);
        cut_short += has_note(plan, "time limit");
        jb_plan_free(plan);
        trial_free(trial);
    }
    assert_in_range(cut_short, 50, 209);
}

static void a_limit_that_has_passed_still_gives_a_plan(void **state)
{
    (void)state;
    struct trial trial = any_algorithm(1, 2000, 0.1);
    trial.goal.energy_share = 0.8;
    trial.goal.time_limit = 1e-9;
    jb_plan *plan = checked_plan(trial);
    assert_true(has_note(plan, "time limit"));
    jb_plan_free(plan);
    trial_free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(budgets_hold_with_idle_power),
        cmocka_unit_test(shares_refer_to_full_speed),
        cmocka_unit_test(the_fastest_plan_spends_its_slack),
        cmocka_unit_test(an_unreachable_goal_states_one_that_works),
        cmocka_unit_test(where_full_speed_is_cheapest_the_plan_says_so),
        cmocka_unit_test(a_time_limit_leaves_a_valid_plan_wherever_it_strikes),
        cmocka_unit_test(a_limit_that_has_passed_still_gives_a_plan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
