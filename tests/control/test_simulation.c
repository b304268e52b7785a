/* The controller and rebalancing on virtual time, from fixed seeds. */
#include "tests/runtime/plans.h"
#include "tests/support/graphs.h"
#include "tests/support/noise.h"

enum {
    CORES = 8
};

static const jb_level levels[] = {{900, 0.25, 0}, {1400, 0.5, 0}, {1800, 0.8, 0}, {2400, 1.6, 0}};

static const jb_machine_options *machine_options(int kind)
{
    static const int domains[CORES] = {0, 0, 0, 0, 1, 1, 1, 1};
    static jb_machine_options options;
    options = JB_MACHINE(.cores = CORES, .levels = levels, .level_count = JB_COUNT(levels));
    if (kind == 1)
        options = JB_MACHINE(.cores = CORES);
    options.idle_watts = kind == 2 ? 0.5 : 0;
    options.domains = kind == 3 ? domains : NULL;
    options.switch_seconds = kind >= 3 ? 0.01 : 0;
    return &options;
}

enum {
    MACHINE_KINDS = 5
};

static jb_plan *plan_for(const jb_graph *graph, const jb_machine_options *options, jb_goal goal)
{
    jb_machine *machine;
    jb_plan *plan;
    goal.effort = 0.005;
    assert_ok(jb_machine_new(&machine, options));
    assert_ok(jb_plan_new(&plan, graph, machine, &goal));
    jb_machine_free(machine);
    return plan;
}

static jb_graph *seeded_graph(uint64_t seed)
{
    return make_graph((struct graph_recipe){
        .shape = (enum graph_shape)(seed % SHAPE_COUNT), .tasks = 400, .width = 16, .seed = seed});
}

static jb_segment last_segment(const jb_report *report, jb_task task)
{
    return segment_of(report, task, jb_report_segment_count(report, task) - 1);
}

/* Edges and their delays hold, no core does two things at once, and the work is the true work. */
static void assert_sound(const jb_report *report, const jb_graph *actual)
{
    const double slack = 1e-9 * jb_report_seconds(report);
    for (uint32_t e = 0; e < actual->edges.count; e++) {
        struct jb_edge edge = jb_graph_edge(actual, e);
        jb_segment from = last_segment(report, edge.from);
        jb_segment to = segment_of(report, edge.to, 0);
        assert_at_most(from.end + (from.core == to.core ? 0 : edge.delay), to.start + slack);
    }
    struct placement *stays = test_calloc(actual->task_count, sizeof *stays);
    for (jb_task j = 0; j < actual->task_count; j++) {
        const struct jb_cost *cost = jb_graph_cost(actual, j);
        double work = 0;
        for (size_t k = 0; k < jb_report_segment_count(report, j); k++) {
            jb_segment part = segment_of(report, j, k);
            work += (part.end - part.start) /
                    (cost->memory_bound + (1 - cost->memory_bound) / part.speed);
        }
        assert_true(cost->own || fabs(work - cost->seconds) <= 1e3 * slack);
        jb_segment first = segment_of(report, j, 0);
        stays[j] = (struct placement){j, first.core, first.start, last_segment(report, j).end, 0};
        assert_true(!actual->tasks[j].tie || (uint32_t)first.core + 1 == actual->tasks[j].tie);
        for (jb_task i = 0; i < j; i++)
            assert_true(stays[i].core != first.core || stays[i].end <= first.start + slack ||
                        stays[j].end <= stays[i].start + slack);
    }
    test_free(stays);
}

static jb_report *simulate_wrong(const jb_plan *plan, jb_simulation_options options, double factor,
                                 uint64_t seed)
{
    jb_graph *actual;
    jb_report *report;
    assert_ok(perturb_graph(&actual, plan->graph, factor, 0.3, seed));
    options.actual = actual;
    assert_ok(jb_simulate(plan, &options, &report));
    assert_sound(report, actual);
    jb_graph_free(actual);
    return report;
}

