/* Graphs that are too large for the interior-point method to be the first choice. */
#include "solver/curve/curves.h"
#include "solver/schedule/bands.h"
#include "tests/solver/planning.h"

/* The tighter gap takes the interior-point method, so the two methods check each other. */
static void solve_both_ways(struct trial trial, struct figures *quick, struct figures *exact)
{
    *quick = figures_of(trial);
    require_at_most(trial, quick->gap, 1e-3);
    trial.goal.gap = 1e-4;
    *exact = figures_of(trial);
}

static void ascent_agrees_with_the_interior_point_method(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 12; seed++) {
        struct graph_recipe recipe = {.shape = seed % 2 ? SHAPE_LAYERED : SHAPE_FORK_JOIN,
                                      .costs = seed / 2,
                                      .tasks = 1100,
                                      .width = 20,
                                      .seed = seed,
                                      .zero_share = seed % 3 * 0.05};
        struct trial trial = trial_of(recipe, JB_ALGORITHM_UNLIMITED, 0, seed % 4 == 3);
        if (seed % 3 == 1)
            trial.goal.deadline_share = 1.3;
        else
            set_budget(&trial, 0.2);
        struct figures quick;
        struct figures exact;
        solve_both_ways(trial, &quick, &exact);
        require_near(trial, quick.seconds, exact.seconds, 1.2e-3);
        require_near(trial, quick.joules, exact.joules, 1.2e-3);
        trial_free(trial);
    }
}

/* Rounding makes the schedules differ, so it is the programs' values that are compared. */
static void ascent_spares_delays_as_the_interior_point_method_does(void **state)
{
    (void)state;
    const enum graph_shape shapes[] = {SHAPE_LAYERED, SHAPE_WAVEFRONT, SHAPE_FORK_JOIN};
    for (uint32_t seed = 0; seed < 4; seed++) {
        struct graph_recipe recipe = {
            .shape = shapes[seed % 3], .tasks = 1100, .width = 12, .seed = seed, .delay = 0.9};
        struct trial trial = trial_of(recipe, JB_ALGORITHM_SMALL_DELAYS, 12, seed == 2);
        if (seed == 0)
            trial.goal.fastest = true;
        else if (seed == 3)
            trial.goal.deadline = 450;
        else
            set_budget(&trial, 0.2);
        struct figures quick;
        struct figures exact;
        solve_both_ways(trial, &quick, &exact);
        if (seed == 3)
            require_near(trial, quick.energy_bound, exact.energy_bound, 1.2e-3);
        else
            require_near(trial, quick.bound, exact.bound, 1.2e-3);
        trial_free(trial);
    }
}

/* One path proves it, far more closely than the default gap that an iteration would stop at. */
static void a_budget_of_the_least_joules_is_solved_as_full_speed_is(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 6; seed++) {
        struct graph_recipe recipe = {
            .shape = SHAPE_WAVEFRONT, .costs = seed, .tasks = 1100, .width = 30, .seed = seed};
        struct trial trial = trial_of(recipe, JB_ALGORITHM_UNLIMITED, 0, 0);
        struct jb_curves curves;
        assert_ok(jb_curves_init(&curves, trial.graph, trial.machine, 0));
        trial.goal.joules = curves.least_joules;
        jb_curves_free(&curves);
        struct figures figures = figures_of(trial);
        require_near(trial, figures.bound, figures.seconds, 5e-5);
        trial_free(trial);
    }
}

static void a_lean_bound_counts_delays(void **state)
{
    (void)state;
    double bounds[2];
    for (int k = 0; k < 2; k++) {
        struct graph_recipe recipe = {
            .shape = SHAPE_LAYERED, .tasks = 31000, .width = 20, .delay = k > 0 ? 0.9 : 1e-9};
        struct trial trial = trial_of(recipe, JB_ALGORITHM_AUTO, 64, 0);
        trial.goal = JB_GOAL(.fastest = true, .cores = 64, .effort = 0.01);
        bounds[k] = figures_of(trial).bound;
        trial_free(trial);
    }
    assert_at_most(1.01 * bounds[0], bounds[1]);
}

static void a_lean_plan_stays_near_its_bound(void **state)
{
    (void)state;
    const struct graph_recipe recipes[] = {
        {.width = 80, .seed = 0, .decades = 1},
        {.width = 80, .seed = 1, .decades = 1},
        {.width = 80, .seed = 4, .zero_share = 0.3},
        {.width = 64, .seed = 7, .decades = 0.8, .is_stencil = true}};
    for (size_t k = 0; k < JB_COUNT(recipes); k++) {
        struct graph_recipe recipe = recipes[k];
        recipe.shape = SHAPE_LAYERED;
        recipe.tasks = 31000;
        struct trial trial = trial_of(recipe, JB_ALGORITHM_AUTO, 64, 0);
        trial.goal = JB_GOAL(.energy_share = k == 0 ? 0.4 : 0.6, .cores = 64, .effort = 0.01);
        struct figures figures = figures_of(trial);
        require_at_most(trial, figures.seconds, 1.05 * figures.bound);
        trial_free(trial);
    }
}

/* Its cells come row by row or column by column, which must make no difference. */
static void a_lean_pipeline_stays_near_its_bound(void **state)
{
    (void)state;
    const uint32_t widths[] = {16, 6000};
    for (size_t k = 0; k < JB_COUNT(widths); k++) {
        struct graph_recipe recipe = {.shape = SHAPE_WAVEFRONT, .tasks = 96000, .width = widths[k]};
        struct trial trial = trial_of(recipe, JB_ALGORITHM_AUTO, 64, 0);
        trial.goal = JB_GOAL(.energy_share = 0.55, .cores = 64, .effort = 0.01);
        struct figures figures = figures_of(trial);
        require_at_most(trial, figures.seconds, 1.012 * figures.bound);
        trial_free(trial);
    }
}

