/* Where workers run, and how a runtime lives with threads, signals and fork(). */
#include "runtime/dispatch/usage.h"
#include "runtime/topology/topology.h"
#include "tests/runtime/plans.h"

#include <sched.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

struct surroundings {
    cpu_set_t cpus;
    sigset_t blocked;
    struct jb_usage usage;
};

static int look_around(void *arg)
{
    struct surroundings *found = arg;
    found->usage = jb_usage_read();
    pthread_sigmask(SIG_BLOCK, NULL, &found->blocked);
    return sched_getaffinity(0, sizeof found->cpus, &found->cpus);
}

static void workers_keep_to_the_inherited_affinity(void **state)
{
    (void)state;
    struct surroundings before;
    assert_int_equal(look_around(&before), 0);
    size_t last = CPU_SETSIZE - 1;
    while (!CPU_ISSET(last, &before.cpus))
        last--;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(last, &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    jb_runtime *runtime;
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.cores = 2)), JB_ERROR_HARDWARE,
                 "only 1 physical core");
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_OFF)));
    assert_int_equal(sched_setaffinity(0, sizeof before.cpus, &before.cpus), 0);
    assert_int_equal(jb_machine_cores(jb_runtime_machine(runtime)), 1);

    struct surroundings inside;
    jb_plan *plan = plan_of_one(look_around, &inside);
    jb_report *report;
    assert_ok(jb_run(runtime, plan, &report));
    assert_true(CPU_EQUAL(&inside.cpus, &one));
    int cpu;
    assert_ok(jb_report_segment(report, 0, 0, &(jb_segment){0}, &cpu));
    assert_int_equal(cpu, last);
    jb_report_free(report);
    jb_plan_free(plan);
    jb_runtime_free(runtime);
}

static void siblings_share_one_worker(void **state)
{
    (void)state;
    setenv("HWLOC_SYNTHETIC", "package:1 core:3 pu:2", 1);
    struct jb_topology topology;
    int status = jb_topology_load(&topology);
    unsetenv("HWLOC_SYNTHETIC");
    assert_ok(status);
    assert_int_equal(topology.core_count, 3);
    assert_int_equal(topology.cores[2].cpu, 4);
    assert_int_equal(topology.cores[2].sibling_count, 1);
    assert_int_equal(topology.cores[2].siblings[0], 5);
    jb_topology_free(&topology);
}

static void count_unpinned(jb_log_level level, const char *message, void *count)
{
    *(int *)count += level == JB_LOG_WARNING && strstr(message, "not pinned");
}

static void a_topology_of_another_machine_draws_a_warning(void **state)
{
    (void)state;
    int warnings = 0;
    jb_runtime *runtime;
    setenv("HWLOC_SYNTHETIC", "package:1 core:2 pu:1", 1);
    int status = jb_runtime_new(
        &runtime, &JB_RUNTIME(.dvfs = JB_DVFS_OFF, .log = count_unpinned, .log_arg = &warnings));
    unsetenv("HWLOC_SYNTHETIC");
    assert_ok(status);
    assert_int_equal(warnings, 1);
    jb_runtime_free(runtime);
}

static void the_caller_keeps_its_signals_and_its_affinity(void **state)
{
    (void)state;
    struct surroundings before;
    struct surroundings inside;
    struct surroundings after;
    look_around(&before);
    jb_runtime *runtime = new_runtime(2, JB_DVFS_OFF);
    jb_plan *plan = plan_of_one(look_around, &inside);
    assert_ok(jb_run(runtime, plan, NULL));
    look_around(&after);
    assert_int_equal(CPU_COUNT(&inside.cpus), 1);
    assert_true(CPU_EQUAL(&before.cpus, &after.cpus));
    assert_false(sigismember(&inside.blocked, SIGSEGV));
    assert_int_equal(sigismember(&after.blocked, SIGINT), sigismember(&before.blocked, SIGINT));
    jb_plan_free(plan);
    jb_runtime_free(runtime);
}

static void an_idle_worker_sleeps_without_polling(void **state)
{
    (void)state;
    struct surroundings inside;
    jb_runtime *runtime = new_runtime(1, JB_DVFS_OFF);
    jb_plan *plan = plan_of_one(look_around, &inside);
    assert_ok(jb_run(runtime, plan, NULL));
    struct jb_usage before = inside.usage;
    nap(0.2);
    assert_ok(jb_run(runtime, plan, NULL));
    assert_at_most(inside.usage.sleeps - before.sleeps, 10);
    assert_at_most(inside.usage.cpu_seconds - before.cpu_seconds, 0.05);
    jb_plan_free(plan);
    jb_runtime_free(runtime);
}

struct request {
    jb_runtime *runtime;
    jb_plan *plan;
};

static int run_request(void *arg)
{
    const struct request *request = arg;
    return jb_run(request->runtime, request->plan, NULL);
}

static void a_run_from_inside_a_task_is_refused(void **state)
{
    (void)state;
    struct request request = {new_runtime(1, JB_DVFS_OFF), NULL};
    request.plan = plan_of_one(run_request, &request);
    assert_fails(run_request(&request), JB_ERROR_TASK, "returned -9");
    jb_plan_free(request.plan);
    jb_runtime_free(request.runtime);
}

