/*
 * Under one exponent a series-parallel graph acts as a single task: works add in series, and add
 * as an alpha-norm side by side. That task takes (work^alpha / joules)^(1 / (alpha - 1)) seconds.
 */
#include "tests/solver/planning.h"

static const double works[] = {2, 0.5, 3, 1.25, 7, 0.1};
static const double alphas[] = {1.5, 2, 3, 4.5};
static const double tolerance = 2e-6;

enum {
    TASKS = JB_COUNT(works)
};

struct law {
    double work;
    double alpha;
};

struct network {
    struct law laws[TASKS];
    struct law whole;
    bool is_fork;
    bool uses_callbacks;
};

static double law_joules(double seconds, void *arg)
{
    const struct law *law = arg;
    return pow(law->work, law->alpha) / pow(seconds, law->alpha - 1);
}

static double law_seconds(struct law law, double joules)
{
    return pow(pow(law.work, law.alpha) / joules, 1 / (law.alpha - 1));
}

/* A chain, or a fork from the first task to all the others. */
static struct trial build(struct network *network, jb_algorithm algorithm, double idle_watts)
{
    jb_graph *graph = graph_of(NULL, 0, NULL);
    double alpha = network->whole.alpha;
    double norm = network->is_fork ? alpha : 1;
    double rest = 0;
    for (jb_task j = 0; j < TASKS; j++) {
        network->laws[j] = (struct law){works[j], alpha};
        assert_ok(
            jb_graph_add_task(graph, NULL,
                              network->uses_callbacks
                                  ? &JB_TASK(.energy = law_joules, .energy_arg = &network->laws[j])
                                  : &JB_TASK(.work = works[j], .alpha = alpha)));
        if (j > 0) {
            assert_ok(jb_graph_add_edge(graph, network->is_fork ? 0 : j - 1, j, 0));
            rest += pow(works[j], norm);
        }
    }
    network->whole.work = works[0] + pow(rest, 1 / norm);
    int cores = algorithm == JB_ALGORITHM_TWO_CORE ? 2 : TASKS;
    return (struct trial){graph, make_machine(MACHINE_CUBIC, idle_watts),
                          JB_GOAL(.cores = cores, .algorithm = algorithm, .gap = 1e-6), 0};
}

static void for_each_network(void (*test)(struct trial, struct law), double idle_watts)
{
    for (uint32_t k = 0; k < 4 * JB_COUNT(alphas); k++) {
        for (jb_algorithm algorithm = 0; jb_algorithm_name(algorithm); algorithm++) {
            struct network network = {
                .whole.alpha = alphas[k / 4], .is_fork = k & 1, .uses_callbacks = k & 2};
            if (algorithm == JB_ALGORITHM_TWO_CORE && network.is_fork)
                continue;
            struct trial trial = build(&network, algorithm, idle_watts);
            trial.seed = k;
            test(trial, network.whole);
            trial_free(trial);
        }
    }
}

static void spend_budgets(struct trial trial, struct law whole)
{
    const double budgets[] = {0.01, 5, 3000};
    for (size_t k = 0; k < JB_COUNT(budgets); k++) {
        trial.goal.joules = budgets[k];
        struct figures plan = figures_of(trial);
        require_near(trial, plan.seconds, law_seconds(whole, budgets[k]), tolerance);
        require_near(trial, plan.bound, law_seconds(whole, budgets[k]), tolerance);
    }
}

static void meet_deadlines(struct trial trial, struct law whole)
{
    const double deadlines[] = {0.2, 10, 4000};
    for (size_t k = 0; k < JB_COUNT(deadlines); k++) {
        trial.goal.deadline = deadlines[k];
        struct figures plan = figures_of(trial);
        require_near(trial, plan.joules, law_joules(deadlines[k], &whole), tolerance);
        require_near(trial, plan.energy_bound, law_joules(deadlines[k], &whole), tolerance);
    }
}

/* The total is least where the tasks save as much by a further second as idling costs. */
static void pay_for_idling(struct trial trial, struct law whole)
{
    double idle_watts = jb_machine_idle_watts(trial.machine);
    double cheapest = whole.work * pow((whole.alpha - 1) / idle_watts, 1 / whole.alpha);
    trial.goal.deadline = 10 * cheapest;
    struct figures plan = figures_of(trial);
    require_near(trial, plan.joules, law_joules(cheapest, &whole) + idle_watts * cheapest,
                 tolerance);

    trial.goal.deadline = 0;
    trial.goal.joules = law_joules(cheapest / 2, &whole) + idle_watts * cheapest / 2;
    plan = figures_of(trial);
    require_near(trial, plan.seconds, cheapest / 2, tolerance);
}

static void budgets_give_the_closed_form(void **state)
{
    (void)state;
    for_each_network(spend_budgets, 0);
}

static void deadlines_give_the_closed_form(void **state)
{
    (void)state;
    for_each_network(meet_deadlines, 0);
}

static void idle_power_gives_the_closed_form(void **state)
{
    (void)state;
    for_each_network(pay_for_idling, 0.7);
}

/* Energy goes with the square of speed, so a quarter of it buys half the speed. */
static void a_chain_of_seconds_runs_at_one_speed(void **state)
{
    (void)state;
    struct trial trial = {
        graph_of((double[]){1, 4, 2}, 3, (struct jb_edge[3]){{0, 1, 0, 0}, {1, 2, 0, 0}}),
        make_machine(MACHINE_CUBIC, 0), JB_GOAL(.energy_share = 0.25, .cores = 2, .gap = 1e-8), 0};
    jb_plan *plan = checked_plan(trial);
    assert_near(jb_plan_seconds(plan), 14, 1e-7);
    assert_near(task_seconds(plan, 0), 2, 1e-3);
    assert_near(task_seconds(plan, 1), 8, 1e-3);
    jb_plan_free(plan);
    trial_free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(budgets_give_the_closed_form),
        cmocka_unit_test(deadlines_give_the_closed_form),
        cmocka_unit_test(idle_power_gives_the_closed_form),
        cmocka_unit_test(a_chain_of_seconds_runs_at_one_speed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
