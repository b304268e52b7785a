/* Plans for clocks that are shared, or that take time to switch. */
#include "solver/base/numeric.h"
#include "tests/solver/planning.h"

enum {
    MOST_CORES = 8
};

static const jb_level two_levels[] = {{.mhz = 1000, .watts = 1}, {.mhz = 2000, .watts = 8}};

static jb_machine *with_clocks(const jb_machine *model, int cores, int per_domain,
                               double switch_seconds)
{
    int domains[MOST_CORES];
    for (int core = 0; core < cores; core++)
        domains[core] = core / per_domain;
    jb_machine_options options =
        JB_MACHINE(.cores = cores, .levels = two_levels, .level_count = JB_COUNT(two_levels),
                   .switch_seconds = switch_seconds, .domains = per_domain > 1 ? domains : NULL);
    if (model) {
        options.level_count = model->level_count;
        options.levels = model->level_count > 0 ? model->levels : NULL;
        options.idle_watts = model->idle_watts;
    }
    jb_machine *machine;
    assert_ok(jb_machine_new(&machine, &options));
    return machine;
}

static size_t segment_count(const jb_plan *plan)
{
    return plan->first_segment[plan->graph->task_count];
}

/* Every pair of segments, without the checker's sweep. */
static void assert_clocks_are_obeyed(const jb_plan *plan, int per_domain)
{
    const jb_segment *end = plan->segments + segment_count(plan);
    for (const jb_segment *a = plan->segments; a < end; a++)
        for (const jb_segment *b = a + 1; b < end; b++)
            if (a->core / per_domain == b->core / per_domain && a->speed != b->speed &&
                a->end > a->start && b->end > b->start)
                assert_at_most(plan->machine->switch_seconds,
                               fmax(a->start - b->end, b->start - a->end));
}

static void a_long_task_pays_for_one_switch_mid_way(void **state)
{
    (void)state;
    struct trial trial = {graph_of((double[]){10}, 1, NULL), with_clocks(NULL, 1, 1, 0.01),
                          JB_GOAL(.joules = 50), 0};
    jb_plan *plan = checked_plan(trial);
    assert_int_equal(segment_count(plan), 2);
    assert_near(plan->segments[1].start - plan->segments[0].end, 0.01, 1e-9);
    assert_near(plan->makespan, 15.01, 2e-4);
    assert_true(isnan(plan->guarantee));
    jb_plan_free(plan);
    trial_free(trial);
}

static void short_tasks_share_a_level(void **state)
{
    (void)state;
    struct trial trial = {NULL, with_clocks(NULL, 1, 1, 0.1), JB_GOAL(.joules = 50), 0};
    assert_ok(jb_graph_new(&trial.graph));
    for (int k = 0; k < 1000; k++)
        assert_ok(jb_graph_add_task(trial.graph, NULL, &JB_TASK(.seconds = 0.01)));
    jb_plan *plan = checked_plan(trial);
    assert_near(plan->makespan, 15.1, 1e-3);
    assert_at_most(segment_count(plan), (size_t)1001);
    jb_plan_free(plan);
    trial_free(trial);
}

/* With its own clock the short task would run slowly, for 2 J in place of 8. */
static void a_shared_clock_drags_a_task_along(void **state)
{
    (void)state;
    for (int per_domain = 1; per_domain <= 2; per_domain++) {
        struct trial trial = {graph_of((double[]){2, 1}, 2, NULL),
                              with_clocks(NULL, 2, per_domain, 0), JB_GOAL(.fastest = true), 0};
        struct figures figures = figures_of(trial);
        assert_near(figures.seconds, 2, 1e-9);
        assert_near(figures.joules, per_domain == 1 ? 18.0 : 24.0, 1e-3);
        trial_free(trial);
    }
}

static void few_tasks_get_clocks_of_their_own(void **state)
{
    (void)state;
    struct trial trial = {graph_of((double[]){2, 1}, 2, NULL), with_clocks(NULL, 4, 2, 0),
                          JB_GOAL(.fastest = true), 0};
    assert_near(figures_of(trial).joules, 18, 1e-3);
    trial_free(trial);
}

static void every_kind_of_plan_obeys_the_clocks(void **state)
{
    (void)state;
    const double switches[] = {0, 1e-4, 0.05, 5};
    for (uint32_t seed = 0; seed < 2 * EVERY_PAIRING; seed++) {
        int cores = 2 + (int)(seed % 7);
        int per_domain = 1 + (int)(seed / 7) % cores;
        struct trial trial = trial_of(varied_recipe(seed, 24, seed % 3 == 0), JB_ALGORITHM_AUTO,
                                      cores, seed % 4 == 1 ? 0.2 : 0);
        jb_machine *ideal = trial.machine;
        trial.machine = with_clocks(ideal, cores, per_domain, switches[seed / 2 % 4]);
        trial.goal = JB_GOAL(.fastest = true, .effort = 0.002);
        struct figures fastest = figures_of(trial);
        trial.goal.fastest = false;
        trial.goal.deadline = 1.5 * fastest.seconds;
        jb_plan *plan = checked_plan(trial);
        assert_clocks_are_obeyed(plan, per_domain);
        trial.goal.deadline = 0;
        trial.goal.joules = 1.1 * fmax(plan->energy, (plan->energy + fastest.joules) / 2);
        jb_plan_free(plan);
        plan = checked_plan(trial);
        assert_clocks_are_obeyed(plan, per_domain);
        jb_plan_free(plan);
        jb_machine_free(ideal);
        trial_free(trial);
    }
}

