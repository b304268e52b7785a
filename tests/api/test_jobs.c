/* Runs that start now and end later, and every way in which one could wait for itself. */
#include "runtime/runtime.h"
#include "runtime/speeds/grace.h"
#include "tests/runtime/plans.h"

#include <sys/wait.h>
#include <unistd.h>

enum {
    FRAMES = 50,
    SUBMITTERS = 4
};

static const double poll_seconds = 2e-4;

#if defined(__SANITIZE_THREAD__)
#define UNDER_THREAD_SANITIZER
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define UNDER_THREAD_SANITIZER
#endif
#endif

struct fixture {
    jb_runtime *runtime;
    jb_plan *counting; /* adds one to `calls` */
    int calls;
    jb_plan *gated; /* holds the runtime until the gate opens or the run stops, then counts */
    atomic_bool has_entered;
    atomic_bool is_open;
    jb_job *job;
};

static int wait_at_gate(void *arg)
{
    struct fixture *fixture = arg;
    fixture->has_entered = true;
    while (!fixture->is_open && jb_yield() == 0)
        nap(poll_seconds);
    return 0;
}

static int set_up(void **state)
{
    struct fixture *fixture = *state = calloc(1, sizeof *fixture);
    require(fixture, "out of memory");
    fixture->runtime = new_runtime(1, JB_DVFS_OFF);
    fixture->counting = plan_of_one(count_call, &fixture->calls);
    jb_graph *graph = new_graph();
    add_task(graph, wait_at_gate, fixture, 1e-3);
    add_task(graph, count_call, &fixture->calls, 1e-3);
    fixture->gated = PLAN_BY_HAND(graph, NULL, {0, 0, 0, 1e-3, 1}, {1, 0, 1e-3, 2e-3, 1});
    return 0;
}

static int tear_down(void **state)
{
    struct fixture *fixture = *state;
    jb_runtime_free(fixture->runtime);
    jb_job_free(fixture->job);
    jb_plan_free(fixture->counting);
    jb_plan_free(fixture->gated);
    free(fixture);
    return 0;
}

static void hold_runtime(struct fixture *fixture)
{
    assert_ok(jb_run_start(&fixture->job, fixture->runtime, fixture->gated, NULL));
    while (!fixture->has_entered)
        nap(poll_seconds);
}

static int stamp_frame(void *counter)
{
    *(int *)jb_run_arg() = (*(int *)counter)++;
    return 0;
}

static void test_jobs_run_in_order_each_with_its_argument(void **state)
{
    struct fixture *fixture = *state;
    jb_plan *plan = plan_of_one(stamp_frame, &fixture->calls);
    jb_job *jobs[FRAMES];
    int frames[FRAMES];
    for (int k = 0; k < FRAMES; k++)
        assert_ok(jb_run_start(&jobs[k], fixture->runtime, plan,
                               &JB_RUN(.arg = &frames[k], .no_report = k % 2)));
    jb_plan_free(plan);
    for (int k = FRAMES; k-- > 0;) {
        jb_report *report;
        assert_ok(jb_job_wait(jobs[k], &report));
        assert_true(jb_job_is_done(jobs[k]) && frames[k] == k && (report == NULL) == k % 2);
        jb_report_free(report);
        jb_job_free(jobs[k]);
    }
}

static void test_cancelling_a_queued_job_and_one_under_way(void **state)
{
    struct fixture *fixture = *state;
    hold_runtime(fixture);
    jb_job *queued;
    jb_report *report;
    assert_ok(jb_run_start(&queued, fixture->runtime, fixture->counting, NULL));
    jb_job_cancel(queued);
    assert_fails(jb_job_wait(queued, &report), JB_ERROR_CANCELLED, "before it began");
    assert_null(report);
    jb_job_free(queued);

    assert_false(jb_job_is_done(fixture->job));
    jb_job_cancel(fixture->job);
    assert_fails(jb_job_wait(fixture->job, &report), JB_ERROR_CANCELLED, "cancelled");
    assert_int_equal(jb_report_status(report), JB_ERROR_CANCELLED);
    assert_int_equal(jb_report_task_outcome(report, 1), JB_OUTCOME_NOT_RUN);
    assert_int_equal(fixture->calls, 0);
    jb_report_free(report);
}

