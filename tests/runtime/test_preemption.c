/* Tasks that are paused, and go on later on another core. */
#include "tests/runtime/plans.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <time.h>

struct scene {
    bool other_ran; /* plain, because the two tasks never run at once */
    int first_cpu;
    int last_cpu;
    int calls;
    jb_task_fn other; /* NULL for other() */
    int other_result;
    pthread_t thread;
    pthread_key_t key;
};

static _Thread_local const struct scene *own_scene;

/* Can end only if it is paused, since the task that it waits for needs its core. */
static int yield_until_other_ran(void *arg)
{
    struct scene *scene = arg;
    own_scene = scene;
    scene->calls++;
    scene->first_cpu = sched_getcpu();
    while (!scene->other_ran)
        jb_yield();
    scene->last_cpu = sched_getcpu();
    return own_scene != scene;
}

static int yield_until_stopped(void *arg)
{
    while (jb_yield() == 0)
        continue;
    ((struct scene *)arg)->calls++;
    return 0;
}

static int never_yield(void *arg)
{
    nap(0.01);
    ((struct scene *)arg)->calls++;
    return 0;
}

static int end_at_once(void *arg)
{
    ((struct scene *)arg)->calls++;
    return 0;
}

static int other(void *arg)
{
    struct scene *scene = arg;
    scene->other_ran = true;
    return scene->other_result;
}

static int expect_one_call(void *arg)
{
    return ((struct scene *)arg)->calls != 1;
}

/* Task 0 gives core 0 to task 1, and then goes on on core 1, behind task 1's successor. */
static int run_scene(jb_task_fn preempted, struct scene *scene, jb_dvfs dvfs, jb_report **report)
{
    jb_graph *graph = new_graph();
    add_task(graph, preempted, scene, 0.004);
    add_task(graph, scene->other ? scene->other : other, scene, 0.002);
    add_task(graph, NULL, NULL, 0);
    add_task(graph, expect_one_call, scene, 0.002);
    assert_ok(jb_graph_add_edge(graph, 1, 2, 0));
    assert_ok(jb_graph_add_edge(graph, 0, 3, 0));
    jb_plan *plan =
        PLAN_BY_HAND(graph, NULL, {0, 0, 0, 0.002, 1}, {0, 1, 0.004, 0.006, 1},
                     {1, 0, 0.002, 0.004, 1}, {2, 1, 0.004, 0.004, 1}, {3, 0, 0.006, 0.008, 1});
    jb_runtime *runtime = new_runtime(2, dvfs);
    int status = jb_run(runtime, plan, report);
    jb_runtime_free(runtime);
    jb_plan_free(plan);
    return status;
}

static const jb_dvfs modes[] = {JB_DVFS_OFF, JB_DVFS_EMULATE};

static void a_task_is_paused_and_migrates_with_its_thread(void **state)
{
    (void)state;
    for (size_t k = 0; k < JB_COUNT(modes); k++) {
        struct scene scene = {0};
        jb_report *report;
        assert_ok(run_scene(yield_until_other_ran, &scene, modes[k], &report));
        assert_int_equal(jb_report_segment_count(report, 0), 2);
        jb_segment first;
        jb_segment second;
        int cpus[2];
        assert_ok(jb_report_segment(report, 0, 0, &first, &cpus[0]));
        assert_ok(jb_report_segment(report, 0, 1, &second, &cpus[1]));
        assert_true(first.core == 0 && second.core == 1);
        assert_true(scene.first_cpu == cpus[0] && scene.last_cpu == cpus[1]);
        assert_at_most(0.002, first.end);
        assert_at_most(first.end, segment_of(report, 1, 0).start);
        assert_at_most(second.end, segment_of(report, 3, 0).start);
        jb_report_free(report);
    }
}

static void a_task_that_never_yields_or_ends_early_runs_once(void **state)
{
    (void)state;
    static const jb_task_fn tasks[] = {never_yield, end_at_once};
    for (size_t k = 0; k < JB_COUNT(modes) * JB_COUNT(tasks); k++) {
        struct scene scene = {0};
        assert_ok(run_scene(tasks[k / JB_COUNT(modes)], &scene, modes[k % JB_COUNT(modes)], NULL));
        assert_true(scene.calls == 1 && scene.other_ran);
    }
}

static void a_failure_lets_a_paused_task_end(void **state)
{
    (void)state;
    for (size_t k = 0; k < JB_COUNT(modes); k++) {
        struct scene scene = {.other_result = 5};
        assert_fails(run_scene(yield_until_stopped, &scene, modes[k], NULL), JB_ERROR_TASK,
                     "task \"1\" failed");
        assert_int_equal(scene.calls, 1);
    }
}

static void yield_and_count(void *scene)
{
    nap(0.003);
    jb_yield();
    ((struct scene *)scene)->calls++;
}

