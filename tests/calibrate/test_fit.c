/* Calibration's reasoning, on synthetic samples. */
#include "solver/base/memory.h"
#include "solver/base/numeric.h"
#include "tests/support/testing.h"
#include "tools/calibrate/domains.h"
#include "tools/calibrate/ladder.h"
#include "tools/calibrate/latency.h"
#include "tools/calibrate/savings.h"
#include "tools/calibrate/timetable.h"
#include "tools/calibrate/voltage.h"

enum {
    CORES = 4,
    RUNGS = 8
};

static const double idle_watts = 7, asleep_watts = 4;

static double true_watts(double mhz)
{
    return 0.5 + pow(mhz / 1500, 3);
}

/* From 800 to 3600 MHz, on a processor that goes no faster than `ceiling`. */
static struct samples synthesise(double ceiling, double noise, uint64_t seed)
{
    struct samples samples = {.cores = CORES, .curve = choose_loads(CORES), .rung_count = RUNGS};
    for (int round = 0; round < ROUNDS; round++) {
        series_add(&samples.curve.asleep_watts, asleep_watts);
        for (struct load *load = samples.curve.loads; load < samples.curve.loads + MAX_LOADS;
             load++)
            series_add(&load->watts, idle_watts + load->cores * true_watts(800));
        for (int i = 0; i < RUNGS; i++) {
            struct rung *rung = &samples.rungs[i];
            rung->mhz = 800 + 400 * i;
            double mhz = fmin(rung->mhz, ceiling);
            double error = 1 + noise * (2 * jb_random_share(&seed) - 1);
            series_add(&rung->watts, idle_watts + CORES * true_watts(mhz) * error);
            series_add(&rung->rates, 123 * pow(mhz, 0.9) / error);
        }
    }
    return samples;
}

static void noise_and_outliers_do_not_move_the_levels(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 200; seed++) {
        struct samples samples = synthesise(3600, 0.02, seed);
        for (uint64_t burst = 0, random = seed; burst < 3; burst++) {
            samples.curve.loads[burst].watts.values[jb_random_below(&random, ROUNDS)] *= 4;
            for (struct rung *rung = samples.rungs; rung < samples.rungs + RUNGS; rung++) {
                rung->watts.values[jb_random_below(&random, ROUNDS)] *= 3;
                rung->rates.values[jb_random_below(&random, ROUNDS)] /= 2;
            }
        }
        struct fit fit;
        assert_ok(fit_levels(&fit, &samples));
        assert_true(fit.speed_follows);
        assert_int_equal(fit.level_count, RUNGS);
        assert_near(fit.baseline.watts, idle_watts, 1e-12);
        for (const jb_level *level = fit.levels; level < fit.levels + RUNGS; level++) {
            assert_near(level->watts, true_watts(level->mhz), 0.021);
            assert_near(level->speed, pow(level->mhz / 3600, 0.9), 0.041);
        }
    }
}

static void frequencies_above_a_turbo_limit_are_left_out(void **state)
{
    (void)state;
    struct samples samples = synthesise(2400, 0.002, 1);
    struct fit fit;
    assert_ok(fit_levels(&fit, &samples));
    assert_int_equal(fit.level_count, 5);
    assert_int_equal(fit.redundant_count, 3);
    assert_true(fit.levels[4].mhz == 2400 && fit.levels[4].speed == 1);
}

static void a_faster_level_never_draws_less(void **state)
{
    (void)state;
    struct samples samples = synthesise(3600, 0, 1);
    struct series lower = samples.rungs[2].watts;
    samples.rungs[2].watts = samples.rungs[3].watts;
    samples.rungs[3].watts = lower;
    samples.rungs[5].watts.count = 2;
    struct fit fit;
    assert_ok(fit_levels(&fit, &samples));
    assert_near(fit.levels[2].watts, (true_watts(1600) + true_watts(2000)) / 2, 1e-12);
    assert_true(fit.levels[2].watts == fit.levels[3].watts);
    assert_int_equal(fit.unsteady_count, 1);
    assert_true(fit.levels[5].mhz == 3200);
}