static void test_jobs_outlive_their_runtime(void **state)
{
    struct fixture *fixture = *state;
    hold_runtime(fixture);
    jb_runtime_free(fixture->runtime);
    fixture->runtime = NULL;
    assert_fails(jb_job_wait(fixture->job, NULL), JB_ERROR_CANCELLED, "cancelled");
}

static int fail_with_cause(void *unused)
{
    (void)unused;
    return jb_task_fail(3, "the frame is torn");
}

static void test_a_failure_reaches_the_waiter_with_its_cause(void **state)
{
    struct fixture *fixture = *state;
    jb_plan *plan = plan_of_one(fail_with_cause, NULL);
    jb_report *report;
    assert_ok(jb_run_start(&fixture->job, fixture->runtime, plan, NULL));
    assert_fails(jb_job_wait(fixture->job, &report), JB_ERROR_TASK, "3: the frame is torn");
    assert_string_equal(jb_report_cause(report), jb_last_error());
    jb_report_free(report);
    jb_plan_free(plan);
}

/* Returns NULL if all went well. */
static void *submit_many(void *arg)
{
    struct fixture *fixture = arg;
    for (int k = 0; k < FRAMES; k++) {
        jb_job *job = NULL;
        bool failed = jb_run_start(&job, fixture->runtime, fixture->counting, NULL) ||
                      jb_run(fixture->runtime, fixture->counting, NULL) || jb_job_wait(job, NULL);
        jb_job_free(job);
        if (failed)
            return arg;
    }
    return NULL;
}

static void test_threads_submit_at_once(void **state)
{
    struct fixture *fixture = *state;
    pthread_t threads[SUBMITTERS];
    for (int k = 0; k < SUBMITTERS; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, submit_many, fixture), 0);
    for (int k = 0; k < SUBMITTERS; k++) {
        void *failure;
        pthread_join(threads[k], &failure);
        assert_null(failure);
    }
    assert_int_equal(fixture->calls, 2 * SUBMITTERS * FRAMES);
}

static void test_waiting_behind_a_stuck_run_ends(void **state)
{
    struct fixture *fixture = *state;
    hold_runtime(fixture);
    assert_fails(jb_run_with(fixture->runtime, fixture->counting, &JB_RUN(.max_wait = 0.01), NULL),
                 JB_ERROR_BUSY, "max_wait");
    jb_job *job;
    assert_ok(jb_run_start(&job, fixture->runtime, fixture->counting, &JB_RUN(.max_wait = 0.01)));
    assert_fails(jb_job_wait(job, NULL), JB_ERROR_BUSY, "max_wait");
    jb_job_free(job);
    assert_int_equal(fixture->calls, 0);
}

static void *run_counting(void *arg)
{
    struct fixture *fixture = arg;
    return jb_run(fixture->runtime, fixture->counting, NULL) == JB_ERROR_BUSY ? NULL : arg;
}

static int wait_for_anothers_run(void *fixture)
{
    pthread_t thread;
    void *failure;
    return pthread_create(&thread, NULL, run_counting, fixture) || pthread_join(thread, &failure) ||
           failure;
}

static int use_own_runtime(void *arg)
{
    struct fixture *fixture = arg;
    jb_runtime_free(fixture->runtime); /* refused */
    return jb_run_start(&fixture->job, fixture->runtime, fixture->counting, NULL) ||
           jb_job_wait(fixture->job, NULL) != JB_ERROR_BUSY;
}

static int free_own_job(void *arg)
{
    struct fixture *fixture = arg;
    jb_job_free(fixture->job);
    fixture->job = NULL;
    return 0;
}

static void test_a_task_never_waits_for_its_own_runtime(void **state)
{
    struct fixture *fixture = *state;
    fixture->runtime->queue.stuck_seconds = 0.05;
    jb_plan *plans[] = {plan_of_one(wait_for_anothers_run, fixture),
                        plan_of_one(use_own_runtime, fixture), plan_of_one(free_own_job, fixture)};
    assert_ok(jb_run(fixture->runtime, plans[0], NULL));
    assert_ok(jb_run(fixture->runtime, plans[1], NULL));
    assert_ok(jb_job_wait(fixture->job, NULL));
    jb_job_free(fixture->job);
    assert_ok(jb_run_start(&fixture->job, fixture->runtime, plans[2], NULL));
    assert_ok(
        jb_run_with(fixture->runtime, fixture->counting, &JB_RUN(.max_wait = INFINITY), NULL));
    assert_int_equal(fixture->calls, 2);
    for (size_t k = 0; k < JB_COUNT(plans); k++)
        jb_plan_free(plans[k]);
}