static void exact_costs_give_the_plan(void **state)
{
    (void)state;
    const jb_goal goals[] = {JB_GOAL(.energy_share = 0.85), JB_GOAL(.deadline_share = 1.4),
                             JB_GOAL(.fastest = true)};
    for (int seed = 0; seed < MACHINE_KINDS * COSTS_UNBOUNDED * 2; seed++) {
        jb_graph *graph =
            make_graph((struct graph_recipe){.shape = (enum graph_shape)(seed / 7 % SHAPE_COUNT),
                                             .costs = (enum graph_costs)(seed % COSTS_UNBOUNDED),
                                             .tasks = 60,
                                             .width = 6,
                                             .seed = (uint64_t)seed,
                                             .zero_share = 0.1,
                                             .delay = seed % 4 * 0.4});
        jb_goal goal = goals[seed / 4 % 3];
        goal.best_effort = true;
        jb_plan *plan = plan_for(graph, machine_options(seed % MACHINE_KINDS), goal);
        jb_report *report;
        assert_ok(
            jb_simulate(plan, &JB_SIMULATION(.actual = seed % 4 == 1 ? graph : NULL), &report));
        require(!jb_report_was_steered(report) && jb_report_moved_task_count(report) == 0,
                "seed %d left its plan", seed);
        assert_near(jb_report_seconds(report), jb_plan_seconds(plan), 1e-6);
        assert_near(jb_report_joules(report), jb_plan_joules(plan), 1e-6);
        assert_sound(report, graph);
        jb_report_free(report);
        jb_plan_free(plan);
        jb_graph_free(graph);
    }
}

static double cheapest_at(double seconds, void *arg)
{
    double cheapest = *(const double *)arg;
    return cheapest / seconds + seconds / cheapest;
}

static void a_task_follows_its_clock_past_its_cheapest_speed(void **state)
{
    (void)state;
    double cheapest[] = {4, 2};
    jb_graph *graphs[2];
    for (int k = 0; k < 2; k++) {
        assert_ok(jb_graph_new(&graphs[k]));
        assert_ok(jb_graph_add_task(
            graphs[k], NULL,
            &JB_TASK(.energy = cheapest_at, .energy_arg = &cheapest[k], .min_seconds = 1)));
    }
    jb_plan *plan = plan_for(graphs[0], machine_options(0), JB_GOAL(.deadline = 3));
    jb_report *report;
    assert_ok(jb_simulate(plan, &JB_SIMULATION(.actual = graphs[1], .open_loop = true), &report));
    assert_near(jb_report_seconds(report), 3, 1e-3);
    jb_report_free(report);
    jb_plan_free(plan);
    jb_graph_free(graphs[0]);
    jb_graph_free(graphs[1]);
}

static void a_deficit_is_made_up_and_a_surplus_buys_speed(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 2 * (uint64_t)MACHINE_KINDS; seed++) {
        jb_graph *graph = seeded_graph(seed + seed / MACHINE_KINDS);
        jb_plan *plan = plan_for(graph, machine_options((int)(seed % MACHINE_KINDS)),
                                 JB_GOAL(.energy_share = 0.75));
        for (int is_longer = 0; is_longer < 2; is_longer++) {
            double factor = is_longer ? 1.2 : 0.8;
            jb_report *closed =
                simulate_wrong(plan, JB_SIMULATION(.on_miss = JB_ON_MISS_STOP), factor, seed);
            jb_report *blind = simulate_wrong(
                plan, JB_SIMULATION(.open_loop = true, .no_rebalancing = true), factor, seed);
            assert_at_most(jb_report_joules(closed), 1.005 * jb_plan_budget(plan));
            assert_at_most(0.93 * jb_plan_budget(plan), jb_report_joules(closed));
            assert_true(jb_report_was_steered(closed) && !jb_report_was_steered(blind));
            assert_int_equal(jb_report_moved_task_count(blind), 0);
            assert_true(is_longer ? !jb_report_budget_met(blind)
                                  : jb_report_seconds(closed) < jb_report_seconds(blind));
            jb_report_free(closed);
            jb_report_free(blind);
        }
        jb_plan_free(plan);
        jb_graph_free(graph);
    }
}

