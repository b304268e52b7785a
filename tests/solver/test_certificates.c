/* A real plan with each form of certificate fails the check once any part of it is doctored. */
#include "solver/base/numeric.h"
#include "tests/solver/planning.h"

enum form {
    FORM_FLOW,
    FORM_LOAD,
    FORM_PAIRS,
    FORM_CUT_DELAYS,
    FORM_SCALED_DELAYS,
    FORM_MIN_DURATION,
    FORM_DEADLINE,
    FORM_ROUNDS_WINDOW,
    FORM_LOAD_WINDOW,
    FORM_COUNT
};

/* One task forks into `width` of 2 s, which another joins. */
static jb_graph *diamond(jb_task width, double delay)
{
    jb_graph *graph = graph_of((double[]){1, 1}, 2, NULL);
    for (jb_task j = 2; j < 2 + width; j++) {
        assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.seconds = 2)));
        assert_ok(jb_graph_add_edge(graph, 0, j, delay));
        assert_ok(jb_graph_add_edge(graph, j, 1, delay));
    }
    return graph;
}

static jb_plan *plan_of(enum form form)
{
    const struct {
        jb_task width;
        double delay;
        jb_goal goal;
    } cases[FORM_COUNT] = {
        [FORM_FLOW] = {3, 0, JB_GOAL(.joules = 4, .algorithm = JB_ALGORITHM_UNLIMITED)},
        [FORM_LOAD] = {8, 0, JB_GOAL(.joules = 9, .cores = 2, .algorithm = JB_ALGORITHM_LIST)},
        [FORM_PAIRS] = {3, 0, JB_GOAL(.joules = 4, .algorithm = JB_ALGORITHM_TWO_CORE)},
        [FORM_CUT_DELAYS] = {3, 1,
                             JB_GOAL(.joules = 4, .cores = 5,
                                     .algorithm = JB_ALGORITHM_SMALL_DELAYS)},
        [FORM_SCALED_DELAYS] = {3, 4, JB_GOAL(.joules = 4, .algorithm = JB_ALGORITHM_LARGE_DELAYS)},
        [FORM_MIN_DURATION] = {3, 1,
                               JB_GOAL(.joules = 4, .cores = 5,
                                       .algorithm = JB_ALGORITHM_SMALL_DELAYS, .rho = 2.5)},
        [FORM_DEADLINE] = {3, 0, JB_GOAL(.deadline = 6, .algorithm = JB_ALGORITHM_UNLIMITED)},
        [FORM_ROUNDS_WINDOW] = {3, 0, JB_GOAL(.fastest = true, .cores = 2)},
        [FORM_LOAD_WINDOW] = {8, 0, JB_GOAL(.joules = 9, .cores = 2)}};
    struct trial trial = {diamond(cases[form].width, cases[form].delay),
                          make_machine(MACHINE_CUBIC, 0), cases[form].goal, form};
    jb_plan *plan = checked_plan(trial);
    trial_free(trial);
    return plan;
}

static struct jb_certificate *proof_of(jb_plan *plan)
{
    return plan->objective == JB_OBJECTIVE_ENERGY ? &plan->energy_certificate
                                                  : &plan->makespan_certificate;
}

static struct jb_window *main_window(jb_plan *plan, enum jb_window_rule rule)
{
    struct jb_certificate *proof = proof_of(plan);
    struct jb_window *best = NULL;
    for (size_t w = 0; w < proof->window_count; w++)
        if (proof->windows[w].rule == rule && (!best || proof->windows[w].flow > best->flow))
            best = &proof->windows[w];
    require(best, "the certificate has no such window");
    return best;
}

