/* Each named algorithm's bound is the value of its program, as GLPK finds it. */
#include "tests/solver/reference.h"

static const double gap = 1e-6;
static const double tolerance = 3e-6;

static void compare(struct trial trial, struct program program)
{
    struct figures plan = figures_of(trial);
    double value = reference_value(trial, program);
    bool has_deadline = trial.goal.deadline > 0;
    double bound = has_deadline ? plan.energy_bound : plan.bound;
    require_near(trial, bound, value, tolerance);
    require_at_most(trial, plan.gap, gap);
    if (trial.goal.algorithm == JB_ALGORITHM_UNLIMITED || program.kind == PROGRAM_PAIRS) {
        double achieved = has_deadline ? plan.joules : plan.seconds;
        require_near(trial, achieved, value, tolerance);
    }
}

/* At full speed, within a budget and within a deadline; with and without idle power. */
static void compare_goals(jb_algorithm algorithm, int cores, double delay)
{
    for (uint32_t seed = 0; seed < 30; seed++) {
        struct trial trial = trial_of(varied_recipe(seed, 6 + seed % 7, delay), algorithm, cores,
                                      seed % 7 < 3 ? 0.3 : 0);
        struct program program = {
            .kind = algorithm == JB_ALGORITHM_TWO_CORE ? PROGRAM_PAIRS : PROGRAM_PRECEDENCE,
            .ratio = fmax(1, longest_delay(trial.graph) / shortest_task(trial.graph))};
        trial.goal.gap = gap;
        struct trial fastest = trial;
        fastest.goal.fastest = true;
        compare(fastest, program);

        struct trial timed = trial;
        timed.goal.deadline = figures_of(fastest).seconds * (1.05 + 0.2 * (seed % 4));
        compare(timed, program);

        set_budget(&trial, 0.1 + 0.25 * (seed % 4));
        compare(trial, program);
        trial_free(trial);
    }
}

static void unlimited_solves_program_2_1(void **state)
{
    (void)state;
    compare_goals(JB_ALGORITHM_UNLIMITED, 0, 0);
}

static void list_solves_program_2_1_with_its_load(void **state)
{
    (void)state;
    compare_goals(JB_ALGORITHM_LIST, 3, 0);
}

static void two_core_solves_programs_2_8_and_2_9(void **state)
{
    (void)state;
    compare_goals(JB_ALGORITHM_TWO_CORE, 2, 0);
}

static void small_delays_solves_program_3_1(void **state)
{
    (void)state;
    compare_goals(JB_ALGORITHM_SMALL_DELAYS, 0, 1);
}

static void small_delays_solves_program_3_1_with_its_load(void **state)
{
    (void)state;
    compare_goals(JB_ALGORITHM_SMALL_DELAYS, 2, 1);
}

static void large_delays_solves_program_3_1_with_scaled_delays(void **state)
{
    (void)state;
    compare_goals(JB_ALGORITHM_LARGE_DELAYS, 0, 8);
}

static void rho_and_ratio_impose_constraint_7(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 20; seed++) {
        bool is_small = seed % 2;
        struct graph_recipe recipe = varied_recipe(seed, 12, is_small ? 1.5 : 9);
        recipe.costs = seed % 4 < 2 ? COSTS_UNBOUNDED : COSTS_POWER_LAW;
        struct trial trial = trial_of(
            recipe, is_small ? JB_ALGORITHM_SMALL_DELAYS : JB_ALGORITHM_LARGE_DELAYS, 0, 0);
        trial.goal.gap = gap;
        trial.goal.joules = 12;
        *(is_small ? &trial.goal.rho : &trial.goal.ratio) = is_small ? 2 : 3;
        double min_seconds = longest_delay(trial.graph) * (is_small ? 2 : 1.0 / 3);
        compare(trial, (struct program){.ratio = trial.goal.ratio, .min_seconds = min_seconds});
        trial_free(trial);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unlimited_solves_program_2_1),
        cmocka_unit_test(list_solves_program_2_1_with_its_load),
        cmocka_unit_test(two_core_solves_programs_2_8_and_2_9),
        cmocka_unit_test(small_delays_solves_program_3_1),
        cmocka_unit_test(small_delays_solves_program_3_1_with_its_load),
        cmocka_unit_test(large_delays_solves_program_3_1_with_scaled_delays),
        cmocka_unit_test(rho_and_ratio_impose_constraint_7),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
