/* Hooks, stacks and CPU sets. */
#include "runtime/runtime.h"
#include "tests/runtime/plans.h"

#include <sched.h>
#include <stdatomic.h>

enum {
    WORKERS = 3,
    BIG_STACK = 48 << 20
};

struct roster {
    int failing_worker;
    atomic_int started;
    atomic_int stopped;
};

static _Thread_local int own_worker = -1;

static int start(int worker, void *arg)
{
    struct roster *roster = arg;
    own_worker = worker;
    roster->started |= 1 << worker;
    return worker == roster->failing_worker ? 5 : 0;
}

static void stop(int worker, void *arg)
{
    ((struct roster *)arg)->stopped |= (worker == own_worker) << worker;
}

static int check_own_worker(void *unused)
{
    (void)unused;
    return own_worker != jb_worker_index();
}

static void run_one(jb_runtime *runtime, jb_task_fn run, void *arg)
{
    jb_plan *plan = plan_of_one(run, arg);
    assert_ok(jb_run(runtime, plan, NULL));
    jb_plan_free(plan);
    jb_runtime_free(runtime);
}

static void test_hooks_bracket_each_worker(void **state)
{
    (void)state;
    struct roster roster = {.failing_worker = -1};
    jb_runtime_options options =
        JB_RUNTIME(.cores = WORKERS, .dvfs = JB_DVFS_OFF, .oversubscribe = true,
                   .on_worker_start = start, .on_worker_stop = stop, .worker_arg = &roster);
    jb_runtime *runtime;
    assert_ok(jb_runtime_new(&runtime, &options));
    assert_true(roster.started == 7 && roster.stopped == 0);
    run_one(runtime, check_own_worker, NULL);
    assert_int_equal(roster.stopped, 7);

    roster = (struct roster){.failing_worker = 1};
    assert_fails(jb_runtime_new(&runtime, &options), JB_ERROR_TASK, "worker 1: it returned 5");
    assert_int_equal(roster.stopped, 5);
}

struct last_run {
    jb_runtime *runtime;
    jb_plan *plan;
    int statuses[2];
};

static void run_at_stop(int worker, void *arg)
{
    (void)worker;
    struct last_run *last = arg;
    jb_job *job;
    last->statuses[0] = jb_run(last->runtime, last->plan, NULL);
    last->statuses[1] = jb_run_start(&job, last->runtime, last->plan, NULL);
}

static void test_a_stop_hook_cannot_start_a_run(void **state)
{
    (void)state;
    struct last_run last = {.plan = plan_of_one(NULL, NULL)};
    assert_ok(jb_runtime_new(&last.runtime,
                             &JB_RUNTIME(.cores = 1, .dvfs = JB_DVFS_OFF,
                                         .on_worker_stop = run_at_stop, .worker_arg = &last)));
    jb_runtime_free(last.runtime);
    assert_true(last.statuses[0] == JB_ERROR_CANCELLED && last.statuses[1] == JB_ERROR_CANCELLED);
    jb_plan_free(last.plan);
}

static int read_stack_size(void *size)
{
    pthread_attr_t attributes;
    return pthread_getattr_np(pthread_self(), &attributes) ||
           pthread_attr_getstacksize(&attributes, size) || pthread_attr_destroy(&attributes);
}

static void test_stack_size(void **state)
{
    (void)state;
    jb_runtime *runtime;
    size_t size = 0;
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.dvfs = JB_DVFS_OFF, .stack_size = BIG_STACK)));
    run_one(runtime, read_stack_size, &size);
    assert_true(size >= BIG_STACK);
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.stack_size = 512)), JB_ERROR_INVALID,
                 "stack_size");
}

static int read_cpu(void *cpu)
{
    *(int *)cpu = sched_getcpu();
    return 0;
}

static void test_cpu_sets(void **state)
{
    (void)state;
    jb_runtime *runtime;
    cpu_set_t usable;
    assert_int_equal(sched_getaffinity(0, sizeof usable, &usable), 0);
    for (int cpu = 0, tried = 0; cpu < CPU_SETSIZE && tried < 4; cpu++) {
        if (!CPU_ISSET((size_t)cpu, &usable))
            continue;
        tried++;
        int seen = -1;
        assert_ok(jb_runtime_new(
            &runtime, &JB_RUNTIME(.dvfs = JB_DVFS_OFF, .cpus = (int[]){cpu, cpu}, .cpu_count = 2)));
        assert_int_equal(jb_runtime_cores(runtime), 1);
        run_one(runtime, read_cpu, &seen);
        assert_int_equal(seen, cpu);
    }
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.cpus = (int[]){99999}, .cpu_count = 1)),
                 JB_ERROR_HARDWARE, "CPU 99999");
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.cpu_count = 1)), JB_ERROR_INVALID, "cpus");
    assert_fails(jb_runtime_new(&runtime, &JB_RUNTIME(.cpus = (int[]){0})), JB_ERROR_INVALID,
                 "empty");
}

static void test_two_runtimes_let_go_of_a_freed_plan(void **state)
{
    (void)state;
    jb_runtime *runtimes[] = {new_runtime(1, JB_DVFS_OFF), new_runtime(1, JB_DVFS_OFF)};
    jb_plan *plans[] = {plan_of_one(NULL, NULL), plan_of_one(NULL, NULL)};
    for (int p = 0; p < 2; p++) {
        for (int r = 0; r < 2; r++) {
            assert_ok(jb_run(runtimes[r], plans[p], NULL));
            assert_int_equal(runtimes[r]->cache.count, 1);
        }
        jb_plan_free(plans[p]);
    }
    jb_runtime_free(runtimes[0]);
    jb_runtime_free(runtimes[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_hooks_bracket_each_worker),
        cmocka_unit_test(test_a_stop_hook_cannot_start_a_run),
        cmocka_unit_test(test_stack_size),
        cmocka_unit_test(test_cpu_sets),
        cmocka_unit_test(test_two_runtimes_let_go_of_a_freed_plan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
