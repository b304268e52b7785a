#include "formats/number.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* digits * 10^exponent */
struct decimal {
    uint64_t digits;
    int exponent;
};

static const uint64_t powers_of_5[] = {1,
                                       5,
                                       25,
                                       125,
                                       625,
                                       3125,
                                       15625,
                                       78125,
                                       390625,
                                       1953125,
                                       9765625,
                                       48828125,
                                       244140625,
                                       1220703125,
                                       6103515625,
                                       30517578125,
                                       152587890625,
                                       762939453125,
                                       3814697265625,
                                       19073486328125,
                                       95367431640625,
                                       476837158203125,
                                       2384185791015625,
                                       11920928955078125,
                                       59604644775390625,
                                       298023223876953125,
                                       1490116119384765625,
                                       7450580596923828125};

enum {
    LARGEST_POWER = sizeof powers_of_5 / sizeof powers_of_5[0] - 1
};

/* The shortest decimal above `low` and up to `high`, and of those the nearest to `middle`. */
static struct decimal shorten(uint64_t low, uint64_t middle, uint64_t high, int exponent)
{
    bool round_up = false;
    for (; high / 10000 > low / 10000; exponent += 4) {
        round_up = middle % 10000 >= 5000;
        low /= 10000;
        middle /= 10000;
        high /= 10000;
    }
    for (; high / 10 > low / 10; exponent++) {
        round_up = middle % 10 >= 5;
        low /= 10;
        middle /= 10;
        high /= 10;
    }
    middle += round_up;
    return (struct decimal){middle <= low ? low + 1 : middle > high ? high : middle, exponent};
}

/*
 * Scales the interval that rounds to `value` to 18 or 19 digits, without error. That fits 128 bits
 * from about 1e-14 to 1e15, and is many times faster than printing and reading back.
 */
static bool convert_by_integers(struct decimal *decimal, double value)
{
#ifdef __SIZEOF_INT128__
    __extension__ typedef unsigned __int128 wide;
    const double log10_of_2 = 0.30102999566398120;
    int binary_exponent;
    double fraction = frexp(value, &binary_exponent);
    int scale = DBL_DECIMAL_DIG - (int)floor((binary_exponent - 1) * log10_of_2);
    int shift = DBL_MANT_DIG + 2 - binary_exponent - scale;
    if (scale < 0 || scale > 31 || shift < 0)
        return false;

    int half = scale / 2;
    wide power = (wide)powers_of_5[half] * powers_of_5[scale - half];
    uint64_t quarter_ulps = (uint64_t)(fraction * 0x1p55);
    uint64_t gap_below = fraction == 0.5 ? 1 : 2;
    *decimal = shorten((uint64_t)((quarter_ulps - gap_below) * power >> shift),
                       (uint64_t)(quarter_ulps * power >> shift),
                       (uint64_t)(((quarter_ulps + 2) * power - 1) >> shift), -scale);
    return true;
#else
    (void)decimal, (void)value;
    return false;
#endif
}

static struct decimal convert_by_printing(double value)
{
    char text[2 * JB_NUMBER_SIZE];
    int precision = DBL_DIG - 1;
    do
        snprintf(text, sizeof text, "%.*e", precision++, value);
    while (precision < DBL_DECIMAL_DIG && strtod(text, NULL) != value);

    /* Only the digits are taken, since the decimal point depends on the locale. */
    uint64_t digits = 0;
    const char *next = text;
    for (; *next != 'e'; next++)
        if (*next >= '0' && *next <= '9')
            digits = 10 * digits + (uint64_t)(*next - '0');
    return shorten(digits - 1, digits, digits, (int)strtol(next + 1, NULL, 10) - precision + 1);
}

static char *put_digits(char *end, uint64_t digits)
{
    for (; digits >= 100; digits /= 100) {
        unsigned pair = (unsigned)(digits % 100);
        *--end = (char)('0' + pair % 10);
        *--end = (char)('0' + pair / 10);
    }
    do
        *--end = (char)('0' + digits % 10);
    while (digits /= 10);
    return end;
}

static char *put_exponent(char *next, int exponent)
{
    char buffer[JB_NUMBER_SIZE];
    char *start = put_digits(buffer + sizeof buffer, (uint64_t)abs(exponent));
    if (exponent < 0)
        *--start = '-';
    *--start = 'e';
    return mempcpy(next, start, (size_t)(buffer + sizeof buffer - start));
}

static char *lay_out(char *next, struct decimal decimal)
{
    char buffer[JB_NUMBER_SIZE];
    const char *digits = put_digits(buffer + sizeof buffer, decimal.digits);
    int count = (int)(buffer + sizeof buffer - digits);
    int magnitude = count + decimal.exponent;
    bool scientific = magnitude < -4 || magnitude > DBL_DIG;
    int before_point = scientific ? 1 : magnitude;

    if (before_point <= 0) {
        next = mempcpy(next, "0.0000", (size_t)(2 - before_point));
        return mempcpy(next, digits, (size_t)count);
    }
    for (int k = 0; k < before_point; k++)
        *next++ = (char)(k < count ? digits[k] : '0');
    if (count > before_point) {
        *next++ = '.';
        next = mempcpy(next, digits + before_point, (size_t)(count - before_point));
    }
    return scientific ? put_exponent(next, magnitude - 1) : next;
}

size_t jb_format_number(char text[JB_NUMBER_SIZE], double value)
{
    char *next = text;
    if (value < 0)
        *next++ = '-';
    struct decimal decimal = {fabs(value) < 1e15 ? (uint64_t)fabs(value) : 0, 0};
    if ((double)decimal.digits != fabs(value) && !convert_by_integers(&decimal, fabs(value)))
        decimal = convert_by_printing(fabs(value));
    next = lay_out(next, decimal);
    *next = '\0';
    return (size_t)(next - text);
}

/* False if there are more digits than fit. */
static bool take_digits(const char **text, uint64_t *digits)
{
    for (; **text >= '0' && **text <= '9'; (*text)++) {
        if (*digits >= UINT64_MAX / 10)
            return false;
        *digits = 10 * *digits + (uint64_t)(**text - '0');
    }
    return true;
}

/*
 * The digits and the power of ten are exact in a long double, so their product or quotient is off
 * by one rounding. Unless that could carry it across the middle of two doubles, the nearest is
 * right.
 */
bool jb_parse_plain_number(double *value, const char *text)
{
    uint64_t digits = 0;
    long exponent = 0;
    if (LDBL_MANT_DIG < 64 || !take_digits(&text, &digits))
        return false;
    if (*text == '.') {
        const char *first = ++text;
        if (!take_digits(&text, &digits))
            return false;
        exponent = first - text;
    }
    if ((*text == 'e' || *text == 'E') && strlen(text) <= strlen("e-123"))
        exponent += strtol(text + 1, NULL, 10);
    else if (*text)
        return false;
    long size = labs(exponent);
    if (size > LARGEST_POWER)
        return false;
    long double power = (long double)powers_of_5[size] * (long double)(1L << size);
    long double near = exponent < 0 ? (long double)digits / power : (long double)digits * power;
    long double error = near * 0x1p-62L;
    if ((double)(near - error) != (double)(near + error))
        return false;
    *value = (double)near;
    return true;
}
