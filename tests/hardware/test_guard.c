#include "runtime/frequency/guard.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/memory.h"
#include "tests/hardware/fake_host.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define GOVERNOR "scaling_governor"

/* One policy for each method. */
static void add_policies(void)
{
    add_policy(.levels = LEVELS);
    add_policy(.cpu = 1, .driver = "intel_pstate", .governor = "powersave");
}

static void assert_as_found(void)
{
    assert_setting(0, GOVERNOR, "schedutil");
    assert_setting(1, "scaling_min_freq", "800000");
    assert_setting(1, "scaling_max_freq", "3200000");
}

static struct jb_cpufreq *slow_down(void)
{
    struct jb_cpufreq *cpufreq;
    jb_machine *machine;
    assert_ok(open_cpus(&cpufreq, 2));
    assert_ok(jb_machine_new(&machine, NULL));
    jb_cpufreq_begin(cpufreq, machine);
    jb_cpufreq_set(cpufreq, 1, 0.5, 0);
    jb_machine_free(machine);
    return cpufreq;
}

/* An application in a process group of its own, in the middle of a run. */
static pid_t start_application(bool with_forked_child)
{
    int ready[2];
    assert_int_equal(pipe(ready), 0);
    pid_t application = fork();
    require(application >= 0, "cannot fork");
    if (application == 0) {
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        setpgid(0, 0);
        slow_down();
        if (with_forked_child)
            assert_true(fork() >= 0);
        close(ready[1]);
        sleep_milliseconds(60000);
        _exit(EXIT_FAILURE);
    }
    close(ready[1]);
    char nothing;
    assert_int_equal(read(ready[0], &nothing, 1), 0);
    close(ready[0]);
    assert_setting(1, "scaling_max_freq", "1600000");
    return application;
}

/* Orphans come to this process, so a guard is its only child other than `application`. */
static void kill_guard(pid_t application)
{
    glob_t processes;
    assert_int_equal(glob("/proc/[0-9]*", 0, NULL, &processes), 0);
    int killed = 0;
    for (size_t i = 0; i < processes.gl_pathc; i++) {
        pid_t pid = (pid_t)strtol(processes.gl_pathv[i] + strlen("/proc/"), NULL, 10);
        if (pid != application && waitpid(pid, NULL, WNOHANG) == 0)
            killed += kill(pid, SIGKILL) == 0 && waitpid(pid, NULL, 0) == pid;
    }
    globfree(&processes);
    assert_true(killed > 0);
}

static void reap_all(void)
{
    while (wait(NULL) > 0)
        continue;
}

static void kill_application_and_guard(void)
{
    pid_t application = start_application(false);
    kill_guard(application);
    kill(application, SIGKILL);
    reap_all();
    assert_setting(0, GOVERNOR, "userspace");
}