static int leave_a_destructor(void *scene)
{
    return pthread_setspecific(((struct scene *)scene)->key, scene);
}

static void a_thread_local_destructor_may_yield(void **state)
{
    (void)state;
    struct scene scene = {0};
    assert_int_equal(pthread_key_create(&scene.key, yield_and_count), 0);
    assert_ok(run_scene(leave_a_destructor, &scene, JB_DVFS_OFF, NULL));
    pthread_key_delete(scene.key);
}

static int watch_errno(void *arg)
{
    struct scene *scene = arg;
    scene->thread = pthread_self();
    scene->calls++;
    errno = EDOM;
    while (!scene->other_ran)
        jb_yield();
    return errno != EDOM;
}

static int interrupt_the_paused_task(void *arg)
{
    nap(0.005);
    return pthread_kill(((struct scene *)arg)->thread, SIGPROF) || other(arg);
}

static void ignore_signal(int number)
{
    (void)number;
}

static void a_pause_keeps_errno_under_a_profiler(void **state)
{
    (void)state;
    struct sigaction before;
    sigaction(SIGPROF, &(struct sigaction){.sa_handler = ignore_signal}, &before);
    struct scene scene = {.other = interrupt_the_paused_task};
    assert_ok(run_scene(watch_errno, &scene, JB_DVFS_OFF, NULL));
    sigaction(SIGPROF, &before, NULL);
}

/* Takes 10 ms of CPU time and never yields. */
static int compute(void *unused)
{
    (void)unused;
    struct timespec used;
    do
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    while (used.tv_sec == 0 && used.tv_nsec < 10000000);
    return 0;
}

/* At 1 W, with a first stay of 1 ms. */
static double emulated_joules(double planned_seconds)
{
    jb_graph *graph = new_graph();
    add_task(graph, compute, NULL, planned_seconds);
    jb_plan *plan =
        PLAN_BY_HAND(graph, NULL, {0, 0, 0, 0.001, 1}, {0, 1, 0.001, planned_seconds, 1});
    jb_runtime *runtime = new_runtime(2, JB_DVFS_EMULATE);
    jb_report *report;
    assert_ok(jb_run(runtime, plan, &report));
    double joules = jb_report_joules(report);
    jb_report_free(report);
    jb_runtime_free(runtime);
    jb_plan_free(plan);
    return joules;
}

static void emulation_charges_a_preempted_task_as_a_whole(void **state)
{
    (void)state;
    assert_near(emulated_joules(0.3), 0.3, 1e-4);
    assert_at_most(0.005, emulated_joules(0.002));
}

static void a_preempted_task_can_fail(void **state)
{
    (void)state;
    jb_report *report;
    assert_fails(run_scene(return_seven, &(struct scene){0}, JB_DVFS_OFF, &report), JB_ERROR_TASK,
                 "task \"0\" failed: it returned 7");
    assert_int_equal(jb_report_segment_count(report, 3), 0);
    jb_report_free(report);
}

static int yield_for_a_while(void *calls)
{
    for (int k = 0; k < 30; k++) {
        nap(1e-4);
        jb_yield();
    }
    return count_call(calls);
}

/* Three equal tasks keep two cores busy to the end only if one of them is split. */
static void a_plan_from_the_two_core_algorithm_runs(void **state)
{
    (void)state;
    int calls[3] = {0};
    jb_graph *graph = new_graph();
    for (size_t k = 0; k < JB_COUNT(calls); k++)
        add_task(graph, yield_for_a_while, &calls[k], 0.003);
    jb_runtime *runtime = new_runtime(2, JB_DVFS_OFF);
    jb_plan *plan;
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime),
                          &JB_GOAL(.energy_share = 0.7, .algorithm = JB_ALGORITHM_TWO_CORE)));
    assert_true(plan->first_segment[JB_COUNT(calls)] > JB_COUNT(calls));
    for (int run = 1; run <= 3; run++) {
        assert_ok(jb_run(runtime, plan, NULL));
        assert_true(calls[0] == run && calls[1] == run && calls[2] == run);
    }
    jb_plan_free(plan);
    jb_runtime_free(runtime);
    jb_graph_free(graph);
}

static void yielding_outside_a_task_does_nothing(void **state)
{
    (void)state;
    assert_ok(jb_yield());
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_task_is_paused_and_migrates_with_its_thread),
        cmocka_unit_test(a_task_that_never_yields_or_ends_early_runs_once),
        cmocka_unit_test(a_failure_lets_a_paused_task_end),
        cmocka_unit_test(a_thread_local_destructor_may_yield),
        cmocka_unit_test(a_pause_keeps_errno_under_a_profiler),
        cmocka_unit_test(emulation_charges_a_preempted_task_as_a_whole),
        cmocka_unit_test(a_preempted_task_can_fail),
        cmocka_unit_test(a_plan_from_the_two_core_algorithm_runs),
        cmocka_unit_test(yielding_outside_a_task_does_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