static void a_forked_child_gets_an_error(void **state)
{
    (void)state;
    int calls = 0;
    struct request request = {new_runtime(2, JB_DVFS_OFF), plan_of_one(count_call, &calls)};
    assert_ok(run_request(&request));
    pid_t child = fork();
    if (child == 0) {
        int status = run_request(&request);
        jb_runtime_free(request.runtime);
        _exit(status != JB_ERROR_BUSY);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    assert_ok(run_request(&request));
    assert_int_equal(calls, 2);
    jb_plan_free(request.plan);
    jb_runtime_free(request.runtime);
}

struct gate {
    pthread_barrier_t reached;
    pthread_barrier_t opened;
};

static int pass_gate(void *arg)
{
    struct gate *gate = arg;
    pthread_barrier_wait(&gate->reached);
    pthread_barrier_wait(&gate->opened);
    return 0;
}

static void *run_once(void *request)
{
    return run_request(request) == 0 ? request : NULL;
}

static void a_child_forked_during_a_run_may_free_the_runtime(void **state)
{
    (void)state;
    struct gate gate;
    pthread_barrier_init(&gate.reached, NULL, 2);
    pthread_barrier_init(&gate.opened, NULL, 2);
    struct request request = {new_runtime(1, JB_DVFS_OFF), plan_of_one(pass_gate, &gate)};
    pthread_t caller;
    assert_int_equal(pthread_create(&caller, NULL, run_once, &request), 0);
    pthread_barrier_wait(&gate.reached);
    pid_t child = fork();
    if (child == 0) {
        jb_runtime_free(request.runtime);
        _exit(request.plan->references != 2); /* the cache was not touched */
    }
    pthread_barrier_wait(&gate.opened);
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    void *result;
    pthread_join(caller, &result);
    assert_non_null(result);
    jb_plan_free(request.plan);
    jb_runtime_free(request.runtime);
}

/* A curve is asked in the caller's turn, where reading a meter is a cancellation point too. */
static double cancellable_curve(double seconds, void *unused)
{
    (void)unused;
    pthread_testcancel();
    return 1 / seconds;
}

static void *run_while_cancelled(void *request)
{
    pthread_cancel(pthread_self());
    void *result = run_once(request);
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, NULL);
    return result;
}

static void a_cancelled_caller_finishes_its_turn(void **state)
{
    (void)state;
    jb_graph *graph = new_graph();
    assert_ok(jb_graph_add_task(
        graph, NULL, &JB_TASK(.energy = cancellable_curve, .min_seconds = 1, .max_seconds = 2)));
    struct request request = {new_runtime(1, JB_DVFS_OFF),
                              PLAN_BY_HAND(graph, NULL, {0, 0, 0, 1, 1})};
    pthread_t caller;
    assert_int_equal(pthread_create(&caller, NULL, run_while_cancelled, &request), 0);
    void *result;
    pthread_join(caller, &result);
    assert_ptr_equal(result, &request);
    assert_ok(run_request(&request));
    jb_plan_free(request.plan);
    jb_runtime_free(request.runtime);
}

enum {
    CALLERS = 4,
    RUNS_EACH = 100
};

static void *run_often(void *request)
{
    for (int k = 0; k < RUNS_EACH; k++)
        run_request(request);
    return NULL;
}

static void runs_from_several_threads_take_turns(void **state)
{
    (void)state;
    int calls = 0;
    struct request request = {new_runtime(2, JB_DVFS_OFF), plan_of_one(count_call, &calls)};
    pthread_t threads[CALLERS];
    for (int k = 0; k < CALLERS; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, run_often, &request), 0);
    for (int k = 0; k < CALLERS; k++)
        pthread_join(threads[k], NULL);
    assert_int_equal(calls, CALLERS * RUNS_EACH);
    jb_plan_free(request.plan);
    jb_runtime_free(request.runtime);
}

static void bad_options_are_named(void **state)
{
    (void)state;
    jb_runtime *runtime;
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.cores = -1)), JB_ERROR_INVALID, "cores");
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = 9)), JB_ERROR_INVALID, "dvfs");
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.cores = 1000000, .oversubscribe = true)),
                 JB_ERROR_HARDWARE, "at most");
    assert_null(runtime);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(workers_keep_to_the_inherited_affinity),
        cmocka_unit_test(siblings_share_one_worker),
        cmocka_unit_test(the_caller_keeps_its_signals_and_its_affinity),
        cmocka_unit_test(an_idle_worker_sleeps_without_polling),
        cmocka_unit_test(a_run_from_inside_a_task_is_refused),
        cmocka_unit_test(a_forked_child_gets_an_error),
        cmocka_unit_test(runs_from_several_threads_take_turns),
        cmocka_unit_test(a_topology_of_another_machine_draws_a_warning),
        cmocka_unit_test(a_child_forked_during_a_run_may_free_the_runtime),
        cmocka_unit_test(a_cancelled_caller_finishes_its_turn),
        cmocka_unit_test(bad_options_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
