/* Saving a calibration, and finding it again. */
#include "runtime/host/calibration.h"
#include "solver/model/machine.h"
#include "tests/hardware/fake_host.h"
#include "tools/calibrate/procedure.h"
#include "tools/calibrate/store.h"

#include <sched.h>
#include <stdio.h>
#include <unistd.h>

#define MACHINE                                                                                    \
    "{\"format\": \"joulebound-machine\", \"version\": 1, \"levels\": [{\"mhz\": 1, \"watts\": "   \
    "1}], %s}"

static int begin(void **state)
{
    unsetenv("JOULEBOUND_MACHINE");
    unsetenv("XDG_CONFIG_HOME");
    setenv("HOME", "/run/home", 1);
    setenv("XDG_CONFIG_DIRS", "/run/etc:relative:/run/site", 1);
    return mount_trees(state);
}

static const char *calibrate_as(const char *members, bool for_all_users)
{
    static char path[PATH_MAX];
    assert_ok(jb_calibration_destination(path, 1, for_all_users));
    put(path, MACHINE, members);
    return path;
}

static double idle_watts_of_a_new_runtime(void)
{
    jb_runtime *runtime;
    assert_ok(jb_runtime_new(&runtime, &JB_RUNTIME(.cores = 1, .dvfs = JB_DVFS_OFF)));
    double watts = jb_machine_idle_watts(jb_runtime_machine(runtime));
    jb_runtime_free(runtime);
    return watts;
}

static void the_nearest_file_wins(void **state)
{
    (void)state;
    assert_true(idle_watts_of_a_new_runtime() == 0);
    calibrate_as("\"idle_watts\": 1", true);
    setenv("XDG_CONFIG_DIRS", "/run/none::/run/etc", 1);
    assert_true(idle_watts_of_a_new_runtime() == 1);
    assert_non_null(
        strstr(calibrate_as("\"idle_watts\": 2", false), "/run/home/.config/joulebound/"));
    setenv("XDG_CONFIG_HOME", "relative", 1);
    assert_true(idle_watts_of_a_new_runtime() == 2);
    setenv("XDG_CONFIG_HOME", "/run/config", 1);
    calibrate_as("\"idle_watts\": 3", false);
    assert_true(idle_watts_of_a_new_runtime() == 3);
    put("/run/mine.json", MACHINE, "\"idle_watts\": 4");
    setenv("JOULEBOUND_MACHINE", "/run/mine.json", 1);
    assert_true(idle_watts_of_a_new_runtime() == 4);
    setenv("JOULEBOUND_MACHINE", "default", 1);
    assert_true(idle_watts_of_a_new_runtime() == 0);
}

static void another_host_does_not_get_the_model(void **state)
{
    (void)state;
    calibrate_as("\"idle_watts\": 1", false);
    put("/sys/devices/system/cpu/present", "0-63");
    assert_true(idle_watts_of_a_new_runtime() == 0);
    calibrate_as("\"idle_watts\": 2", false);
    assert_int_equal(sethostname("../other", strlen("../other")), 0);
    assert_true(idle_watts_of_a_new_runtime() == 0);
    assert_non_null(strstr(calibrate_as("\"cores\": 1", false), "/joulebound/machine-___other-"));
}

static void each_kind_of_core_has_its_own_file(void **state)
{
    (void)state;
    char second[PATH_MAX], found[PATH_MAX];
    const char *first = calibrate_as("\"cores\": 1", false);
    assert_false(jb_calibration_locate(found, 2));
    assert_ok(jb_calibration_destination(second, 2, false));
    put(second, MACHINE, "\"cores\": 1");
    assert_true(jb_calibration_locate(found, 2));
    assert_string_equal(found, second);
    assert_string_not_equal(first, second);
}

