/* The file of learned costs, under other processes and their deaths. */
#include "runtime/runtime.h"
#include "tests/costs/scratch.h"
#include "tests/runtime/plans.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    WRITERS = 4,
    SAVES = 10,
    KILLS = 20
};

/* On a slow disk the other writers can outlast one's patience. A failed save loses nothing. */
static int save_patiently(jb_costs *costs)
{
    int status = jb_costs_save(costs);
    for (int tries = 1; tries < 10 && status && strstr(jb_last_error(), "cannot lock"); tries++)
        status = jb_costs_save(costs);
    return status;
}

static int save_one(const char *path, int writer, int number)
{
    char kind[32];
    snprintf(kind, sizeof kind, "%d-%d", writer, number);
    jb_costs *costs;
    int failed = jb_costs_open(&costs, path) || jb_costs_observe(costs, kind, 0, 1, 1) ||
                 save_patiently(costs);
    jb_costs_free(costs);
    return failed;
}

static int count_one(const char *kind, const jb_estimate *estimate, void *count)
{
    (void)kind, (void)estimate;
    ++*(int *)count;
    return 0;
}

static int count_kinds(const char *path)
{
    jb_costs *costs;
    int count = 0;
    assert_ok(jb_costs_open(&costs, path));
    assert_ok(jb_costs_each(costs, count_one, &count));
    jb_costs_free(costs);
    return count;
}

static pid_t start_writer(int writer, int saves)
{
    pid_t child = fork();
    if (child == 0) {
        for (int k = 0; k < saves; k++)
            if (save_one(NULL, writer, k))
                _exit(1);
        _exit(0);
    }
    assert_true(child > 0);
    return child;
}

static void test_writers_at_once_lose_nothing(void **state)
{
    (void)state;
    for (int writer = 0; writer < WRITERS; writer++)
        start_writer(writer, SAVES);
    for (int status = 0; wait(&status) > 0;)
        assert_int_equal(status, 0);
    assert_int_equal(count_kinds(NULL), WRITERS * SAVES);
}

static void test_killed_writers_leave_a_whole_file_and_no_lock(void **state)
{
    (void)state;
    for (int round = 0; round < KILLS; round++) {
        int before = count_kinds(NULL);
        pid_t child = start_writer(round, 1000);
        nap(3e-4 * round);
        kill(child, SIGKILL);
        waitpid(child, NULL, 0);
        assert_ok(save_one(NULL, -1, round));
        assert_true(count_kinds(NULL) > before);
    }
}

static void expect_path(const char *words)
{
    jb_costs *costs;
    assert_ok(jb_costs_open(&costs, NULL));
    const char *path = jb_costs_path(costs);
    require(words ? path && strstr(path, words) : !path, "the path is %s", path ? path : "NULL");
    jb_costs_free(costs);
}

static void test_paths(void **state)
{
    (void)state;
    setenv("XDG_STATE_HOME", "relative", 1);
    expect_path("/.local/state/joulebound/costs-");
    setenv("XDG_STATE_HOME", "/nonexistent", 1);
    expect_path("/nonexistent/joulebound/costs-");
    setenv("JOULEBOUND_COSTS", "-", 1);
    expect_path("/-");
    setenv("JOULEBOUND_COSTS", "none", 1);
    expect_path(NULL);
}

static void keep_warnings(jb_log_level level, const char *message, void *stream)
{
    if (level == JB_LOG_WARNING)
        fprintf(stream, "%s\n", message);
}

/* Has a runtime learn with this file as its store. Returns the log, which the caller frees. */
static char *learn_over(const char *content)
{
    FILE *file = fopen("c.json", "w");
    require(file && fputs(content, file) >= 0 && fclose(file) == 0, "cannot write");
    char *log;
    size_t size;
    FILE *stream = open_memstream(&log, &size);
    jb_runtime *runtime;
    assert_ok(
        jb_runtime_new(&runtime, &JB_RUNTIME(.cores = 1, .dvfs = JB_DVFS_OFF, .log = keep_warnings,
                                             .log_arg = stream, .costs = "c.json")));
    assert_ok(jb_costs_observe(jb_runtime_costs(runtime), "k", 0, 1, 1));
    jb_runtime_free(runtime);
    fclose(stream);
    return log;
}

static void test_broken_files_are_kept_and_newer_ones_left(void **state)
{
    (void)state;
    free(learn_over("{\"format\": \"joulebound-costs\", \"ver"));
    char *log = learn_over("[1, 2");
    assert_non_null(strstr(log, "c.json.broken-2"));
    assert_int_equal(access("c.json.broken-1", R_OK), 0);
    assert_int_equal(count_kinds("c.json"), 1);
    free(log);

    log = learn_over("{\"kinds\": 7, \"format\": \"joulebound-costs\", \"version\": 2}");
    assert_non_null(strstr(log, "not saved"));
    jb_costs *costs;
    assert_fails(jb_costs_open(&costs, "c.json"), JB_ERROR_INVALID, "version");
    free(log);
}

/* A runtime whose store is locked, as if by another process. */
struct locked_store {
    int lock;
    FILE *stream;
    char *log;
    size_t log_size;
    jb_runtime *runtime;
    jb_plan *plan;
};

static int do_nothing(void *arg)
{
    (void)arg;
    return 0;
}