/* Runs `change`, in which `plan` and `proof` are a fresh plan and its certificate. */
#define expect_caught(form, change)                                                                \
    do {                                                                                           \
        jb_plan *plan = plan_of(form);                                                             \
        struct jb_certificate *proof = proof_of(plan);                                             \
        (void)proof;                                                                               \
        change;                                                                                    \
        require(jb_plan_check(plan) == JB_ERROR_CHECK, "form %d passes after %s", form, #change);  \
        jb_plan_free(plan);                                                                        \
    } while (0)

static void doctored_schedules_fail(void **state)
{
    (void)state;
    for (enum form form = 0; form < FORM_COUNT; form++) {
        expect_caught(form, plan->segments[0].start += 0.01);
        expect_caught(form, plan->segments[0].end += 0.01);
        expect_caught(form, plan->segments[0].speed *= 0.99);
        expect_caught(form, plan->segments[0].core = plan->cores);
        expect_caught(form, plan->first_segment[1] = 0);
        expect_caught(form, plan->cores = 1);
        expect_caught(form, plan->makespan *= 0.999999);
        expect_caught(form, plan->energy *= 0.999999);
        expect_caught(form, plan->budget = plan->energy * 0.999999);
        expect_caught(form, plan->deadline = plan->makespan * 0.999999);
        expect_caught(form, plan->meets_goal = false);
        expect_caught(form, plan->guarantee = 0.9);
        expect_caught(form, plan->machine->idle_watts = 0.01);
    }
    expect_caught(FORM_FLOW, plan->objective = JB_OBJECTIVE_ENERGY);
    expect_caught(FORM_PAIRS, plan->algorithm = JB_ALGORITHM_LIST);
}

static void raised_bounds_fail(void **state)
{
    (void)state;
    for (enum form form = 0; form < FORM_COUNT; form++)
        expect_caught(form, plan->lower_bound *= 1.002);
    expect_caught(FORM_DEADLINE, plan->energy_lower_bound *= 1.002);
    expect_caught(FORM_DEADLINE, plan->deadline *= 1.01);
    expect_caught(FORM_FLOW, plan->budget *= 1.01);
    expect_caught(FORM_FLOW, plan->energy_lower_bound = 1);
}

static void hidden_assumptions_fail(void **state)
{
    (void)state;
    expect_caught(FORM_CUT_DELAYS, plan->bound_assumes = 0);
    expect_caught(FORM_SCALED_DELAYS, plan->bound_assumes = 0);
    expect_caught(FORM_ROUNDS_WINDOW, plan->bound_assumes = 0);
    expect_caught(FORM_MIN_DURATION, plan->bound_assumes = JB_ASSUMES_NO_PREEMPTION);
}

static void doctored_multipliers_fail(void **state)
{
    (void)state;
    for (enum form form = 0; form < FORM_COUNT; form++) {
        expect_caught(form, proof->price = 3 * proof->price + 1);
        expect_caught(form, proof->price = (double)NAN);
        expect_caught(form, proof->load_share = -0.1);
    }
    expect_caught(FORM_LOAD, proof->load_share = 0);
    expect_caught(FORM_FLOW, proof->task_flow = ((double[5]){0, 0, 9}));
    expect_caught(FORM_FLOW, proof->edge_flow = NULL);
    expect_caught(FORM_FLOW, proof->edge_flow[0] = HUGE_VAL);
    expect_caught(FORM_DEADLINE, proof->edge_flow[0] *= 3);
    expect_caught(FORM_PAIRS, proof->pair_weight = NULL);
    expect_caught(FORM_PAIRS, proof->pair_weight[2] *= 2);
    expect_caught(FORM_CUT_DELAYS, proof->sender_price[0] += 1);
    expect_caught(FORM_CUT_DELAYS, proof->receiver_price[1] += 1);
    expect_caught(FORM_CUT_DELAYS, proof->sender_price[2] = -1);
    expect_caught(FORM_CUT_DELAYS, proof->delay_rule = JB_DELAYS_IGNORED);
    expect_caught(FORM_SCALED_DELAYS, proof->delay_ratio *= 2);
    expect_caught(FORM_SCALED_DELAYS, proof->delay_ratio = 0.5);
    expect_caught(FORM_MIN_DURATION, proof->min_duration = 0);
}

static void doctored_windows_fail(void **state)
{
    (void)state;
    for (enum form form = FORM_ROUNDS_WINDOW; form <= FORM_LOAD_WINDOW; form++) {
        enum jb_window_rule rule = form == FORM_LOAD_WINDOW ? JB_WINDOW_LOAD : JB_WINDOW_ROUNDS;
        expect_caught(form, proof->window_count = 0);
        expect_caught(form, main_window(plan, rule)->flow = 0);
        expect_caught(form, main_window(plan, rule)->from = 2);
        expect_caught(form, main_window(plan, rule)->to = 2);
        expect_caught(form, main_window(plan, rule)->to = 99);
        expect_caught(form, main_window(plan, rule)->head += 5);
        expect_caught(form, main_window(plan, rule)->tail = -1);
        expect_caught(form, main_window(plan, rule)->size = 3);
    }
    expect_caught(FORM_ROUNDS_WINDOW, main_window(plan, JB_WINDOW_ROUNDS)->rounds++);
    expect_caught(FORM_ROUNDS_WINDOW, main_window(plan, JB_WINDOW_ROUNDS)->rule = JB_WINDOW_LOAD);
}

static void shake(double *values, size_t count, uint64_t *random)
{
    for (size_t k = 0; values && k < count; k++)
        if (jb_random_below(random, 6) == 0)
            values[k] = fmax(0, values[k] + 0.2 * (jb_random_share(random) - 0.5));
}

/* Started late, a plan is slower than a false bound, so only the certificate stands against it. */
static void no_multipliers_prove_a_false_bound(void **state)
{
    (void)state;
    uint64_t random = 1;
    for (uint32_t k = 0; k < 20 * FORM_COUNT; k++) {
        enum form form = (enum form)(k % FORM_COUNT);
        if (form == FORM_DEADLINE)
            continue;
        jb_plan *plan = plan_of(form);
        size_t tasks = plan->graph->task_count;
        for (uint32_t s = 0; s < plan->first_segment[tasks]; s++) {
            plan->segments[s].start += 1;
            plan->segments[s].end += 1;
        }
        plan->lower_bound = plan->makespan * (1 + 1e-6);
        plan->makespan += 1;
        plan->guarantee = (double)NAN;
        struct jb_certificate *proof = proof_of(plan);
        for (int step = 0; step < 10; step++) {
            assert_fails(jb_plan_check(plan), JB_ERROR_CHECK, "proves only");
            shake(isnan(plan->budget) ? NULL : &proof->price, 1, &random);
            shake(&proof->load_share, 1, &random);
            shake(proof->task_flow, tasks, &random);
            shake(proof->edge_flow, plan->graph->edges.count, &random);
            shake(proof->sender_price, tasks, &random);
            shake(proof->receiver_price, tasks, &random);
            shake(proof->pair_weight, tasks, &random);
            for (size_t w = 0; w < proof->window_count; w++)
                shake(&proof->windows[w].flow, 1, &random);
        }
        jb_plan_free(plan);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(doctored_schedules_fail),
        cmocka_unit_test(raised_bounds_fail),
        cmocka_unit_test(hidden_assumptions_fail),
        cmocka_unit_test(doctored_multipliers_fail),
        cmocka_unit_test(doctored_windows_fail),
        cmocka_unit_test(no_multipliers_prove_a_false_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
