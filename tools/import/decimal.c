#include "tools/import/decimal.h"

#include "tools/import/ascii.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>

enum {
    MAX_DIGITS = 400,
    MAX_EXPONENT = 100000
};

static const char digits[] = "0123456789";

static const char *skip_spaces(const char *text)
{
    while (is_space(*text))
        text++;
    return text;
}

static const char *skip_sign(const char *text)
{
    return text + (*text == '-' || *text == '+');
}

/* The length of a separator that stands before a group of three digits; 0 if there is none. */
static size_t separator_length(const char *text, char mark)
{
    static const char *const separators[] = {",",      ".",      " ",      "  ", "'",
                                             "\u00a0", "\u202f", "\u2019", NULL};
    for (const char *const *separator = separators; *text != mark && *separator; separator++) {
        size_t length = strlen(*separator);
        if (strncmp(text, *separator, length) == 0 && strspn(text + length, digits) == 3)
            return length;
    }
    return 0;
}

static bool take_digits(const char **text, char plain[MAX_DIGITS], size_t *used)
{
    for (; is_digit(**text) && *used < MAX_DIGITS; (*text)++)
        plain[(*used)++] = **text;
    return !is_digit(**text);
}

/* Hands strtod() whole digits and an exponent, which read the same in every locale. */
static bool convert(double *value, const char *text, char mark, int scale)
{
    char plain[MAX_DIGITS + sizeof "e-9223372036854775808"];
    size_t used = 0;
    text = skip_spaces(text);
    bool is_negative = *text == '-';
    text = skip_sign(text);
    bool fits = take_digits(&text, plain, &used);
    bool may_group = used >= 1 && used <= 3 && plain[0] != '0';
    for (size_t length; *text && fits && may_group && (length = separator_length(text, mark));) {
        text += length;
        fits = take_digits(&text, plain, &used);
    }
    long whole_digits = (long)used;
    if (*text == mark) {
        text++;
        fits = take_digits(&text, plain, &used);
    }
    long exponent = 0;
    if (to_lower(*text) == 'e' && is_digit(*skip_sign(text + 1))) {
        char *end;
        exponent =
            (long)fmax(-MAX_EXPONENT, fmin(MAX_EXPONENT, (double)strtol(text + 1, &end, 10)));
        text = end;
    }
    if (!fits || used == 0 || *skip_spaces(text))
        return false;
    exponent += scale + whole_digits - (long)used;
    plain[used] = '\0';
    if (exponent != 0)
        snprintf(plain + used, sizeof plain - used, "e%ld", exponent);
    errno = 0;
    double size = strtod(plain, NULL);
    *value = errno == ERANGE ? HUGE_VAL : is_negative && size > 0 ? -size : size;
    return true;
}

enum import_decimal decimal_mark_of(const char *text)
{
    double value;
    bool by_point = convert(&value, text, '.', 0);
    bool by_comma = convert(&value, text, ',', 0);
    return by_point == by_comma ? IMPORT_DECIMAL_UNKNOWN
           : by_point           ? IMPORT_DECIMAL_POINT
                                : IMPORT_DECIMAL_COMMA;
}

/* Whether `text` is a thousand times more under one decimal mark than under the other. */
static bool is_ambiguous(const char *text)
{
    double value;
    return strpbrk(text, ".,") && convert(&value, text, '.', 0) && convert(&value, text, ',', 0);
}

int decimal_parse(double *value, const char *key, const char *text, enum import_decimal mark,
                  int scale)
{
    if (mark == IMPORT_DECIMAL_UNKNOWN && is_ambiguous(text))
        return jb_fail(JB_ERROR_INVALID,
                       "%s \"%.60s\" is ambiguous; give --decimal comma if the file has decimal "
                       "commas, or --decimal point if it has decimal points",
                       key, text);
    bool comma_first = mark == IMPORT_DECIMAL_COMMA;
    if (!convert(value, text, comma_first ? ',' : '.', scale) &&
        !convert(value, text, comma_first ? '.' : ',', scale))
        return jb_fail(JB_ERROR_INVALID, "%s: expected a number, not \"%.60s\"", key, text);
    return isfinite(*value) ? 0 : jb_fail(JB_ERROR_INVALID, "%s: %.60s is out of range", key, text);
}

int decimal_read(double *value, const char *key, const char *text, struct source *source,
                 size_t line)
{
    if (!strchr(text, ','))
        return decimal_parse(value, key, text, IMPORT_DECIMAL_POINT, 0);
    enum import_decimal mark = source->options.decimal;
    if (mark != IMPORT_DECIMAL_COMMA && !source->has_warned_of_comma &&
        decimal_mark_of(text) == IMPORT_DECIMAL_COMMA) {
        source_warn(source, line, "%s \"%.60s\" is read as having a decimal comma", key, text);
        source->has_warned_of_comma = true;
    }
    return decimal_parse(value, key, text, mark, 0);
}