/* The last tasks run with nothing behind them that could make up for an overrun. */
static void small_graphs_seldom_overspend(void **state)
{
    (void)state;
    const uint64_t runs = 1000;
    jb_graph *graph =
        make_graph((struct graph_recipe){.shape = SHAPE_WAVEFRONT, .tasks = 16, .width = 4});
    jb_plan *plan = plan_for(graph, machine_options(0), JB_GOAL(.energy_share = 0.75));
    int misses = 0;
    for (uint64_t seed = 0; seed < runs; seed++) {
        jb_report *report = simulate_wrong(plan, JB_SIMULATION(), 1, seed);
        misses += !jb_report_budget_met(report);
        jb_report_free(report);
    }
    assert_in_range(misses, 0, 7);
    jb_plan_free(plan);
    jb_graph_free(graph);
}

static void a_deadline_is_kept_and_spare_time_saves_energy(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 2 * (uint64_t)MACHINE_KINDS; seed++) {
        jb_graph *graph = seeded_graph(seed + seed / MACHINE_KINDS);
        jb_plan *plan = plan_for(graph, machine_options((int)(seed % MACHINE_KINDS)),
                                 JB_GOAL(.deadline_share = 1.7));
        jb_report *late =
            simulate_wrong(plan, JB_SIMULATION(.on_miss = JB_ON_MISS_STOP), 1.2, seed);
        jb_report *early = simulate_wrong(plan, JB_SIMULATION(), 0.6, seed);
        jb_report *blind = simulate_wrong(plan, JB_SIMULATION(.open_loop = true), 0.6, seed);
        assert_at_most(jb_report_seconds(late), 1.005 * jb_plan_deadline(plan));
        assert_true(jb_report_deadline_met(early));
        assert_at_most(jb_report_joules(early), jb_report_joules(blind));
        jb_report_free(late);
        jb_report_free(early);
        jb_report_free(blind);
        jb_plan_free(plan);
        jb_graph_free(graph);
    }
}

static void the_meter_corrects_a_wrong_machine_for_every_kind_of_curve(void **state)
{
    (void)state;
    jb_level hungry[JB_COUNT(levels)];
    for (size_t k = 0; k < JB_COUNT(levels); k++)
        hungry[k] = (jb_level){levels[k].mhz, levels[k].watts * (1.1 + 0.05 * (double)k), 0};
    jb_machine *machine;
    assert_ok(
        jb_machine_new(&machine, &JB_MACHINE(.levels = hungry, .level_count = JB_COUNT(hungry))));
    for (enum graph_costs costs = 0; costs < COSTS_UNBOUNDED; costs++) {
        jb_graph *graph = make_graph((struct graph_recipe){.shape = SHAPE_LAYERED,
                                                           .costs = costs,
                                                           .tasks = 400,
                                                           .width = 12,
                                                           .seed = costs,
                                                           .zero_share = 0.05,
                                                           .delay = 0.3 * costs});
        jb_plan *plan = plan_for(graph, machine_options(0), JB_GOAL(.energy_share = 0.75));
        jb_report *report =
            simulate_wrong(plan, JB_SIMULATION(.actual_machine = machine), 1, costs);
        assert_near(jb_report_joules(report), 0.98 * jb_plan_budget(plan), 0.025);
        jb_report_free(report);
        jb_plan_free(plan);
        jb_graph_free(graph);
    }
    jb_machine_free(machine);
}

