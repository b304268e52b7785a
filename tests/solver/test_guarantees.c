/* Each named algorithm states the paper's ratio and keeps it, on every kind of curve. */
#include "tests/solver/planning.h"

static const double gap = 1e-5;

static double beta_of(double rho)
{
    return (2 + 2 * rho) / (1 + 2 * rho);
}

static double papers_ratio(struct trial trial)
{
    double others = 1 - 1.0 / trial.goal.cores;
    double delay = longest_delay(trial.graph);
    double shortest = shortest_task(trial.graph);
    if (trial.goal.algorithm == JB_ALGORITHM_LIST)
        return 1 + others;
    if (trial.goal.algorithm == JB_ALGORITHM_LARGE_DELAYS)
        return 2 * ((trial.goal.ratio > 0 ? trial.goal.ratio : fmax(1, delay / shortest)) + 1) / 3;
    if (trial.goal.algorithm != JB_ALGORITHM_SMALL_DELAYS)
        return 1;
    double beta = delay > 0 ? beta_of(trial.goal.rho > 0 ? trial.goal.rho : shortest / delay) : 1;
    return (size_t)trial.goal.cores < jb_graph_task_count(trial.graph) ? 1 + beta * others : beta;
}

static struct figures keep_ratio(struct trial trial)
{
    trial.goal.gap = gap;
    struct figures plan = figures_of(trial);
    require_near(trial, plan.guarantee, papers_ratio(trial), 1e-12);
    require_at_most(trial, plan.seconds, papers_ratio(trial) * plan.bound * (1 + 1.01 * gap));
    return plan;
}

/* `most_cores` 0 gives a core to each task. */
static void keep_ratios(jb_algorithm algorithm, uint32_t most_cores, double delay)
{
    for (uint32_t seed = 0; seed < EVERY_PAIRING; seed++) {
        int cores = most_cores > 2 ? (int)(1 + seed % most_cores) : (int)most_cores;
        struct trial trial =
            trial_of(varied_recipe(seed, 4 + seed % 17, delay), algorithm, cores, 0);
        if (seed % 11 == 0)
            trial.goal.fastest = true;
        else
            set_budget(&trial, pow(seed % 11 / 10.0, 3));
        unsigned assumes = keep_ratio(trial).assumes;
        assert_int_equal(assumes, longest_delay(trial.graph) > 0 ? JB_ASSUMES_NO_PREEMPTION : 0);
        trial_free(trial);
    }
}

static void unlimited_is_optimal(void **state)
{
    (void)state;
    keep_ratios(JB_ALGORITHM_UNLIMITED, 0, 0);
}

static void list_keeps_grahams_ratio(void **state)
{
    (void)state;
    keep_ratios(JB_ALGORITHM_LIST, 7, 0);
}

static void two_core_is_optimal(void **state)
{
    (void)state;
    keep_ratios(JB_ALGORITHM_TWO_CORE, 2, 0);
}

static void small_delays_keeps_beta(void **state)
{
    (void)state;
    keep_ratios(JB_ALGORITHM_SMALL_DELAYS, 0, 1);
}

static void small_delays_keeps_its_ratio_on_few_cores(void **state)
{
    (void)state;
    keep_ratios(JB_ALGORITHM_SMALL_DELAYS, 7, 1);
}

static void large_delays_keeps_its_ratio(void **state)
{
    (void)state;
    keep_ratios(JB_ALGORITHM_LARGE_DELAYS, 0, 5);
}

static void keep_ratio_at_least_energy(jb_algorithm algorithm, int cores, double delay)
{
    for (uint32_t seed = 0; seed < 30; seed++) {
        struct trial trial =
            trial_of(varied_recipe(seed, 4 + seed % 9, delay), algorithm, cores, 0);
        set_budget(&trial, 0);
        keep_ratio(trial);
        trial_free(trial);
    }
}

static void ratios_hold_at_the_least_energy(void **state)
{
    (void)state;
    keep_ratio_at_least_energy(JB_ALGORITHM_UNLIMITED, 0, 0);
    keep_ratio_at_least_energy(JB_ALGORITHM_LIST, 2, 0);
    keep_ratio_at_least_energy(JB_ALGORITHM_TWO_CORE, 2, 0);
    keep_ratio_at_least_energy(JB_ALGORITHM_SMALL_DELAYS, 0, 1);
    keep_ratio_at_least_energy(JB_ALGORITHM_SMALL_DELAYS, 2, 1);
    keep_ratio_at_least_energy(JB_ALGORITHM_LARGE_DELAYS, 0, 5);
}

static void an_imposed_duration_makes_the_bound_conditional(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 40; seed++) {
        bool is_small = seed % 2;
        struct graph_recipe recipe = varied_recipe(seed, 20, 2);
        recipe.costs = COSTS_UNBOUNDED;
        struct trial trial =
            trial_of(recipe, is_small ? JB_ALGORITHM_SMALL_DELAYS : JB_ALGORITHM_LARGE_DELAYS,
                     seed % 4 == 1 ? 3 : 0, 0);
        double factor = 1 + seed % 3;
        *(is_small ? &trial.goal.rho : &trial.goal.ratio) = factor;
        trial.goal.joules = 5 + 4 * seed;
        assert_true(keep_ratio(trial).assumes & JB_ASSUMES_MIN_DURATION);

        jb_plan *plan = checked_plan(trial);
        double imposed = longest_delay(trial.graph) * (is_small ? factor : 1 / factor);
        for (jb_task j = 0; j < jb_graph_task_count(trial.graph); j++)
            require_at_most(trial, imposed, task_seconds(plan, j));
        assert_true(has_note(plan, "holds only"));
        jb_plan_free(plan);
        trial_free(trial);
    }
}

static void idle_power_voids_the_ratio(void **state)
{
    (void)state;
    struct trial trial = trial_of(varied_recipe(6, 30, 0), JB_ALGORITHM_LIST, 3, 0.2);
    set_budget(&trial, 0.5);
    assert_true(isnan(figures_of(trial).guarantee));
    trial_free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unlimited_is_optimal),
        cmocka_unit_test(list_keeps_grahams_ratio),
        cmocka_unit_test(two_core_is_optimal),
        cmocka_unit_test(small_delays_keeps_beta),
        cmocka_unit_test(small_delays_keeps_its_ratio_on_few_cores),
        cmocka_unit_test(large_delays_keeps_its_ratio),
        cmocka_unit_test(ratios_hold_at_the_least_energy),
        cmocka_unit_test(an_imposed_duration_makes_the_bound_conditional),
        cmocka_unit_test(idle_power_voids_the_ratio),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