static void lock_store(struct locked_store *store)
{
    store->lock = open("c.json.lock", O_RDWR | O_CREAT, 0600);
    assert_int_equal(flock(store->lock, LOCK_EX), 0);
    store->stream = open_memstream(&store->log, &store->log_size);
    assert_ok(jb_runtime_new(&store->runtime,
                             &JB_RUNTIME(.cores = 1, .dvfs = JB_DVFS_OFF, .log = keep_warnings,
                                         .log_arg = store->stream, .costs = "c.json")));
    jb_graph *graph;
    assert_ok(jb_graph_new(&graph));
    assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.kind = "k", .run = do_nothing)));
    assert_ok(jb_plan_new(&store->plan, graph, jb_runtime_machine(store->runtime), NULL));
    jb_graph_free(graph);
}

static void run_with_save_due(struct locked_store *store)
{
    store->runtime->timetable = (struct jb_timetable){.unsaved_time = 1e9};
    assert_ok(jb_run(store->runtime, store->plan, NULL));
}

/* Frees the runtime. NULL `words` stand for an empty log. */
static void expect_log(struct locked_store *store, const char *words)
{
    jb_plan_free(store->plan);
    jb_runtime_free(store->runtime);
    close(store->lock);
    fclose(store->stream);
    require(words ? strstr(store->log, words) != NULL : !store->log[0], "the log: %s", store->log);
    free(store->log);
}

static size_t count_stored_samples(void)
{
    jb_costs *costs;
    jb_estimate estimate;
    assert_ok(jb_costs_open(&costs, "c.json"));
    assert_ok(jb_costs_estimate(costs, "k", 0, &estimate));
    jb_costs_free(costs);
    return estimate.samples;
}

/* The lock is released only after the runs, so a run that waited for it would log its failure. */
static void test_runs_do_not_wait_for_the_lock(void **state)
{
    (void)state;
    struct locked_store store;
    lock_store(&store);
    run_with_save_due(&store);
    run_with_save_due(&store);
    flock(store.lock, LOCK_UN);
    expect_log(&store, NULL);
    assert_int_equal(count_stored_samples(), 2);
}

static void *save_costs(void *costs)
{
    return jb_costs_save(costs) ? NULL : costs;
}

static void test_runs_do_not_wait_for_a_thread_that_saves(void **state)
{
    (void)state;
    struct locked_store store;
    lock_store(&store);
    jb_costs *costs = jb_runtime_costs(store.runtime);
    assert_ok(jb_costs_observe(costs, "k", 0, 1, 1));
    pthread_t saver;
    assert_int_equal(pthread_create(&saver, NULL, save_costs, costs), 0);
    while (!atomic_load(&costs->is_file_in_use))
        nap(1e-4);
    run_with_save_due(&store);
    flock(store.lock, LOCK_UN);
    void *saved;
    pthread_join(saver, &saved);
    assert_non_null(saved);
    expect_log(&store, NULL);
    assert_int_equal(count_stored_samples(), 2);
}

static void test_a_child_forked_during_a_save_can_use_the_costs(void **state)
{
    (void)state;
    struct locked_store store;
    lock_store(&store);
    run_with_save_due(&store);
    pid_t child = fork();
    if (child == 0) {
        jb_costs *costs = jb_runtime_costs(store.runtime);
        jb_estimate estimate;
        int failed = jb_costs_estimate(costs, "k", 0, &estimate) || estimate.samples != 1 ||
                     jb_costs_save(costs);
        jb_runtime_free(store.runtime);
        _exit(failed);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    expect_log(&store, "learned costs are not saved: cannot lock");
    assert_int_equal(count_stored_samples(), 0);
}

static int forget_visited(const char *kind, const jb_estimate *estimate, void *costs)
{
    (void)estimate;
    return jb_costs_forget(costs, kind);
}

static void test_a_visitor_that_uses_the_store_is_refused(void **state)
{
    (void)state;
    jb_costs *costs;
    assert_ok(jb_costs_open(&costs, "none"));
    assert_ok(jb_costs_observe(costs, "kind", 0, 1, 1));
    assert_fails(jb_costs_each(costs, forget_visited, costs), JB_ERROR_BUSY, "jb_costs_each");
    assert_ok(jb_costs_forget(costs, "kind"));
    jb_costs_free(costs);
}

static int try_lock(const char *kind, const jb_estimate *estimate, void *arg)
{
    (void)kind, (void)estimate;
    jb_costs *costs = arg;
    return pthread_mutex_trylock(&costs->lock) || pthread_mutex_unlock(&costs->lock);
}

static void test_a_visitor_holds_up_no_run(void **state)
{
    (void)state;
    jb_costs *costs;
    assert_ok(jb_costs_open(&costs, "none"));
    assert_ok(jb_costs_observe(costs, "kind", 0, 1, 1));
    assert_ok(jb_costs_each(costs, try_lock, costs));
    jb_costs_free(costs);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, scratch_enter, scratch_leave)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_writers_at_once_lose_nothing),
        TEST(test_killed_writers_leave_a_whole_file_and_no_lock),
        TEST(test_runs_do_not_wait_for_the_lock),
        TEST(test_runs_do_not_wait_for_a_thread_that_saves),
        TEST(test_a_child_forked_during_a_save_can_use_the_costs),
        TEST(test_paths),
        TEST(test_a_visitor_that_uses_the_store_is_refused),
        TEST(test_a_visitor_holds_up_no_run),
        TEST(test_broken_files_are_kept_and_newer_ones_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