static void a_lost_goal_ends_cheaply_or_stops(void **state)
{
    (void)state;
    jb_graph *graph = seeded_graph(1);
    jb_graph *actual;
    double least;
    assert_ok(perturb_graph(&actual, graph, 3, 0.3, 1));
    for (int is_deadline = 0; is_deadline < 2; is_deadline++) {
        jb_plan *plan =
            plan_for(graph, machine_options(0),
                     is_deadline ? JB_GOAL(.deadline_share = 1.2) : JB_GOAL(.energy_share = 0.7));
        jb_report *report;
        assert_ok(joules_between(&least, actual, plan->machine, is_deadline));
        assert_ok(jb_simulate(plan, &JB_SIMULATION(.actual = actual), &report));
        assert_false(jb_report_budget_met(report) && jb_report_deadline_met(report));
        assert_near(jb_report_joules(report), least, 0.03);
        jb_report_free(report);

        assert_fails(jb_simulate(plan, &JB_SIMULATION(.actual = actual, .on_miss = JB_ON_MISS_STOP),
                                 &report),
                     JB_ERROR_MISSED, "could not be kept");
        assert_int_equal(jb_report_task_outcome(report, 399), JB_OUTCOME_NOT_RUN);
        assert_false(jb_report_budget_met(report) && jb_report_deadline_met(report));
        assert_at_most(jb_report_joules(report), jb_plan_joules(plan) / 2);
        jb_report_free(report);
        jb_plan_free(plan);
    }
    jb_graph_free(actual);
    jb_graph_free(graph);
}

static void rebalancing_saves_time_and_leaves_tied_tasks(void **state)
{
    (void)state;
    jb_graph *graph = seeded_graph(SHAPE_LAYERED);
    for (jb_task j = 0; j < graph->task_count; j += 9)
        assert_ok(jb_graph_tie_task(graph, j, (int)(j % CORES)));
    jb_plan *plan = plan_for(graph, machine_options(0), JB_GOAL(.fastest = true));
    jb_report *moved = simulate_wrong(plan, JB_SIMULATION(), 1, 5);
    jb_report *kept = simulate_wrong(plan, JB_SIMULATION(.no_rebalancing = true), 1, 5);
    assert_true(jb_report_moved_task_count(moved) > 0);
    assert_at_most(jb_report_seconds(moved), 0.95 * jb_report_seconds(kept));
    jb_report_free(moved);
    jb_report_free(kept);
    jb_plan_free(plan);
    jb_graph_free(graph);
}

/* Two truths that differ only in one late task give the same run until that task starts. */
static void the_controller_does_not_see_ahead(void **state)
{
    (void)state;
    const jb_task late = 300;
    jb_graph *graph = seeded_graph(SHAPE_LAYERED);
    jb_plan *plan = plan_for(graph, machine_options(1), JB_GOAL(.energy_share = 0.7));
    jb_graph *actual;
    jb_report *reports[2];
    assert_ok(perturb_graph(&actual, graph, 1.1, 0.3, 2));
    for (int k = 0; k < 2; k++) {
        assert_ok(jb_simulate(plan, &JB_SIMULATION(.actual = actual), &reports[k]));
        jb_graph_edit_profile(actual, late)->cost.seconds *= 20;
    }
    int compared = 0;
    for (jb_task j = 0; j < graph->task_count; j++) {
        if (last_segment(reports[0], j).end > last_segment(reports[0], late).start)
            continue;
        assert_true(last_segment(reports[0], j).end == last_segment(reports[1], j).end);
        compared++;
    }
    assert_true(compared > 200 && jb_report_budget_met(reports[1]));
    jb_report_free(reports[0]);
    jb_report_free(reports[1]);
    jb_graph_free(actual);
    jb_plan_free(plan);
    jb_graph_free(graph);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_costs_give_the_plan),
        cmocka_unit_test(a_task_follows_its_clock_past_its_cheapest_speed),
        cmocka_unit_test(a_deficit_is_made_up_and_a_surplus_buys_speed),
        cmocka_unit_test(small_graphs_seldom_overspend),
        cmocka_unit_test(a_deadline_is_kept_and_spare_time_saves_energy),
        cmocka_unit_test(the_meter_corrects_a_wrong_machine_for_every_kind_of_curve),
        cmocka_unit_test(a_lost_goal_ends_cheaply_or_stops),
        cmocka_unit_test(rebalancing_saves_time_and_leaves_tied_tasks),
        cmocka_unit_test(the_controller_does_not_see_ahead),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
