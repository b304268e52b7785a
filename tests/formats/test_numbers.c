#include "formats/number.h"
#include "solver/base/memory.h"
#include "solver/base/numeric.h"
#include "tests/support/testing.h"

#include <float.h>
#include <stdio.h>

static void numbers_are_short(void **state)
{
    (void)state;
    static const struct {
        double value;
        const char *text;
    } cases[] = {{0, "0"},
                 {1, "1"},
                 {-2.5, "-2.5"},
                 {0.1, "0.1"},
                 {1200, "1200"},
                 {4e-5, "0.00004"},
                 {1e-9, "1e-9"},
                 {1.5e-30, "1.5e-30"},
                 {1e22, "1e22"},
                 {0.1 + 0.2, "0.30000000000000004"},
                 {4294967295, "4294967295"},
                 {DBL_MAX, "1.7976931348623157e308"}};
    for (size_t k = 0; k < JB_COUNT(cases); k++) {
        char text[JB_NUMBER_SIZE];
        assert_int_equal(jb_format_number(text, cases[k].value), strlen(cases[k].text));
        assert_string_equal(text, cases[k].text);
    }
}

static void assert_reads_back(double value)
{
    char text[JB_NUMBER_SIZE];
    jb_format_number(text, value);
    require(strtod(text, NULL) == value, "%a is written as %s", value, text);
    double read;
    require(!jb_parse_plain_number(&read, text) || read == value, "%s is read as %a", text, read);
}

static void numbers_read_back_exactly(void **state)
{
    (void)state;
    for (int exponent = -1074; exponent <= 1023; exponent++) {
        assert_reads_back(ldexp(1, exponent));
        assert_reads_back(nextafter(ldexp(1, exponent), 0));
        assert_reads_back(-nextafter(ldexp(1, exponent), INFINITY));
    }
    uint64_t random = 1;
    for (int k = 0; k < 300000; k++) {
        double fraction = (1 + jb_random_share(&random)) / 3;
        assert_reads_back(ldexp(fraction, (int)jb_random_below(&random, 130) - 65));
    }
}

static void the_fast_reader_agrees_with_strtod(void **state)
{
    (void)state;
    uint64_t random = 2;
    int taken = 0;
    for (int k = 0; k < 300000; k++) {
        /* Near the middle of two doubles, where a second rounding would go wrong. */
        double low = ldexp(1 + jb_random_share(&random), (int)jb_random_below(&random, 60) - 20);
        long double middle = ((long double)low + (long double)nextafter(low, INFINITY)) / 2;
        char text[2 * JB_NUMBER_SIZE];
        snprintf(text, sizeof text, "%.*Lg", 14 + k % 8, middle);
        double read;
        if (!jb_parse_plain_number(&read, text))
            continue;
        taken++;
        require(read == strtod(text, NULL), "%s is read as %a", text, read);
    }
    assert_true(taken > 100000 || LDBL_MANT_DIG < 64);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_short),
        cmocka_unit_test(numbers_read_back_exactly),
        cmocka_unit_test(the_fast_reader_agrees_with_strtod),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
