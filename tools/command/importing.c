#include "tools/command/importing.h"

#include "tools/command/quantities.h"
#include "tools/command/terminal.h"

#include <stdlib.h>
#include <strings.h>

const struct command_option importing_options[] = {
    {"bandwidth", "B", "turn edges' bytes into delays, at 1e9 bytes a second, 125MB/s or 1Gbit/s",
     0},
    {"flops", "F", "DOT: turn nodes' sizes into seconds, at F a second (default 1e9)", 0},
    {"default-seconds", "T", "the cost of each task that has none", 0},
    {"negative", "HOW", "a negative runtime or size: refuse (default), zero or absolute", 0},
    {"graph", "NAME|N", "DOT: which of several graphs to read", 0},
    {"decimal", "MARK", "point or comma, for an ambiguous number such as 1,250", 0},
    {"encoding", "NAME", "of a file that is not Unicode (default Windows-1252)", 0},
    {0},
};

/* The place of the option's value in `words`; 0 if it was not given, and -1 if it is not there. */
static int choice_of(const struct arguments *arguments, const char *name,
                     const char *const words[3])
{
    const char *text = option_value(arguments, name);
    for (int k = 0; text && k < 3; k++)
        if (strcasecmp(text, words[k]) == 0)
            return k;
    return text ? -1 : 0;
}

static bool is_zero(const char *text)
{
    char *end;
    return strtod(text, &end) == 0 && end != text && (!*end || strcasecmp(end, "s") == 0);
}

int importing_read(struct import_options *options, const struct arguments *arguments)
{
    int negative = choice_of(arguments, "negative", (const char *[]){"refuse", "zero", "absolute"});
    int decimal = choice_of(arguments, "decimal", (const char *[]){"auto", "point", "comma"});
    if (negative < 0)
        return jb_fail(JB_ERROR_INVALID, "--negative must be refuse, zero or absolute");
    if (decimal < 0)
        return jb_fail(JB_ERROR_INVALID, "--decimal must be point or comma");
    const char *seconds = option_value(arguments, "default-seconds");
    *options = (struct import_options){.has_default_seconds = seconds,
                                       .negative = (enum import_negative)negative,
                                       .decimal = (enum import_decimal)decimal,
                                       .graph = option_value(arguments, "graph"),
                                       .encoding = option_value(arguments, "encoding"),
                                       .log = log_to_terminal};
    if (option_bandwidth(arguments, "bandwidth", &options->bandwidth) ||
        option_flops(arguments, "flops", &options->flops) ||
        (seconds && !is_zero(seconds) &&
         option_seconds(arguments, "default-seconds", &options->default_seconds, NULL)))
        return JB_ERROR_INVALID;
    return 0;
}