static void what_was_not_seen_is_not_made_up(void **state)
{
    (void)state;
    struct fit fit;
    struct samples samples = synthesise(3600, 0, 1);
    for (int i = 1; i < RUNGS; i++)
        samples.rungs[i].rates = samples.rungs[0].rates;
    assert_ok(fit_levels(&fit, &samples));
    assert_false(fit.speed_follows);
    assert_near(fit.levels[0].speed, 800.0 / 3600, 1e-12);

    samples = synthesise(800, 0.01, 1);
    assert_fails(fit_levels(&fit, &samples), JB_ERROR_HARDWARE, "neither speed nor power");
    for (int i = 0; i < RUNGS; i++)
        samples.rungs[i].watts = samples.curve.asleep_watts;
    assert_fails(fit_levels(&fit, &samples), JB_ERROR_HARDWARE, "no more power");
    samples.curve.asleep_watts.count = 0;
    assert_fails(fit_levels(&fit, &samples), JB_ERROR_HARDWARE, "too few samples");
}

static struct series steady(double value)
{
    struct series series = {0};
    for (int round = 0; round < ROUNDS; round++)
        series_add(&series, value);
    return series;
}

static struct baseline baseline_of(int cores, double one_watts, double all_watts)
{
    struct load_curve curve = choose_loads(cores);
    curve.asleep_watts = steady(100);
    curve.loads[curve.load_count - 1].watts = steady(all_watts);
    curve.loads[0].watts = steady(one_watts);
    return fit_baseline(&curve, all_watts);
}

static void the_baseline_is_an_intercept_that_a_machine_could_have(void **state)
{
    (void)state;
    struct baseline baseline = baseline_of(64, 180.5, 212);
    assert_true(baseline.is_intercept && baseline.error == 0);
    assert_near(baseline.watts, 180, 1e-12);

    baseline = baseline_of(2, 110, 250); /* the line meets the axis at -30 W */
    assert_true(baseline.watts == 100 && baseline.error == 130);
    baseline = baseline_of(2, 151, 150); /* noise has tilted it downwards */
    assert_true(baseline.watts == 150 && baseline.error == 2);
    baseline = baseline_of(1, 150, 150);
    assert_true(baseline.watts == 100 && !baseline.is_intercept);
}

static void levels_above_a_power_limit_get_what_is_sustained(void **state)
{
    (void)state;
    struct samples samples = synthesise(3600, 0, 1);
    samples.sustained.watts = steady(idle_watts + CORES * true_watts(2600));
    samples.sustained.rates = steady(123 * pow(2600, 0.9));
    struct fit fit;
    assert_ok(fit_levels(&fit, &samples));
    assert_int_equal(fit.level_count, 6);
    assert_true(fit.levels[5].mhz == 2800);
    assert_near(fit.levels[5].watts, true_watts(2600), 1e-12);
    assert_near(fit.levels[4].speed, pow(2400.0 / 2600, 0.9), 1e-12);
    assert_near(fit.throttling, 1 - pow(2600.0 / 3600, 0.9), 1e-12);

    samples.sustained.watts = samples.rungs[RUNGS - 1].watts; /* slower, but at no limit */
    assert_ok(fit_levels(&fit, &samples));
    assert_true(fit.level_count == RUNGS && fit.throttling == 0);
}

static void a_shared_voltage_must_show_in_nearly_every_round(void **state)
{
    (void)state;
    struct samples samples = synthesise(3600, 0, 1);
    struct fit fit;
    struct voltage_test test;
    assert_ok(fit_levels(&fit, &samples));
    assert_false(choose_voltage_test(&test, &fit, 800));
    assert_true(choose_voltage_test(&test, &fit, 3200));
    assert_true(test.fast.mhz == 3200 && test.slow.mhz == 2000);
    test.watts = steady(test.shared_watts);
    test.watts.values[0] = test.slow.watts;
    assert_true(voltage_is_shared(&test));
    test.watts.values[1] = test.slow.watts;
    assert_false(voltage_is_shared(&test));
}

/* At 80% of the speed, so in 25% more time, two cores draw 10 W in place of 20 W. */
static void expect_savings(double baseline, const char *words)
{
    const jb_level levels[] = {{.mhz = 800, .watts = 5}, {.mhz = 1000, .watts = 10}};
    jb_machine *machine;
    assert_ok(jb_machine_new(&machine, &JB_MACHINE(.cores = 2, .idle_watts = baseline,
                                                   .levels = levels, .level_count = 2)));
    char text[256];
    describe_savings(text, sizeof text, machine);
    require(strstr(text, words) && strstr(text, "modelled"), "it says: %s", text);
    jb_machine_free(machine);
}

