#include "runtime/clock.h"
#include "runtime/energy/measurement.h"
#include "tests/hardware/fake_host.h"

#include <unistd.h>

#define HWMON "/sys/class/hwmon/hwmon"

static void add_board(void)
{
    put(HWMON "0/name", "scmi_sensors");
    put(HWMON "0/energy1_input", "1000000");
    put(HWMON "0/energy1_label", "Big cores");
    put(HWMON "0/power1_input", "99000000");
    put(HWMON "0/power1_label", "Big cores");
    put(HWMON "0/energy2_input", "0");
    put(HWMON "1/name", "ina226");
    put(HWMON "1/power1_input", "2500000");
    put(HWMON "1/curr1_input", "700");
    put(HWMON "2/name", "ina226");
    put(HWMON "2/power1_input", "-20");
    assert_int_equal(symlink("../../../1-0041", HWMON "2/device"), 0);
    put(HWMON "3/name", "ina3221");
    put(HWMON "3/in2_label", "VDD_CPU");
    put(HWMON "3/in2_input", "5000");
    put(HWMON "3/curr2_input", "800");
    put(HWMON "4/device/name", "power_meter");
    put(HWMON "4/device/power1_average", "150000000");
}

static struct jb_meter *begin(struct jb_measurement *measurement, const char *choice)
{
    struct jb_meter *meter;
    assert_ok(jb_meter_open(&meter, choice));
    jb_measurement_begin(measurement, meter);
    return meter;
}

static void no_rail_is_guessed(void **state)
{
    (void)state;
    add_board();
    struct jb_meter *meter;
    assert_fails(jb_meter_open(&meter, NULL), JB_ERROR_HARDWARE,
                 "\"hwmon:scmi_sensors/Big cores\", \"hwmon:scmi_sensors/energy2\", "
                 "\"hwmon:hwmon1/power1\", \"hwmon:1-0041/power1\", \"hwmon:power_meter/power1\", "
                 "\"hwmon:ina3221/VDD_CPU\"");
    assert_fails(jb_meter_open(&meter, "hwmon:ina226"), JB_ERROR_INVALID, "more than one");
    assert_fails(jb_meter_open(&meter, "hwmon:ina3221/VDD"), JB_ERROR_HARDWARE, "no hwmon sensor");
    assert_fails(jb_meter_open(&meter, "hwmon:ina3221,hwmon3/curr2"), JB_ERROR_INVALID, "twice");
    assert_fails(jb_meter_open(&meter, "hwmon:"), JB_ERROR_HARDWARE, "name one");
    assert_fails(jb_meter_open(&meter, "ipmi"), JB_ERROR_INVALID, "unknown meter");
}

static void energy_rails_add_up(void **state)
{
    (void)state;
    add_board();
    struct jb_measurement spent;
    struct jb_meter *meter = begin(&spent, "hwmon:scmi_sensors/Big cores,scmi_sensors/energy2");
    put(HWMON "0/energy1_input", "4000000");
    put(HWMON "0/energy2_input", "500000");
    jb_measurement_end(&spent);
    assert_string_equal(spent.source, "hwmon");
    assert_near(spent.joules, 3.5, 1e-12);
    assert_string_equal(spent.coverage,
                        "the rail scmi_sensors/Big cores and the rail scmi_sensors/energy2");
    jb_meter_close(meter);
}

static void power_is_integrated(void **state)
{
    (void)state;
    add_board();
    static const struct {
        const char *choice;
        double watts;
    } cases[] = {
        {"hwmon:hwmon1,1-0041", 2.5}, {"hwmon:ina3221/VDD_CPU", 4}, {"hwmon:power_meter", 150}};
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        struct jb_meter *meter;
        struct jb_measurement spent;
        assert_ok(jb_meter_open(&meter, cases[k].choice));
        double outer_start = jb_now();
        jb_measurement_begin(&spent, meter);
        double inner_start = jb_now();
        sleep_milliseconds(50);
        double inner = jb_now() - inner_start;
        jb_measurement_end(&spent);
        assert_at_most(cases[k].watts * inner, spent.joules);
        assert_at_most(spent.joules, cases[k].watts * (jb_now() - outer_start));
        jb_meter_close(meter);
    }
}

static void socket_counters_are_taken_without_their_cores(void **state)
{
    (void)state;
    static const char *const labels[] = {"Ecore000", "Esocket0", "Esocket1"};
    static const char *const files[][2] = {{HWMON "0/energy1_label", HWMON "0/energy1_input"},
                                           {HWMON "0/energy2_label", HWMON "0/energy2_input"},
                                           {HWMON "0/energy3_label", HWMON "0/energy3_input"}};
    put(HWMON "0/name", "amd_energy");
    for (int k = 0; k < 3; k++) {
        put(files[k][0], "%s", labels[k]);
        put(files[k][1], "0");
    }
    struct jb_measurement spent;
    struct jb_meter *meter = begin(&spent, NULL);
    for (int k = 0; k < 3; k++)
        put(files[k][1], "%d", 1000000 << k);
    jb_measurement_end(&spent);
    assert_near(spent.joules, 6, 1e-12);
    assert_string_equal(spent.coverage, "2 processor packages, without memory");
    jb_meter_close(meter);
}

static void a_reset_spoils_its_own_run_only(void **state)
{
    (void)state;
    add_board();
    struct jb_measurement spent;
    struct jb_meter *meter = begin(&spent, "hwmon:scmi_sensors/energy1");
    put(HWMON "0/energy1_input", "0000500");
    double joules;
    assert_fails(jb_meter_read(meter, &joules), JB_ERROR_HARDWARE, "lost count");
    put(HWMON "0/energy1_input", "9000000");
    jb_measurement_end(&spent);
    assert_null(spent.source);
    assert_non_null(strstr(spent.failure, "lost count"));

    put(HWMON "0/energy1_input", "1000000");
    jb_measurement_begin(&spent, meter);
    put(HWMON "0/energy1_input", "3000000");
    jb_measurement_end(&spent);
    assert_near(spent.joules, 2, 1e-12);
    jb_meter_close(meter);
}

static void a_sensor_must_update_ten_times_in_a_run(void **state)
{
    (void)state;
    add_board();
    put(HWMON "1/update_interval", "140");
    put(HWMON "3/update_interval", "2");
    put(HWMON "3/samples", "512");
    put(HWMON "4/device/power1_average_interval", "500");
    const struct {
        const char *choice;
        double seconds;
    } sensors[] = {{"hwmon:hwmon1", 1.4}, {"hwmon:ina3221", 10.24}, {"hwmon:power_meter", 5}};
    for (size_t k = 0; k < JB_COUNT(sensors); k++) {
        struct jb_meter *meter;
        assert_ok(jb_meter_open(&meter, sensors[k].choice));
        assert_fails(jb_meter_check(meter, 0.99 * sensors[k].seconds), JB_ERROR_HARDWARE,
                     "too slow");
        assert_ok(jb_meter_check(meter, 1.01 * sensors[k].seconds));
        jb_meter_close(meter);
    }
}

int main(int argc, char **argv)
{
    (void)argc;
    enter_fake_host(argv);
    const struct CMUnitTest tests[] = {
        host_test(no_rail_is_guessed),
        host_test(a_sensor_must_update_ten_times_in_a_run),
        host_test(energy_rails_add_up),
        host_test(power_is_integrated),
        host_test(socket_counters_are_taken_without_their_cores),
        host_test(a_reset_spoils_its_own_run_only),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
