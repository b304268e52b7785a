/* However and whenever a program ends, the kernel's settings come back. */
#include "runtime/clock.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/memory.h"
#include "tests/qemu/guest/settings.h"

#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    KILLS_PER_DRIVER = 35,
    /* A second, counted in sleeps so that a stall of the host is not held against the guard. */
    POLLS = 100,
    RIVALS = 3,
    TURNS = 4
};

static const double poll_seconds = 0.01;
static const double run_seconds = 0.15; /* a little more than the plan takes */

static const struct ending {
    int signal;
    bool to_group;
    enum {
        GUARD_LIVES,
        THEN_RESTORE,
        THEN_START
    } repair;
} endings[] = {
    {SIGUSR1, false, GUARD_LIVES}, /* on which it exits */
    {SIGINT, true, GUARD_LIVES},   {SIGSEGV, false, GUARD_LIVES}, {SIGKILL, false, GUARD_LIVES},
    {SIGKILL, true, GUARD_LIVES},  {SIGKILL, true, THEN_RESTORE}, {SIGKILL, true, THEN_START},
};

static void exit_now(int signal)
{
    (void)signal;
    _exit(EXIT_SUCCESS);
}

static pid_t fork_application(void)
{
    sigset_t every_signal, before;
    sigfillset(&every_signal);
    sigprocmask(SIG_SETMASK, &every_signal, &before);
    pid_t child = fork();
    assert_true(child >= 0);
    setpgid(child, child);
    if (child == 0) {
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        signal(SIGSEGV, SIG_DFL);
        signal(SIGINT, SIG_DFL);
        signal(SIGUSR1, exit_now);
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    return child;
}

static void run_and_free(jb_runtime *runtime)
{
    struct sleeper sleepers[SLEEPERS];
    jb_plan *plan = plan_sleepers(runtime, sleepers, 0.008);
    assert_ok(jb_run(runtime, plan, NULL));
    jb_plan_free(plan);
    jb_runtime_free(runtime);
}

static void live_once(void)
{
    jb_runtime *runtime;
    assert_ok(open_runtime(&runtime, 0));
    run_and_free(runtime);
}

static void await_guards(void)
{
    while (wait(NULL) > 0)
        continue;
}

/* A guard detaches from its application, and so becomes a child of this subreaper. */
static void kill_guards(pid_t application)
{
    char path[64], list[256] = "";
    snprintf(path, sizeof path, "/proc/self/task/%d/children", getpid());
    FILE *children = fopen(path, "re");
    assert_non_null(children);
    char *rest = fgets(list, sizeof list, children);
    fclose(children);
    for (pid_t child; rest && (child = (pid_t)strtol(rest, &rest, 10)) > 0;)
        if (child != application)
            kill(child, SIGKILL);
}

/* Lives over and over. With `await_hold`, returns only once it has the settings. */
static pid_t start_application(bool await_hold)
{
    int holding[2];
    assert_int_equal(pipe2(holding, O_CLOEXEC), 0);
    pid_t application = fork_application();
    for (bool is_first = true; application == 0; is_first = false) {
        jb_runtime *runtime;
        assert_ok(open_runtime(&runtime, 0));
        if (is_first)
            close(holding[1]);
        run_and_free(runtime);
    }
    close(holding[1]);
    if (await_hold)
        assert_int_equal(read(holding[0], &(char){0}, 1), 0);
    close(holding[0]);
    return application;
}

/* Returns whether the settings stood changed at the end. */
static bool end_application(pid_t application, const struct ending *ending,
                            const struct settings *found)
{
    bool were_changed = !settings_are(found);
    if (ending->repair != GUARD_LIVES) {
        kill(application, SIGSTOP);
        kill_guards(application);
    }
    kill(ending->to_group ? -application : application, ending->signal);
    int status;
    assert_int_equal(waitpid(application, &status, 0), application);
    assert_int_equal(status, ending->signal == SIGUSR1 ? 0 : ending->signal);
    return were_changed;
}

/* Returns whether it took more than the guard. */
static bool expect_repair(const struct ending *ending, const struct settings *found)
{
    if (ending->repair == GUARD_LIVES) {
        int polls = 0;
        while (polls++ < POLLS && !settings_are(found))
            sleep_seconds(poll_seconds);
        require(polls <= POLLS, "not back within a second: %s", read_settings().text);
    }
    await_guards();
    bool were_left = !settings_are(found);
    if (ending->repair == THEN_RESTORE)
        assert_int_equal(shell("joulebound restore >/dev/null"), 0);
    else if (ending->repair == THEN_START)
        live_once();
    await_guards();
    assert_settings(*found);
    return were_left;
}

/* Unlike the defaults and each other, so that nothing comes back by luck. */
static struct settings personalise(const char *parameters)
{
    load_driver(parameters);
    apply_rule();
    write_setting(2, "scaling_max_freq", "2400000");
    write_setting(3, "scaling_min_freq", "1600000");
    write_setting(2, "scaling_governor", "powersave");
    write_setting(3, "scaling_governor", "performance");
    if (jb_sysfs_write_path(jb_policy_path(1, "scaling_governor").text, "userspace") == 0)
        write_setting(1, "scaling_setspeed", "1600000");
    return read_settings();
}

static void settings_survive_kills(void **parameters)
{
    struct settings found = personalise(*parameters);
    become(MEMBER);
    double start = jb_now();
    live_once();
    double lifetime = jb_now() - start;
    await_guards();

    /* Starting takes most of a life here, so every other delay counts from its end. */
    unsigned short seed[3] = {1, 2, 3};
    size_t telling = 0, repaired = 0;
    for (size_t round = 0; round < KILLS_PER_DRIVER; round++) {
        const struct ending *ending = &endings[round % JB_COUNT(endings)];
        pid_t application = start_application(round % 2);
        sleep_seconds(erand48(seed) * (round % 2 ? run_seconds : lifetime));
        telling += end_application(application, ending, &found);
        repaired += expect_repair(ending, &found);
    }
    print_message("%d kills: %zu with the settings changed, %zu repaired from a journal\n",
                  KILLS_PER_DRIVER, telling, repaired);
    assert_true(telling >= JB_COUNT(endings) && repaired > 0);
    assert_int_equal(shell("test -z \"$(ls /run/joulebound)\""), 0);
}

static void take_turns(atomic_int *holders)
{
    for (int turns = 0; turns < TURNS;) {
        jb_runtime *runtime;
        if (open_runtime(&runtime, 0) != 0) {
            assert_non_null(strstr(jb_last_error(), "another Joulebound runtime"));
            continue;
        }
        assert_int_equal(atomic_fetch_add(holders, 1), 0);
        sleep_seconds(0.02);
        assert_int_equal(atomic_fetch_sub(holders, 1), 1);
        run_and_free(runtime);
        turns++;
    }
}

static void instances_never_fight(void **parameters)
{
    struct settings found = personalise(*parameters);
    atomic_int *holders =
        mmap(NULL, sizeof *holders, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    assert_true(holders != MAP_FAILED);
    pid_t rivals[RIVALS];
    for (int i = 0; i < RIVALS; i++) {
        rivals[i] = fork_application();
        if (rivals[i] != 0)
            continue;
        become(i == 0 ? 0 : MEMBER);
        if (i == 2) /* sees no journal of the others */
            setenv("JOULEBOUND_STATE_DIR", "/home/member/journals", 1);
        take_turns(holders);
        _exit(EXIT_SUCCESS);
    }
    for (int i = 0; i < RIVALS; i++) {
        int status;
        assert_int_equal(waitpid(rivals[i], &status, 0), rivals[i]);
        assert_int_equal(status, 0);
    }
    await_guards();
    assert_settings(found);
    munmap(holders, sizeof *holders);
}

static void a_stranger_cannot_touch_a_journal(void **state)
{
    (void)state;
    struct settings found = personalise("kind=table");
    become(MEMBER);
    jb_runtime *runtime;
    assert_ok(open_runtime(&runtime, 0));
    become(STRANGER);
    assert_int_equal(shell("cd /run/joulebound && ! touch new 2>/dev/null && for file in *; do "
                           "test -f $file && test ! -r $file && test ! -w $file || exit 1; done"),
                     0);
    become(MEMBER);
    jb_runtime_free(runtime);
    assert_settings(found);
}

static void a_cpu_that_went_offline_is_restored_later(void **state)
{
    (void)state;
    struct settings found = personalise("kind=table");
    jb_runtime *runtime;
    assert_ok(open_runtime(&runtime, 0));
    assert_int_equal(jb_sysfs_write_path(JB_CPU_FOLDER "/cpu2/online", "0"), 0);
    run_and_free(runtime);
    await_guards();
    assert_int_equal(jb_sysfs_write_path(JB_CPU_FOLDER "/cpu2/online", "1"), 0);
    assert_false(settings_are(&found));
    assert_int_equal(shell("test \"$(joulebound restore)\" = 'CPU 2: restored'"), 0);
    assert_settings(found);
}

int main(void)
{
    enter_guest();
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    const struct CMUnitTest tests[] = {
        with_driver(settings_survive_kills, "kind=table"),
        with_driver(settings_survive_kills, "kind=range name=intel_cpufreq policy_cpus=2"),
        with_driver(settings_survive_kills, "kind=setpolicy name=intel_pstate switch_us=2000"),
        with_driver(instances_never_fight, "kind=table"),
        with_driver(instances_never_fight, "kind=setpolicy name=intel_pstate switch_us=2000"),
        cmocka_unit_test(a_stranger_cannot_touch_a_journal),
        cmocka_unit_test(a_cpu_that_went_offline_is_restored_later),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