enum {
    SIDE = 100
};

/* Its cells are added row by row, or else diagonal by diagonal. */
static jb_graph *tiny_wavefront(bool by_rows)
{
    static jb_task task_at[SIDE][SIDE];
    jb_graph *graph;
    assert_ok(jb_graph_new(&graph));
    for (int outer = 0; outer < 2 * SIDE; outer++) {
        for (int column = 0; column < SIDE; column++) {
            int row = by_rows ? outer : outer - column;
            if (row < 0 || row >= SIDE)
                continue;
            jb_task *task = &task_at[row][column];
            assert_ok(jb_graph_add_task(graph, task, &JB_TASK(.seconds = 1e-8)));
            assert_ok(column > 0 ? jb_graph_add_edge(graph, task[-1], *task, 0) : 0);
            assert_ok(row > 0 ? jb_graph_add_edge(graph, task_at[row - 1][column], *task, 0) : 0);
        }
    }
    return graph;
}

static void tiny_tasks_seldom_wait_for_another_core(void **state)
{
    (void)state;
    for (int by_rows = 0; by_rows < 2; by_rows++) {
        struct trial trial = {tiny_wavefront(by_rows), make_machine(MACHINE_CUBIC, 0),
                              JB_GOAL(.fastest = true, .cores = 2), 0};
        jb_plan *plan = checked_plan(trial);
        static uint32_t cores[SIDE * SIDE];
        for (jb_task j = 0; j < SIDE * SIDE; j++)
            cores[j] = (uint32_t)jb_plan_segments(plan, j, NULL)->core;
        double crossings = jb_count_crossings((struct jb_order){NULL, cores}, &plan->graph->dag);
        /* Rows cross once each, and the second core starts half a row late. */
        assert_at_most(crossings, (by_rows ? 1.0 : 4.0) * SIDE);
        require_at_most(trial, plan->makespan, (1 + 1.0 / SIDE) * plan->lower_bound);
        jb_plan_free(plan);
        trial_free(trial);
    }
}

static void a_fastest_plan_slows_tasks_only_where_that_repays_the_planning(void **state)
{
    (void)state;
    for (int is_tiny = 0; is_tiny < 2; is_tiny++) {
        struct trial trial = {NULL, make_machine(MACHINE_CUBIC, 0),
                              JB_GOAL(.fastest = true, .cores = 2), 0};
        double seconds = is_tiny ? 1e-8 : 1;
        assert_ok(jb_graph_new(&trial.graph));
        for (jb_task j = 0; j <= 2 * SIDE; j++) {
            assert_ok(jb_graph_add_task(trial.graph, NULL,
                                        &JB_TASK(.seconds = (j > 0 ? 1 : 4 * SIDE) * seconds)));
            assert_ok(j > 1 ? jb_graph_add_edge(trial.graph, j - 1, j, 0) : 0);
        }
        jb_plan *plan = checked_plan(trial);
        require_near(trial, task_seconds(plan, 1), (is_tiny ? 1 : 2) * seconds, 0.05);
        jb_plan_free(plan);
        trial_free(trial);
    }
}

/* The first rows promise a pipeline, but a long chain follows that only one core can work on. */
static void rows_that_mislead_are_not_taken(void **state)
{
    (void)state;
    struct trial trial = {NULL, make_machine(MACHINE_CUBIC, 0),
                          JB_GOAL(.fastest = true, .cores = 2), 0};
    assert_ok(jb_graph_new(&trial.graph));
    for (jb_task j = 0; j < 2 * SIDE * SIDE; j++) {
        bool starts_row = j <= SIDE * SIDE && j % SIDE == 0;
        assert_ok(jb_graph_add_task(trial.graph, NULL, &JB_TASK(.seconds = 1e-7)));
        assert_ok(starts_row ? 0 : jb_graph_add_edge(trial.graph, j - 1, j, 0));
    }
    struct figures figures = figures_of(trial);
    require_at_most(trial, figures.seconds, 1.01 * figures.bound);
    trial_free(trial);
}

static int stop_at_once(const jb_planning_state *state, void *calls)
{
    assert_non_null(state->stage);
    ++*(int *)calls;
    return 1;
}

static void the_callback_ends_planning_with_a_valid_plan(void **state)
{
    (void)state;
    struct trial trial = trial_of(varied_recipe(1, 200, 2), JB_ALGORITHM_AUTO, 5, 0);
    int calls = 0;
    trial.goal = JB_GOAL(.energy_share = 0.8, .cores = 5, .effort = 1e6, .progress = stop_at_once,
                         .progress_arg = &calls);
    jb_plan *plan = checked_plan(trial);
    assert_int_equal(calls, 1);
    assert_true(has_note(plan, "interrupted"));
    jb_plan_free(plan);
    trial_free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ascent_agrees_with_the_interior_point_method),
        cmocka_unit_test(ascent_spares_delays_as_the_interior_point_method_does),
        cmocka_unit_test(a_budget_of_the_least_joules_is_solved_as_full_speed_is),
        cmocka_unit_test(a_lean_bound_counts_delays),
        cmocka_unit_test(a_lean_plan_stays_near_its_bound),
        cmocka_unit_test(a_lean_pipeline_stays_near_its_bound),
        cmocka_unit_test(tiny_tasks_seldom_wait_for_another_core),
        cmocka_unit_test(a_fastest_plan_slows_tasks_only_where_that_repays_the_planning),
        cmocka_unit_test(rows_that_mislead_are_not_taken),
        cmocka_unit_test(the_callback_ends_planning_with_a_valid_plan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
