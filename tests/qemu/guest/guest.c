#include "tests/qemu/guest/guest.h"

#include "runtime/clock.h"
#include "runtime/frequency/sysfs.h"

#include <errno.h>
#include <grp.h>
#include <math.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

void enter_guest(void)
{
    if (!getenv("guest_test")) {
        fputs("This test runs only in a guest: use tests/qemu/run.\n", stderr);
        exit(EXIT_FAILURE);
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    cmocka_set_test_filter(getenv("TEST_FILTER"));
}

int shell(const char *format, ...)
{
    char command[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(command, sizeof command, format, arguments);
    va_end(arguments);
    int status = system(command); /* NOLINT(cert-env33-c): the tests' own commands */
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

void load_driver(const char *parameters)
{
    become(0);
    if (access("/proc/jbtest", F_OK) == 0)
        assert_int_equal(shell("rmmod jbtest"), 0);
    assert_int_equal(shell("insmod /lib/modules/*/jbtest.ko %s", parameters), 0);
}

void apply_rule(void)
{
    assert_int_equal(shell("systemd-tmpfiles --create joulebound.conf"), 0);
}

void become(uid_t user)
{
    const struct passwd *account = getpwuid(user);
    assert_non_null(account);
    assert_int_equal(setresuid(0, 0, 0), 0);
    assert_int_equal(setenv("HOME", account->pw_dir, 1), 0);
    assert_int_equal(initgroups(account->pw_name, account->pw_gid), 0);
    assert_int_equal(setgid(account->pw_gid), 0);
    /* The saved ID is the way back. Programs that are started from here do not inherit it. */
    assert_int_equal(setresuid(user, user, 0), 0);
    assert_int_equal(prctl(PR_SET_DUMPABLE, 1), 0);
}

double driver_joules(void)
{
    uint64_t microjoules;
    assert_int_equal(jb_sysfs_read_path_number("/proc/jbtest/energy_uj", &microjoules), 0);
    return (double)microjoules / 1e6;
}

static bool read_row(FILE *file, double *numbers, size_t count)
{
    char line[128];
    char *rest = fgets(line, sizeof line, file);
    for (size_t i = 0; rest && i < count; i++)
        numbers[i] = (double)strtoull(rest, &rest, 10);
    return rest != NULL;
}

double driver_watts(double mhz)
{
    FILE *table = fopen("/proc/jbtest/power_table", "re");
    assert_non_null(table);
    double watts = NAN;
    for (double row[2]; read_row(table, row, 2);)
        if (row[0] == mhz * 1e3)
            watts = row[1] / 1e3;
    fclose(table);
    return watts;
}

double driver_share_at(int cpu, double mhz, double start, double end)
{
    FILE *log = fopen("/proc/jbtest/log", "re");
    assert_non_null(log);
    double seconds = 0;
    bool is_at = false;
    for (double row[3]; read_row(log, row, 3);) {
        bool will_be_at = row[2] == mhz * 1e3;
        if (row[1] != cpu || will_be_at == is_at)
            continue;
        double remaining = end - fmin(fmax(row[0] / 1e9, start), end);
        seconds += will_be_at ? remaining : -remaining;
        is_at = will_be_at;
    }
    fclose(log);
    return seconds / (end - start);
}

bool driver_reaches(int cpu, double mhz)
{
    for (int attempt = 0; attempt < 1000; attempt++) {
        double now = jb_now();
        if (driver_share_at(cpu, mhz, now, now + 1e-6) > 0.5)
            return true;
        sleep_seconds(0.005);
    }
    return false;
}

void sleep_seconds(double seconds)
{
    struct timespec rest = {(time_t)seconds, (long)(fmod(seconds, 1) * 1e9)};
    TEMP_FAILURE_RETRY(nanosleep(&rest, &rest));
}
