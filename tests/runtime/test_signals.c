/* The signal masks of the threads that run tasks. */
#include "tests/runtime/plans.h"

#include <dirent.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static void change_mask(int how, int signal)
{
    sigset_t one;
    sigemptyset(&one);
    sigaddset(&one, signal);
    pthread_sigmask(how, &one, NULL);
}

static int read_mask(void *mask)
{
    return pthread_sigmask(SIG_BLOCK, NULL, mask);
}

static int end_a_child(void *unused)
{
    (void)unused;
    char name[] = "sleep";
    char seconds[] = "5";
    pid_t child;
    int status;
    return posix_spawnp(&child, name, NULL, NULL, (char *[]){name, seconds, NULL}, environ) ||
           kill(child, SIGTERM) || waitpid(child, &status, 0) != child || !WIFSIGNALED(status);
}

static void a_signal_ends_the_child_of_a_task(void **state)
{
    jb_graph *graph = new_graph();
    add_task(graph, end_a_child, NULL, 2e-3);
    jb_plan *plans[] = {plan_of_one(end_a_child, NULL),
                        PLAN_BY_HAND(graph, NULL, {0, 0, 0, 1e-3, 1}, {0, 1, 2e-3, 3e-3, 1})};
    for (size_t k = 0; k < JB_COUNT(plans); k++) {
        assert_ok(jb_run(*state, plans[k], NULL));
        jb_plan_free(plans[k]);
    }
}

static void a_task_has_the_mask_with_which_its_run_was_asked_for(void **state)
{
    sigset_t mask;
    jb_plan *plan = plan_of_one(read_mask, &mask);
    for (int round = 0; round < 4; round++) {
        int is_blocked = round % 2;
        jb_job *job = NULL;
        change_mask(is_blocked ? SIG_BLOCK : SIG_UNBLOCK, SIGUSR1);
        change_mask(SIG_BLOCK, SIGPROF);
        assert_ok(round < 2 ? jb_run(*state, plan, NULL) : jb_run_start(&job, *state, plan, NULL));
        change_mask(SIG_UNBLOCK, SIGUSR1);
        change_mask(SIG_UNBLOCK, SIGPROF);
        assert_ok(job ? jb_job_wait(job, NULL) : 0);
        jb_job_free(job);
        assert_int_equal(sigismember(&mask, SIGUSR1), is_blocked);
        assert_false(sigismember(&mask, SIGPROF));
    }
    jb_plan_free(plan);
}

static bool thread_blocks(const char *id, int signal)
{
    char text[512];
    snprintf(text, sizeof text, "/proc/self/task/%s/status", id);
    FILE *file = fopen(text, "r");
    unsigned long long blocked = ~0ULL; /* as good as a thread that has ended */
    while (file && fgets(text, sizeof text, file))
        if (strncmp(text, "SigBlk:", strlen("SigBlk:")) == 0)
            blocked = strtoull(text + strlen("SigBlk:"), NULL, 16);
    if (file)
        fclose(file);
    return blocked >> (signal - 1) & 1;
}

static void expect_only_this_thread_to_take(int signal)
{
    DIR *threads = opendir("/proc/self/task");
    require(threads, "cannot list the threads");
    int takers = 0;
    for (const struct dirent *entry; (entry = readdir(threads));)
        takers += entry->d_name[0] != '.' && !thread_blocks(entry->d_name, signal);
    closedir(threads);
    assert_int_equal(takers, 1);
}

/* So the application may block a signal at any time between runs, in order to wait for it. */
static void idle_threads_take_no_signal(void **state)
{
    int calls = 0;
    jb_plan *plan = plan_of_one(count_call, &calls);
    jb_job *job;
    assert_ok(jb_run_start(&job, *state, plan, NULL));
    assert_ok(jb_job_wait(job, NULL));
    expect_only_this_thread_to_take(SIGUSR1);
    jb_job_free(job);
    jb_plan_free(plan);
}

static int set_up(void **state)
{
    change_mask(SIG_UNBLOCK, SIGTERM);
    change_mask(SIG_UNBLOCK, SIGUSR1);
    *state = new_runtime(2, JB_DVFS_OFF);
    return 0;
}

static int tear_down(void **state)
{
    jb_runtime_free(*state);
    return 0;
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_signal_ends_the_child_of_a_task),
        TEST(a_task_has_the_mask_with_which_its_run_was_asked_for),
        TEST(idle_threads_take_no_signal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
