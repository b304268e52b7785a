#include "tools/import/heading.h"

#include "tools/import/ascii.h"

struct term {
    const char *word;
    struct heading heading;
};

static const struct term units[] = {
    {"hz", {QUANTITY_MHZ, -6}},           {"khz", {QUANTITY_MHZ, -3}},
    {"mhz", {QUANTITY_MHZ, 0}},           {"ghz", {QUANTITY_MHZ, 3}},
    {"megahertz", {QUANTITY_MHZ, 0}},     {"gigahertz", {QUANTITY_MHZ, 3}},
    {"w", {QUANTITY_WATTS, 0}},           {"watt", {QUANTITY_WATTS, 0}},
    {"watts", {QUANTITY_WATTS, 0}},       {"mw", {QUANTITY_WATTS, -3}},
    {"milliwatt", {QUANTITY_WATTS, -3}},  {"milliwatts", {QUANTITY_WATTS, -3}},
    {"uw", {QUANTITY_WATTS, -6}},         {"\u00b5w", {QUANTITY_WATTS, -6}},
    {"\u03bcw", {QUANTITY_WATTS, -6}},    {"microwatt", {QUANTITY_WATTS, -6}},
    {"microwatts", {QUANTITY_WATTS, -6}}, {"kw", {QUANTITY_WATTS, 3}},
    {NULL, {QUANTITY_OTHER, 0}}};

static const struct term names[] = {
    {"freq", {QUANTITY_MHZ, 0}},    {"frequency", {QUANTITY_MHZ, 0}},
    {"clock", {QUANTITY_MHZ, 0}},   {"power", {QUANTITY_WATTS, 0}},
    {"speed", {QUANTITY_SPEED, 0}}, {"cores", {QUANTITY_CORES, 0}},
    {NULL, {QUANTITY_OTHER, 0}}};

static bool is_word_byte(char c)
{
    return is_letter(c) || (unsigned char)c >= 0x80;
}

/* A word starts after anything but a letter, or with a capital, as in "freqMHz". */
static bool has_word(const char *text, const char *word)
{
    for (const char *c = text; *c; c++) {
        bool starts = c == text || !is_word_byte(c[-1]) ||
                      (c > text + 1 && is_word_byte(c[-2]) && c[-1] >= 'a' && *c != to_lower(*c));
        if (starts && starts_with_word(c, word) && !is_word_byte(c[strlen(word)]))
            return true;
    }
    return false;
}

static struct heading find(const struct term *term, const char *text)
{
    while (term->word && !has_word(text, term->word))
        term++;
    return term->heading;
}

static int count_units(const char *text)
{
    bool is_named[QUANTITY_WATTS + 1] = {false};
    for (const struct term *unit = units; unit->word; unit++)
        is_named[unit->heading.quantity] |= has_word(text, unit->word);
    return is_named[QUANTITY_MHZ] + is_named[QUANTITY_WATTS];
}

struct heading heading_of(const char *text)
{
    struct heading heading = find(units, text);
    if (heading.quantity == QUANTITY_OTHER)
        heading = find(names, text);
    /* A ratio such as "W/GHz" is none of ours, but "W/core" and "Power / W" are. */
    if (count_units(text) > 1)
        heading.quantity = QUANTITY_OTHER;
    if (heading.quantity == QUANTITY_WATTS && has_word(text, "idle") && !has_word(text, "above"))
        heading.quantity = QUANTITY_IDLE_WATTS;
    return heading;
}

struct heading heading_of_unit(const char *text)
{
    const struct term *unit = units;
    while (unit->word && !is_word(text, unit->word))
        unit++;
    return unit->heading;
}
