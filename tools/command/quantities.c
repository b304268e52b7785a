#include "tools/command/quantities.h"

#include "solver/base/error.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Small units divide, because 800 / 1000 is the double 0.8 and 800 * 0.001 need not be. */
struct unit {
    const char *symbol;
    double times;
    double per;
};

static const struct unit energy_units[] = {
    {"", 1, 1},     {"J", 1, 1},    {"j", 1, 1},     {"nJ", 1, 1e9},    {"uJ", 1, 1e6},
    {"µJ", 1, 1e6}, {"mJ", 1, 1e3}, {"kJ", 1e3, 1},  {"kj", 1e3, 1},    {"KJ", 1e3, 1},
    {"MJ", 1e6, 1}, {"GJ", 1e9, 1}, {"Wh", 3600, 1}, {"kWh", 3.6e6, 1}, {0}};
static const struct unit time_units[] = {{"", 1, 1},     {"s", 1, 1},    {"ns", 1, 1e9},
                                         {"us", 1, 1e6}, {"µs", 1, 1e6}, {"ms", 1, 1e3},
                                         {"min", 60, 1}, {"h", 3600, 1}, {0}};
static const struct unit bandwidth_units[] = {{"", 1, 1},           {"B/s", 1, 1},
                                              {"kB/s", 1e3, 1},     {"MB/s", 1e6, 1},
                                              {"GB/s", 1e9, 1},     {"KiB/s", 0x1p10, 1},
                                              {"MiB/s", 0x1p20, 1}, {"GiB/s", 0x1p30, 1},
                                              {"kbit/s", 1e3, 8},   {"Mbit/s", 1e6, 8},
                                              {"Gbit/s", 1e9, 8},   {"Mbps", 1e6, 8},
                                              {"Gbps", 1e9, 8},     {0}};
static const struct unit flops_units[] = {{"", 1, 1},    {"k", 1e3, 1},  {"M", 1e6, 1},
                                          {"G", 1e9, 1}, {"T", 1e12, 1}, {0}};
static const struct unit no_units[] = {{"", 1, 1}, {0}};

static int parse(const struct arguments *arguments, const char *name, const struct unit *unit,
                 const char *examples, double *amount, double *share)
{
    const char *text = option_value(arguments, name);
    if (!text)
        return 0;
    char *end;
    double number = strtod(text, &end);
    const char *symbol = end + strspn(end, " ");
    while (unit->symbol && strcmp(unit->symbol, symbol) != 0)
        unit++;
    bool is_share = share && strcmp(symbol, "%") == 0;
    if (end == text || strpbrk(text, "xX") || (!unit->symbol && !is_share))
        return jb_fail(JB_ERROR_INVALID, "--%s: cannot read \"%.200s\"; write it like %s%s", name,
                       text, examples, strchr(text, ',') ? ", with a point and no commas" : "");
    number = is_share ? number / 100 : number * unit->times / unit->per;
    if (!(number > 0 && isfinite(number)))
        return jb_fail(JB_ERROR_INVALID, "--%s must be finite and above 0, not %.200s", name, text);
    *(is_share ? share : amount) = number;
    return 0;
}

int option_joules(const struct arguments *arguments, const char *name, double *joules,
                  double *share)
{
    return parse(arguments, name, energy_units, share ? "120J, 1.5kJ or 70%" : "120J or 1.5kJ",
                 joules, share);
}

int option_seconds(const struct arguments *arguments, const char *name, double *seconds,
                   double *share)
{
    return parse(arguments, name, time_units, share ? "2.5s, 800ms or 110%" : "2.5s or 800ms",
                 seconds, share);
}

int option_bandwidth(const struct arguments *arguments, const char *name, double *bytes_a_second)
{
    return parse(arguments, name, bandwidth_units, "1e9, 125MB/s or 1Gbit/s", bytes_a_second, NULL);
}

int option_flops(const struct arguments *arguments, const char *name, double *flops)
{
    return parse(arguments, name, flops_units, "1e9 or 4.2G", flops, NULL);
}

int option_number(const struct arguments *arguments, const char *name, double *number)
{
    return parse(arguments, name, no_units, "2, 0.5 or 1e-3", number, NULL);
}

int option_count(const struct arguments *arguments, const char *name, int largest, int *count)
{
    const char *text = option_value(arguments, name);
    if (!text)
        return 0;
    char *end;
    long long number = strtoll(text, &end, 10);
    if (*end || number < 1 || number > largest)
        return jb_fail(JB_ERROR_INVALID, "--%s must be a whole number from 1 to %d, not \"%.200s\"",
                       name, largest, text);
    *count = (int)number;
    return 0;
}
