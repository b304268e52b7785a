/* Estimates from synthetic samples. */
#include "tests/support/testing.h"

static int open_in_memory(void **state)
{
    return jb_costs_open((jb_costs **)state, "none");
}

static int close_costs(void **state)
{
    jb_costs_free(*state);
    return 0;
}

static void observe(jb_costs *costs, int times, double size, double speed, double seconds)
{
    for (int k = 0; k < times; k++)
        assert_ok(jb_costs_observe(costs, "k", size, speed, seconds));
}

static jb_estimate at(jb_costs *costs, double size)
{
    jb_estimate estimate;
    assert_ok(jb_costs_estimate(costs, "k", size, &estimate));
    return estimate;
}

static void test_outliers_do_not_count(void **state)
{
    assert_int_equal(at(*state, 0).samples, 0);
    observe(*state, 1, 0, 1, 50); /* a cold start */
    observe(*state, 1, 0, 1, 2);
    assert_near(at(*state, 0).seconds, 2, 1e-12);
    observe(*state, 3, 0, 1, 2);
    observe(*state, 2, 0, 1, 90);
    assert_near(at(*state, 0).seconds, 2, 1e-12);
    assert_true(isnan(at(*state, 0).memory_bound));
}

static void test_share_from_speeds_with_noise_and_outliers(void **state)
{
    const double speeds[] = {1, 0.7, 0.4};
    for (int percent = 0; percent <= 100; percent += 20) {
        double share = percent / 100.0;
        assert_ok(jb_costs_forget(*state, "k"));
        for (int k = 0; k < 21; k++) {
            double speed = speeds[k % 3];
            double noise = k == 8 || k == 17 ? 6 : 1 + 0.03 * sin(k * k);
            observe(*state, 1, 0, speed, 2 * (share + (1 - share) / speed) * noise);
        }
        assert_at_most(fabs(at(*state, 0).memory_bound - share), 0.08);
        assert_near(at(*state, 0).seconds, 2, 0.04);
    }
}

static void test_noise_does_not_pass_for_a_share(void **state)
{
    observe(*state, 1, 0, 1, 1.2);
    observe(*state, 1, 0, 0.8, 1.25);
    assert_true(isnan(at(*state, 0).memory_bound));
    observe(*state, 1, 0, 1, 0.8);
    observe(*state, 1, 0, 0.6, 1.3);
    observe(*state, 1, 0, 0.6, 1.9);
    assert_true(isnan(at(*state, 0).memory_bound));
}

static void test_a_change_replaces_what_was_known(void **state)
{
    observe(*state, 7, 0, 1, 1);
    observe(*state, 7, 0, 0.5, 2);
    observe(*state, 3, 0, 0.5, 1); /* twice as fast now, which is not being memory-bound */
    assert_near(at(*state, 0).seconds, 0.5, 1e-12);
    assert_true(isnan(at(*state, 0).memory_bound));
}

static void test_drift_is_followed(void **state)
{
    observe(*state, 100, 0, 1, 1);
    observe(*state, 4, 0, 1, 1.2);
    assert_near(at(*state, 0).seconds, 1.2, 1e-12);
    assert_int_equal(at(*state, 0).samples, 7);
}

static void test_sizes(void **state)
{
    observe(*state, 1, 10, 1, 1);
    assert_near(at(*state, 30).seconds, 3, 1e-12);
    observe(*state, 1, 40, 1, 16);
    assert_near(at(*state, 20).seconds, 4, 1e-12);
    assert_near(at(*state, 80).seconds, 64, 1e-12);
    assert_near(at(*state, 5).seconds, 0.25, 1e-12);
    for (int power = -12; power <= 12; power++)
        for (int k = 1; k < 20; k++)
            observe(*state, 1, k * pow(10, power) / 20, 1.0 / k, 1e-9 * k);
    assert_true(isfinite(at(*state, 1e12).seconds) && at(*state, 1e-12).seconds > 0);
}

static void test_bad_samples(void **state)
{
    assert_fails(jb_costs_observe(*state, "k", -1, 1, 1), JB_ERROR_INVALID, "size");
    assert_fails(jb_costs_observe(*state, "k", 1, 0, 1), JB_ERROR_INVALID, "speed");
    assert_fails(jb_costs_observe(*state, "k", 1, 1, NAN), JB_ERROR_INVALID, "seconds");
    assert_fails(jb_costs_observe(*state, NULL, 1, 1, 1), JB_ERROR_INVALID, "kind");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, open_in_memory, close_costs)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(test_outliers_do_not_count),
        TEST(test_share_from_speeds_with_noise_and_outliers),
        TEST(test_noise_does_not_pass_for_a_share),
        TEST(test_a_change_replaces_what_was_known),
        TEST(test_drift_is_followed),
        TEST(test_sizes),
        TEST(test_bad_samples),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