static void quick_switches_cost_next_to_nothing(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < SHAPE_COUNT; seed++) {
        struct graph_recipe recipe = {.shape = seed, .tasks = 60, .width = 5, .seed = seed};
        struct trial trial = {make_graph(recipe), with_clocks(NULL, 4, 1, 0),
                              JB_GOAL(.energy_share = 0.6, .algorithm = JB_ALGORITHM_LIST), seed};
        double ideal = figures_of(trial).seconds;
        jb_machine_free(trial.machine);
        trial.machine = with_clocks(NULL, 4, 1, 1e-4);
        require_at_most(trial, figures_of(trial).seconds, 1.002 * ideal);
        trial_free(trial);
    }
}

static void the_checker_holds_an_ideal_plan_to_real_clocks(void **state)
{
    (void)state;
    struct trial trial = {graph_of((double[]){4, 1}, 2, NULL), with_clocks(NULL, 2, 1, 0),
                          JB_GOAL(.fastest = true), 0};
    jb_plan *plan = checked_plan(trial);
    plan->machine->domains = (int[]){0, 0};
    assert_fails(jb_plan_check(plan), JB_ERROR_CHECK, "share a clock");
    jb_plan_free(plan);

    trial.goal = JB_GOAL(.joules = 24);
    plan = checked_plan(trial);
    plan->machine->switch_seconds = 1e-3;
    assert_fails(jb_plan_check(plan), JB_ERROR_CHECK, "switch_seconds");
    jb_plan_free(plan);
    trial_free(trial);
}

static void two_core_names_its_assumption(void **state)
{
    (void)state;
    struct trial trial = {graph_of((double[]){1}, 1, NULL), with_clocks(NULL, 2, 2, 0),
                          JB_GOAL(.fastest = true, .algorithm = JB_ALGORITHM_TWO_CORE), 0};
    jb_plan *plan;
    assert_fails(jb_plan_new(&plan, trial.graph, trial.machine, &trial.goal), JB_ERROR_INVALID,
                 "its own clock");
    trial_free(trial);
}

static void a_frontier_pays_for_its_switches(void **state)
{
    (void)state;
    struct trial trial = {graph_of((double[]){10}, 1, NULL), with_clocks(NULL, 1, 1, 0.1), {0}, 0};
    jb_frontier *frontier;
    assert_ok(jb_frontier_new(&frontier, trial.graph, trial.machine, NULL, 3));
    const jb_frontier_point *points = jb_frontier_points(frontier, NULL);
    assert_near(points[0].seconds, 20, 1e-9);
    assert_near(points[1].seconds, 15.1, 2e-4);
    assert_near(points[1].lower_bound, 15, 1e-3);
    assert_near(points[2].seconds, 10, 1e-9);
    jb_frontier_free(frontier);
    trial_free(trial);
}

/* With times that are all multiples of a switch, some task arrives just as a switch ends. */
static void a_switch_is_not_taken_back_as_it_ends(void **state)
{
    (void)state;
    const double switch_seconds = 1.0 / 64;
    jb_machine *model = make_machine(MACHINE_CONVEX, 0);
    for (uint32_t seed = 0; seed < 20; seed++) {
        struct trial trial = {NULL, with_clocks(model, 2, 2, switch_seconds),
                              JB_GOAL(.deadline_share = 1.01 + 0.01 * (seed % 4), .effort = 0.05),
                              seed};
        uint64_t random = seed;
        assert_ok(jb_graph_new(&trial.graph));
        for (jb_task j = 0; j < 150; j++) {
            double memory_bound = (double)(jb_random_bits(&random) % 3) / 2;
            assert_ok(jb_graph_add_task(trial.graph, NULL,
                                        &JB_TASK(.seconds = 1, .memory_bound = memory_bound)));
            for (int k = 0; j >= 3 && k < 2; k++) {
                jb_task before = j / 3 * 3 - 3 + (jb_task)(jb_random_bits(&random) % 3);
                assert_ok(
                    jb_graph_add_edge(trial.graph, before, j, (1 + seed % 5) * switch_seconds));
            }
        }
        jb_plan *plan = checked_plan(trial);
        assert_clocks_are_obeyed(plan, 2);
        jb_plan_free(plan);
        trial_free(trial);
    }
    jb_machine_free(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_task_pays_for_one_switch_mid_way),
        cmocka_unit_test(short_tasks_share_a_level),
        cmocka_unit_test(a_shared_clock_drags_a_task_along),
        cmocka_unit_test(few_tasks_get_clocks_of_their_own),
        cmocka_unit_test(every_kind_of_plan_obeys_the_clocks),
        cmocka_unit_test(quick_switches_cost_next_to_nothing),
        cmocka_unit_test(the_checker_holds_an_ideal_plan_to_real_clocks),
        cmocka_unit_test(two_core_names_its_assumption),
        cmocka_unit_test(a_frontier_pays_for_its_switches),
        cmocka_unit_test(a_switch_is_not_taken_back_as_it_ends),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