static size_t find_journals(char first[PATH_MAX])
{
    glob_t found;
    size_t count = glob(JOURNALS "/*", 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    snprintf(first, PATH_MAX, "%s", count ? found.gl_pathv[0] : "");
    globfree(&found);
    return count;
}

static void any_signal_to_the_group_restores(void **state)
{
    (void)state;
    add_policies();
    const int signals[] = {SIGKILL, SIGTERM, SIGUSR1};
    for (size_t i = 0; i < JB_COUNT(signals); i++) {
        kill(-start_application(false), signals[i]);
        reap_all();
        assert_as_found();
    }
    char journal[PATH_MAX];
    assert_int_equal(find_journals(journal), 0);
}

static void a_forked_child_does_not_delay_restoring(void **state)
{
    (void)state;
    add_policies();
    pid_t application = start_application(true);
    kill(application, SIGKILL);
    assert_true(setting_becomes(1, "scaling_min_freq", "800000"));
    assert_as_found();
    assert_ok(jb_cpufreq_close(slow_down()));
    kill(-application, SIGKILL);
    reap_all();
}

static void closing_in_a_forked_child_changes_nothing(void **state)
{
    (void)state;
    add_policies();
    struct jb_cpufreq *cpufreq = slow_down(), *second;
    pid_t child = fork();
    if (child == 0)
        _exit(jb_cpufreq_close(cpufreq));
    waitpid(child, NULL, 0);
    assert_fails(open_cpus(&second, 1), JB_ERROR_HARDWARE, "another Joulebound runtime");
    assert_setting(0, GOVERNOR, "userspace");
    assert_ok(jb_cpufreq_close(cpufreq));
    assert_as_found();
}

static void restore_or_the_next_start_repairs(void **state)
{
    (void)state;
    add_policies();
    kill_application_and_guard();
    assert_ok(jb_guard_restore(NULL, NULL));
    assert_as_found();

    kill_application_and_guard();
    struct jb_cpufreq *cpufreq;
    assert_ok(open_cpus(&cpufreq, 1));
    assert_ok(jb_cpufreq_close(cpufreq));
    assert_as_found();
}

static void an_application_that_outlives_its_guard_repairs(void **state)
{
    (void)state;
    add_policies();
    reap_all();
    struct jb_cpufreq *cpufreq = slow_down();
    kill_guard(0);
    assert_ok(jb_guard_restore(NULL, NULL));
    assert_setting(0, GOVERNOR, "userspace");
    assert_ok(jb_cpufreq_close(cpufreq));
    assert_as_found();
}

static void the_guard_is_no_child_and_needs_no_sigchld(void **state)
{
    (void)state;
    add_policies();
    reap_all();
    prctl(PR_SET_CHILD_SUBREAPER, 0);
    signal(SIGCHLD, SIG_IGN);
    struct jb_cpufreq *cpufreq = slow_down();
    signal(SIGCHLD, SIG_DFL);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    assert_true(waitpid(-1, NULL, WNOHANG) == -1 && errno == ECHILD);
    assert_ok(jb_cpufreq_close(cpufreq));
    assert_as_found();
}

static void one_stuck_setting_does_not_stop_the_others(void **state)
{
    (void)state;
    add_policies();
    struct jb_cpufreq *cpufreq = slow_down();
    assert_int_equal(chmod(jb_policy_path(1, "scaling_max_freq").text, 0444), 0);
    assert_fails(jb_cpufreq_close(cpufreq), JB_ERROR_HARDWARE, "3200000 is not back");
    assert_setting(0, GOVERNOR, "schedutil");
    assert_setting(1, "scaling_min_freq", "800000");
    reap_all();
    assert_int_equal(chmod(jb_policy_path(1, "scaling_max_freq").text, 0644), 0);
    assert_ok(jb_guard_restore(NULL, NULL));
    assert_as_found();
}

static void only_what_was_changed_is_restored(void **state)
{
    (void)state;
    add_policy(.levels = LEVELS, .governor = "userspace", .max = 2400000);
    add_policy(.cpu = 1, .driver = "intel_pstate", .governor = "powersave");
    put_setting(0, "scaling_setspeed", "1600000");
    struct jb_cpufreq *cpufreq = slow_down();
    put_setting(0, "scaling_max_freq", "3200000"); /* a thermal cap has gone */
    put_setting(1, GOVERNOR, "performance");
    assert_ok(jb_cpufreq_close(cpufreq));
    assert_setting(0, "scaling_setspeed", "1600000");
    assert_setting(0, "scaling_max_freq", "3200000");
    assert_setting(1, GOVERNOR, "performance");
}

static void only_write_locks_keep_an_instance_out(void **state)
{
    (void)state;
    add_policies();
    struct jb_cpufreq *cpufreq = slow_down(), *second;
    setenv("JOULEBOUND_STATE_DIR", "/run/elsewhere", 1);
    int status = open_cpus(&second, 2);
    unsetenv("JOULEBOUND_STATE_DIR");
    assert_fails(status, JB_ERROR_HARDWARE, "another Joulebound runtime");
    assert_ok(jb_cpufreq_close(cpufreq));

    int reader = open(jb_policy_path(0, "scaling_setspeed").text, O_RDONLY | O_CLOEXEC);
    assert_int_equal(fcntl(reader, F_OFD_SETLK, &(struct flock){.l_type = F_RDLCK}), 0);
    assert_ok(jb_cpufreq_close(slow_down()));
    close(reader);
}

static void assert_private_instance_fails(const char *words)
{
    struct jb_cpufreq *cpufreq;
    setenv("JOULEBOUND_STATE_DIR", "/run/elsewhere", 1);
    int status = open_cpus(&cpufreq, 1);
    unsetenv("JOULEBOUND_STATE_DIR");
    assert_fails(status, JB_ERROR_HARDWARE, words);
}

static void a_read_lock_does_not_let_two_instances_in(void **state)
{
    (void)state;
    add_policies();
    int reader = open(jb_policy_path(0, "scaling_setspeed").text, O_RDONLY | O_CLOEXEC);
    assert_int_equal(fcntl(reader, F_OFD_SETLK, &(struct flock){.l_type = F_RDLCK}), 0);
    struct jb_cpufreq *cpufreq = slow_down();
    assert_private_instance_fails("from being locked");
    close(reader);
    assert_private_instance_fails("another Joulebound runtime");
    assert_ok(jb_cpufreq_close(cpufreq));
    assert_as_found();
}

static void a_journal_can_name_only_cpufreq_settings(void **state)
{
    (void)state;
    add_policies();
    put(JB_CPU_FOLDER "/cpu0/online", "1");
    kill_application_and_guard();
    char journal[PATH_MAX];
    assert_int_equal(find_journals(journal), 2);
    const char *lines[] = {"0 ../../cpu0/online 0", "0 scaling_driver other",   "0 " GOVERNOR,
                           "0 " GOVERNOR " ../a b", "-1 " GOVERNOR " ondemand", "",
                           "0 scaling_max_freq 1e9"};
    for (size_t i = 0; i < JB_COUNT(lines); i++) {
        put(journal, "joulebound-journal 1\n%s", lines[i]);
        assert_fails(jb_guard_restore(NULL, NULL), JB_ERROR_HARDWARE, "is damaged");
    }
    assert_setting(0, "../../cpu0/online", "1");
    assert_setting(0, "scaling_driver", "acpi-cpufreq");
    assert_setting(1, "scaling_max_freq", "3200000");

    assert_int_equal(unlink(journal), 0);
    assert_int_equal(symlink(JB_CPU_FOLDER "/cpu0/online", journal), 0);
    struct jb_cpufreq *cpufreq;
    assert_fails(open_cpus(&cpufreq, 1), JB_ERROR_HARDWARE, "cannot use the journal");
    assert_setting(0, "../../cpu0/online", "1");
}

static void a_folder_that_anyone_can_write_is_refused(void **state)
{
    (void)state;
    add_policies();
    assert_true(mkdir(JOURNALS, 0) == 0 && chmod(JOURNALS, 01777) == 0);
    struct jb_cpufreq *cpufreq;
    assert_fails(open_cpus(&cpufreq, 2), JB_ERROR_HARDWARE, "another user can write");
    expect_output("restore", NULL, JOURNALS " was skipped");
    assert_as_found();
}

static void a_missing_or_silent_guard_is_named(void **state)
{
    (void)state;
    add_policies();
    struct jb_cpufreq *cpufreq;
    setenv("JOULEBOUND_GUARD", "/run/missing", 1);
    assert_fails(open_cpus(&cpufreq, 2), JB_ERROR_HARDWARE, "/run/missing");
    setenv("JOULEBOUND_GUARD", "/bin/false", 1);
    assert_fails(open_cpus(&cpufreq, 2), JB_ERROR_HARDWARE, "no whole answer");
    unsetenv("JOULEBOUND_GUARD");
}

int main(int argc, char **argv)
{
    (void)argc;
    enter_fake_host_with_guard(argv);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    const struct CMUnitTest tests[] = {
        host_test(any_signal_to_the_group_restores),
        host_test(a_forked_child_does_not_delay_restoring),
        host_test(closing_in_a_forked_child_changes_nothing),
        host_test(restore_or_the_next_start_repairs),
        host_test(an_application_that_outlives_its_guard_repairs),
        host_test(the_guard_is_no_child_and_needs_no_sigchld),
        host_test(one_stuck_setting_does_not_stop_the_others),
        host_test(only_what_was_changed_is_restored),
        host_test(only_write_locks_keep_an_instance_out),
        host_test(a_read_lock_does_not_let_two_instances_in),
        host_test(a_journal_can_name_only_cpufreq_settings),
        host_test(a_folder_that_anyone_can_write_is_refused),
        host_test(a_missing_or_silent_guard_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