static void free_from_log(jb_log_level level, const char *message, void *arg)
{
    struct fixture *fixture = arg;
    if (level == JB_LOG_WARNING && strstr(message, "not calibrated"))
        jb_runtime_free(fixture->runtime);
    fixture->calls += strstr(message, "cannot be freed") != NULL;
}

static void test_a_jobs_log_cannot_free_its_runtime(void **state)
{
    struct fixture *fixture = *state;
    fixture->runtime->log = free_from_log;
    fixture->runtime->log_arg = fixture;
    fixture->counting->budget = 1; /* in joules, which draws a warning */
    assert_ok(jb_run_start(&fixture->job, fixture->runtime, fixture->counting, NULL));
    assert_ok(jb_job_wait(fixture->job, NULL));
    assert_int_equal(fixture->calls, 2);
    assert_ok(jb_run(fixture->runtime, fixture->counting, NULL));
}

static int await_grace_period(void *unused)
{
    (void)unused;
    jb_grace_await();
    return 0;
}

static int run_in_child(struct fixture *fixture)
{
    alarm(20);
    if (jb_job_wait(fixture->job, NULL) != JB_ERROR_BUSY ||
        jb_run(fixture->runtime, fixture->counting, NULL) != JB_ERROR_BUSY)
        return 1;
    jb_job_free(fixture->job);
    jb_runtime_free(fixture->runtime);
#ifdef UNDER_THREAD_SANITIZER
    return 0; /* it allows no threads after such a fork */
#endif
    fixture->runtime = new_runtime(1, JB_DVFS_EMULATE);
    jb_plan *plan = plan_of_one(await_grace_period, NULL);
    for (int k = 0; k < 3; k++)
        if (jb_run(fixture->runtime, plan, NULL))
            return 2;
    return 0;
}

static void test_a_child_forked_in_a_run_makes_its_own_runtime(void **state)
{
    struct fixture *fixture = *state;
    jb_runtime_free(fixture->runtime);
    fixture->runtime = new_runtime(1, JB_DVFS_EMULATE); /* whose workers read through liburcu */
    hold_runtime(fixture);
    pid_t child = fork();
    if (child == 0)
        _exit(run_in_child(fixture));
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    fixture->is_open = true;
    assert_ok(jb_job_wait(fixture->job, NULL));
}

/* Removal takes constant time only if it needs no other call than the two beside it. */
static void test_a_call_leaves_the_queue_without_a_search(void **state)
{
    struct fixture *fixture = *state;
    struct jb_queue queue;
    struct jb_call calls[4] = {0};
    jb_queue_init(&queue, &fixture->runtime->pool);
    for (size_t k = 0; k < JB_COUNT(calls); k++)
        jb_queue_add(&queue, &calls[k]);
    calls[0].next = NULL;
    jb_queue_remove(&queue, &calls[2]);
    assert_ptr_equal(calls[1].next, &calls[3]);
    jb_queue_remove(&queue, &calls[3]);
    assert_ptr_equal(queue.last, &calls[1]);
    calls[0].next = &calls[1];
    jb_queue_remove(&queue, &calls[0]);
    jb_queue_remove(&queue, &calls[1]);
    assert_true(!queue.first && !queue.last);
    jb_queue_destroy(&queue);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_jobs_run_in_order_each_with_its_argument),
        TEST(test_cancelling_a_queued_job_and_one_under_way),
        TEST(test_a_call_leaves_the_queue_without_a_search),
        TEST(test_jobs_outlive_their_runtime),
        TEST(test_a_failure_reaches_the_waiter_with_its_cause),
        TEST(test_threads_submit_at_once),
        TEST(test_waiting_behind_a_stuck_run_ends),
        TEST(test_a_task_never_waits_for_its_own_runtime),
        TEST(test_a_jobs_log_cannot_free_its_runtime),
        TEST(test_a_child_forked_in_a_run_makes_its_own_runtime),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
