/* The closed loop against the test driver's meter, with a machine model that is 20% wrong. */
#include "runtime/clock.h"
#include "runtime/frequency/sysfs.h"
#include "tests/qemu/guest/guest.h"
#include "tests/runtime/plans.h"

#include <sched.h>
#include <stdio.h>

/* A busy host stalls the guest at any moment, which a sound build survives at another try. */
enum {
    ATTEMPTS = 3,
    TASKS = 120,
    LEVELS = 4
};

static const double task_seconds = 0.1;
static const double top_khz = 3200e3;

/* A guest's real speed is fixed, so the task goes by the frequency that the driver has. */
static int follow_the_clock(void *unused)
{
    (void)unused;
    double work = task_seconds;
    for (double then = jb_now(); work > 0;) {
        uint64_t khz;
        if (jb_sysfs_read_path_number(jb_policy_path(sched_getcpu(), "scaling_setspeed").text,
                                      &khz))
            return 1;
        double now = jb_now();
        work -= (now - then) * (double)khz / top_khz;
        then = now;
    }
    return 0;
}

static jb_runtime *runtime_with_watts_times(double factor)
{
    jb_level levels[LEVELS];
    for (int k = 0; k < LEVELS; k++)
        levels[k] = (jb_level){800.0 * (k + 1), factor * driver_watts(800.0 * (k + 1)), 0};
    jb_machine *machine;
    jb_runtime *runtime;
    assert_ok(jb_machine_new(&machine, &JB_MACHINE(.levels = levels, .level_count = LEVELS,
                                                   .idle_watts = factor * driver_watts(0))));
    assert_ok(jb_runtime_new(&runtime,
                             &JB_RUNTIME(.cores = 2, .dvfs = JB_DVFS_CPUFREQ, .machine = machine)));
    jb_machine_free(machine);
    return runtime;
}

static double share_spent(jb_runtime *runtime, const jb_plan *plan, bool open_loop)
{
    jb_report *report;
    double start = driver_joules();
    assert_ok(jb_run_with(runtime, plan, &JB_RUN(.open_loop = open_loop), &report));
    double share = (driver_joules() - start) / jb_plan_budget(plan);
    printf("%s loop: the driver counted %.4f of the budget in %.2f s; planned: %.2f s\n",
           open_loop ? "open" : "closed", share, jb_report_seconds(report), jb_plan_seconds(plan));
    assert_string_equal(jb_report_energy_source(report), "rapl");
    jb_report_free(report);
    return share;
}

static void keep_the_budget(double factor, double energy_share)
{
    load_driver("kind=table range_uj=2000000000");
    jb_runtime *runtime = runtime_with_watts_times(factor);
    jb_graph *graph = new_graph();
    for (int k = 0; k < TASKS; k++)
        add_task(graph, follow_the_clock, NULL, task_seconds);
    jb_plan *plan;
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime),
                          &JB_GOAL(.energy_share = energy_share)));
    double share = 0;
    for (int attempt = 0; attempt < ATTEMPTS && !(share > 0.93 && share <= 1.005); attempt++)
        share = share_spent(runtime, plan, false);
    assert_true(share > 0.93 && share <= 1.005);
    if (factor < 1)
        assert_at_most(1.15, share_spent(runtime, plan, true));
    jb_plan_free(plan);
    jb_graph_free(graph);
    jb_runtime_free(runtime);
}

static void a_host_that_draws_more_than_its_model_keeps_the_budget(void **state)
{
    (void)state;
    keep_the_budget(0.8, 0.99);
}

static void a_host_that_draws_less_spends_the_surplus(void **state)
{
    (void)state;
    keep_the_budget(1.2, 0.75);
}

int main(void)
{
    enter_guest();
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_host_that_draws_more_than_its_model_keeps_the_budget),
        cmocka_unit_test(a_host_that_draws_less_spends_the_surplus),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