static void a_broken_file_is_named(void **state)
{
    (void)state;
    static const char *const faults[] = {"\"idle_watts\": -1", "]", "\"cores\": 2, \"cpus\": [0]"};
    for (size_t k = 0; k < JB_COUNT(faults); k++) {
        const char *path = calibrate_as(faults[k], false);
        jb_runtime *runtime;
        jb_machine *machine;
        assert_fails(jb_runtime_new(&runtime, NULL), JB_ERROR_INVALID, path);
        assert_fails(jb_machine_load_host(&machine, NULL), JB_ERROR_INVALID, "calibrate` again");
    }
}

static void count_warnings(jb_log_level level, const char *message, void *count)
{
    *(int *)count += level == JB_LOG_WARNING && strstr(message, "other cores");
}

static void domains_follow_the_cores_in_use(void **state)
{
    (void)state;
    calibrate_as("\"cores\": 4, \"cpus\": [0, 2, 4, 6], \"domains\": [[0, 1], [2, 3]]", false);
    struct jb_core cores[] = {
        {.cpu = 4}, {.cpu = 7, .siblings = (int[]){6}, .sibling_count = 1}, {.cpu = 9}};
    jb_machine *machine;
    int warnings = 0;
    assert_ok(jb_calibration_load(&machine, &(struct jb_topology){.cores = cores, .core_count = 3},
                                  count_warnings, &warnings));
    const int expected[] = {0, 0, 2};
    assert_memory_equal(machine->domains, expected, sizeof expected);
    assert_int_equal(machine->origin, JB_MACHINE_OWN);
    jb_machine_free(machine);

    assert_ok(jb_calibration_load(&machine,
                                  &(struct jb_topology){.cores = cores + 2, .core_count = 1},
                                  count_warnings, &warnings));
    assert_int_equal(machine->origin, JB_MACHINE_DEFAULT);
    assert_int_equal(warnings, 1);
    jb_machine_free(machine);
}

static void every_earlier_file_is_kept(void **state)
{
    (void)state;
    const char *path = "/run/new/folder/machine.json";
    char backup[PATH_MAX];
    jb_machine *machine;
    assert_ok(store_prepare(path, false));
    for (int number = 1; number <= 3; number++) {
        assert_ok(jb_machine_new(&machine, &JB_MACHINE(.delay_seconds = number, .meter = "perf")));
        assert_ok(store_machine(machine, path, backup));
        jb_machine_free(machine);
    }
    assert_string_equal(backup, "/run/new/folder/machine.json.~2~");
    assert_ok(jb_machine_load(&machine, "/run/new/folder/machine.json.~1~", NULL));
    assert_true(jb_machine_delay_seconds(machine) == 1);
    assert_string_equal(machine->meter, "perf");
    jb_machine_free(machine);
}

static void missing_hardware_is_named(void **state)
{
    (void)state;
    jb_machine *machine;
    atomic_int interrupted = 0;
    const struct procedure procedure = {.seconds = 1, .interrupted = &interrupted};
    assert_fails(calibrate_host(&machine, &procedure), JB_ERROR_HARDWARE, "without a meter");
    add_zone("intel-rapl:0", "package-0", RAPL_RANGE);
    assert_fails(calibrate_host(&machine, &procedure), JB_ERROR_HARDWARE, "without cpufreq");
    assert_null(machine);
}

#define discovery_test(test) cmocka_unit_test_setup_teardown(test, begin, unmount_trees)

int main(int argc, char **argv)
{
    (void)argc;
    enter_fake_host(argv);
    if (unshare(CLONE_NEWUTS) != 0) { /* for a host name of the test's own */
        perror("unshare");
        return EXIT_FAILURE;
    }
    const struct CMUnitTest tests[] = {
        discovery_test(the_nearest_file_wins),
        discovery_test(another_host_does_not_get_the_model),
        discovery_test(each_kind_of_core_has_its_own_file),
        discovery_test(a_broken_file_is_named),
        discovery_test(domains_follow_the_cores_in_use),
        discovery_test(every_earlier_file_is_kept),
        discovery_test(missing_hardware_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
