/* A million tasks over random graphs, with failures, cancellations and rebalancing. */
#include "solver/base/numeric.h"
#include "tests/runtime/plans.h"
#include "tests/support/graphs.h"

enum {
    TOTAL_TASKS = 1000000,
    TASKS = 500,
    RUNS_OF_A_PLAN = 20,
    MOST_CORES = 5
};

enum role {
    PLAIN,
    FAILS,
    CANCELS
};

/* Plain memory, so that ThreadSanitizer sees any edge that dispatch does not enforce. */
struct probe {
    const jb_graph *graph;
    jb_task task;
    enum role role;
    double nap_seconds;
    int calls;
    int worker;
    bool came_early;
};

static int visit(void *arg)
{
    struct probe *probe = arg;
    const struct probe *all = jb_run_arg();
    JB_EACH_PREDECESSOR (arc, &probe->graph->dag, probe->task)
        probe->came_early |= all[arc->task].calls != 1 || all[arc->task].role == FAILS;
    if (probe->nap_seconds > 0)
        nap(probe->nap_seconds);
    probe->worker = jb_worker_index();
    probe->calls++;
    return probe->role == CANCELS ? jb_run_cancel() : probe->role == FAILS;
}

static jb_plan *random_plan(struct probe *probes, const jb_runtime *runtime, uint64_t *random)
{
    struct graph_recipe recipe = {.tasks = TASKS, .seed = jb_random_bits(random)};
    recipe.shape = (enum graph_shape)jb_random_below(random, SHAPE_COUNT);
    recipe.width = 1 + jb_random_below(random, recipe.shape == SHAPE_RANDOM ? 3 : 20);
    jb_graph *graph = make_graph(recipe);
    for (jb_task j = 0; j < graph->task_count; j++) {
        struct jb_profile *profile = jb_graph_edit_profile(graph, j);
        profile->run = visit;
        graph->tasks[j].arg = &probes[j];
        profile->cost.seconds *= 1e-6;
        if (jb_random_below(random, 50) == 0)
            assert_ok(jb_graph_tie_task(
                graph, j, (int)jb_random_below(random, (uint32_t)jb_runtime_cores(runtime))));
    }
    jb_plan *plan;
    assert_ok(
        jb_plan_new(&plan, graph, jb_runtime_machine(runtime), &JB_GOAL(.energy_share = 0.8)));
    jb_graph_free(graph);
    return plan;
}

/* An early task that oversleeps sets rebalancing off, at any point of the other workers' steps. */
static void cast_roles(struct probe *probes, const jb_graph *graph, uint64_t *random)
{
    for (jb_task j = 0; j < graph->task_count; j++)
        probes[j] = (struct probe){.graph = graph, .task = j};
    for (uint32_t k = jb_random_below(random, 3); k > 0; k--)
        probes[jb_random_below(random, 40)].nap_seconds = 4e-3 * jb_random_share(random);
    for (int k = 0; k < 3; k++)
        if (jb_random_below(random, 5) == 0)
            probes[jb_random_below(random, graph->task_count)].role = k == 0 ? CANCELS : FAILS;
}

static bool has_lost_input(const struct probe *probes, const jb_graph *graph, jb_task task)
{
    JB_EACH_PREDECESSOR (arc, &graph->dag, task)
        if (probes[arc->task].calls == 0 || probes[arc->task].role == FAILS)
            return true;
    return false;
}

static void check_report(const jb_report *report, const struct probe *probe, bool ran_to_its_end)
{
    jb_task_outcome outcome = jb_report_task_outcome(report, probe->task);
    if (probe->calls == 0) {
        assert_true(outcome == JB_OUTCOME_SKIPPED ||
                    (outcome == JB_OUTCOME_NOT_RUN && !ran_to_its_end));
        return;
    }
    assert_int_equal(outcome, probe->role == FAILS ? JB_OUTCOME_FAILED : JB_OUTCOME_DONE);
    assert_int_equal(segment_of(report, probe->task, 0).core, probe->worker);
}

/* Returns the number of tasks that ran. */
static size_t check_run(const struct probe *probes, const jb_graph *graph, int status,
                        const jb_run_options *options, const jb_report *report)
{
    bool ran_to_its_end =
        status == 0 || (status == JB_ERROR_TASK && options->on_failure != JB_ON_FAILURE_STOP);
    size_t calls = 0;
    size_t failures = 0;
    for (const struct probe *probe = probes; probe < probes + graph->task_count; probe++) {
        uint32_t tie = graph->tasks[probe->task].tie;
        assert_true(probe->calls <= 1 && !probe->came_early);
        assert_true(!ran_to_its_end || probe->calls == !has_lost_input(probes, graph, probe->task));
        assert_true(probe->calls == 0 || tie == 0 || (uint32_t)probe->worker + 1 == tie);
        if (report)
            check_report(report, probe, ran_to_its_end);
        calls += (size_t)probe->calls;
        failures += probe->calls && probe->role == FAILS;
    }
    assert_true(status == JB_ERROR_CANCELLED || status == (failures ? JB_ERROR_TASK : 0));
    return calls;
}

static int run_once(jb_runtime *runtime, const jb_plan *plan, const jb_run_options *options,
                    jb_report **report, uint64_t *random)
{
    if (jb_random_below(random, 8) > 0)
        return jb_run_with(runtime, plan, options, options->no_report ? NULL : report);
    jb_job *job;
    assert_ok(jb_run_start(&job, runtime, plan, options));
    nap(3e-3 * jb_random_share(random));
    jb_job_cancel(job);
    int status = jb_job_wait(job, report);
    jb_job_free(job);
    return status;
}

static void every_task_runs_at_most_once_and_in_order(void **state)
{
    (void)state;
    static struct probe probes[TASKS];
    uint64_t random = 5;
    size_t moved = 0;
    size_t calls = 0;
    for (int round = 0; calls < TOTAL_TASKS; round++) {
        jb_runtime *runtime = new_runtime(2 + round % (MOST_CORES - 1),
                                          round % 11 == 10 ? JB_DVFS_EMULATE : JB_DVFS_OFF);
        jb_plan *plan = random_plan(probes, runtime, &random);
        for (int k = 0; k < RUNS_OF_A_PLAN; k++) {
            jb_run_options options = JB_RUN(.arg = probes, .on_failure = (jb_on_failure)(k % 2),
                                            .no_report = k % 3 == 0);
            jb_report *report = NULL;
            cast_roles(probes, plan->graph, &random);
            int status = run_once(runtime, plan, &options, &report, &random);
            calls += check_run(probes, plan->graph, status, &options, report);
            moved += jb_report_moved_task_count(report);
            jb_report_free(report);
        }
        jb_plan_free(plan);
        jb_runtime_free(runtime);
    }
    print_message("%zu tasks ran, and the reports show %zu as moved\n", calls, moved);
    assert_true(moved >= TOTAL_TASKS / 200);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_task_runs_at_most_once_and_in_order)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
