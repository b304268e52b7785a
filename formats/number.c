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

/* The shortest decimal above `low` and up to `high`, and of those the nearest to `middle`. */
static struct decimal shorten(uint64_t low, uint64_t middle, uint64_t high, int exponent)
{
    bool round_up = false;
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

    wide power = 1;
    for (int k = 0; k < scale; k++)
        power *= 5;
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
    do
        *--end = (char)('0' + digits % 10);
    while (digits /= 10);
    return end;
}

static char *lay_out(char *next, struct decimal decimal)
{
    char buffer[JB_NUMBER_SIZE];
    const char *digits = put_digits(buffer + sizeof buffer, decimal.digits);
    int count = (int)(buffer + sizeof buffer - digits);
    int magnitude = count + decimal.exponent;
    bool scientific = magnitude < -4 || magnitude > DBL_DIG;
    int before_point = scientific ? 1 : magnitude;

    if (before_point <= 0)
        *next++ = '0';
    for (int k = before_point < 0 ? before_point : 0; k < count || k < before_point; k++) {
        if (k == before_point)
            *next++ = '.';
        *next++ = (char)(k >= 0 && k < count ? digits[k] : '0');
    }
    return scientific ? next + snprintf(next, sizeof "e-324", "e%d", (magnitude - 1) % 1000) : next;
}

size_t jb_format_number(char text[JB_NUMBER_SIZE], double value)
{
    char *next = text;
    if (value < 0)
        *next++ = '-';
    struct decimal decimal = {0, 0};
    if (value != 0 && !convert_by_integers(&decimal, fabs(value)))
        decimal = convert_by_printing(fabs(value));
    next = lay_out(next, decimal);
    *next = '\0';
    return (size_t)(next - text);
}