static void the_saving_allows_for_the_baseline(void **state)
{
    (void)state;
    expect_savings(5, "10% slower saves about 10% here, and the most is 25%, at 25% slower");
    expect_savings(30, "slowing down saves nothing");
}

static void the_advised_durations_are_enough(void **state)
{
    (void)state;
    struct demands demands = {.sample_count = 150, .shortest_sample = 0.0125, .has_turbo = true};
    assert_true(seconds_to_settle(demands, make_timetable(demands, 60)) == 0);
    double advice = seconds_to_settle(demands, make_timetable(demands, 10));
    assert_true(advice > 10 && seconds_to_settle(demands, make_timetable(demands, advice)) == 0);
    for (int doublings = 0; doublings < 12; doublings++) {
        demands.shortest_sample *= 2;
        advice = seconds_for_meter(demands);
        assert_near(make_timetable(demands, advice).seconds, advice, 1e-12);
        assert_true(make_timetable(demands, advice / 2).sample_seconds == demands.shortest_sample);
    }
}

static void ladders_span_the_limits_and_keep_the_edge_of_turbo(void **state)
{
    (void)state;
    double mhz[MAX_RUNGS];
    struct jb_policy policy = {.min = 400000, .max = 4650000, .turbo_above = 2150000};
    size_t count = choose_ladder(mhz, &policy);
    assert_int_equal(count, 13);
    assert_true(mhz[0] == 400 && mhz[5] == 2150 && mhz[12] == 4650);

    for (; policy.level_count < 40; policy.level_count++)
        policy.levels[policy.level_count] = 100000 * (policy.level_count + 1);
    policy.levels[policy.level_count++] = 4001000;
    assert_int_equal(choose_ladder(mhz, &policy), MAX_RUNGS);
    assert_true(mhz[0] == 400 && mhz[MAX_RUNGS - 2] == 4000 && mhz[MAX_RUNGS - 1] == 4001);
    policy.max = 650000;
    assert_int_equal(choose_ladder(mhz, &policy), 3);
    policy.max = policy.min;
    assert_int_equal(choose_ladder(mhz, &policy), 1);
}

static void an_interrupt_does_not_pass_for_a_switch(void **state)
{
    (void)state;
    static const double slices[] = {1, 1, 9, 1, 3, 3, 1, 3, 3, 3, 3, 3};
    struct pace_watch watch = {.threshold = 2};
    double time = 0;
    for (size_t i = 0; i < JB_COUNT(slices) && !pace_has_changed(&watch, time, time + slices[i]);
         i++)
        time += slices[i];
    assert_true(watch.since == 19 && time == 28);
}

/* Three clocks of two cores each; the first answer about core 5 is wrong. */
static void probe_pairs(int core, bool *is_fast, void *calls)
{
    for (int other = 0; other < 6; other++)
        is_fast[other] = other / 2 == core / 2;
    is_fast[5] = is_fast[5] || (*(int *)calls)++ == 0;
}

static void hidden_shared_clocks_are_found(void **state)
{
    (void)state;
    int domains[] = {0, 1, 2, 2, 4, 5}, calls = 0;
    assert_ok(join_domains(domains, 6, probe_pairs, &calls));
    const int expected[] = {0, 0, 2, 2, 4, 4};
    assert_memory_equal(domains, expected, sizeof expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_and_outliers_do_not_move_the_levels),
        cmocka_unit_test(frequencies_above_a_turbo_limit_are_left_out),
        cmocka_unit_test(a_faster_level_never_draws_less),
        cmocka_unit_test(what_was_not_seen_is_not_made_up),
        cmocka_unit_test(the_baseline_is_an_intercept_that_a_machine_could_have),
        cmocka_unit_test(levels_above_a_power_limit_get_what_is_sustained),
        cmocka_unit_test(a_shared_voltage_must_show_in_nearly_every_round),
        cmocka_unit_test(the_saving_allows_for_the_baseline),
        cmocka_unit_test(the_advised_durations_are_enough),
        cmocka_unit_test(ladders_span_the_limits_and_keep_the_edge_of_turbo),
        cmocka_unit_test(an_interrupt_does_not_pass_for_a_switch),
        cmocka_unit_test(hidden_shared_clocks_are_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
