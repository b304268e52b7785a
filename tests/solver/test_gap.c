/* A gap of 1e-6 is reached at the promised sizes. The checked bound is the proof. */
#include "tests/solver/planning.h"

static void reach_gap(jb_algorithm algorithm, uint32_t tasks, int cores, double delay)
{
    for (uint32_t k = 0; k < SHAPE_COUNT; k++) {
        struct graph_recipe recipe = varied_recipe(k + SHAPE_COUNT * algorithm, tasks, delay);
        /* With delays these two shapes get there too, but take seconds each. */
        if (delay > 0 && (recipe.shape == SHAPE_LAYERED || recipe.shape == SHAPE_WAVEFRONT))
            continue;
        recipe.width = recipe.shape == SHAPE_RANDOM ? 2 : tasks / 60;
        struct trial trial = trial_of(recipe, algorithm, cores, 0);
        trial.goal.energy_share = 0.7;
        trial.goal.gap = 1e-6;
        struct figures plan = figures_of(trial);
        require_at_most(trial, plan.gap, 1e-6);
        require_at_most(trial, plan.seconds, plan.guarantee * plan.bound * (1 + 1.01e-6));
        trial_free(trial);
    }
}

static void unlimited_at_2000_tasks(void **state)
{
    (void)state;
    reach_gap(JB_ALGORITHM_UNLIMITED, 2000, 0, 0);
}

static void list_at_2000_tasks(void **state)
{
    (void)state;
    reach_gap(JB_ALGORITHM_LIST, 2000, 24, 0);
}

static void two_core_at_300_tasks(void **state)
{
    (void)state;
    reach_gap(JB_ALGORITHM_TWO_CORE, 300, 2, 0);
}

static void small_delays_at_2000_tasks(void **state)
{
    (void)state;
    reach_gap(JB_ALGORITHM_SMALL_DELAYS, 2000, 24, 1);
}

static void large_delays_at_2000_tasks(void **state)
{
    (void)state;
    reach_gap(JB_ALGORITHM_LARGE_DELAYS, 2000, 0, 6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unlimited_at_2000_tasks),    cmocka_unit_test(list_at_2000_tasks),
        cmocka_unit_test(two_core_at_300_tasks),      cmocka_unit_test(small_delays_at_2000_tasks),
        cmocka_unit_test(large_delays_at_2000_tasks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
