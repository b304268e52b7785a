#include "bench/host/results.h"

#include "tools/calibrate/fit.h"

#include <math.h>

struct spread spread_of(const struct cell *cell, enum figure figure)
{
    if (cell->count == 0)
        return (struct spread){0};
    double values[MAX_TRIALS];
    for (size_t k = 0; k < cell->count; k++)
        values[k] = figure == SECONDS ? cell->trials[k].seconds : cell->trials[k].joules;
    double middle = median(values, cell->count);
    return (struct spread){values[0], middle, values[cell->count - 1]};
}

static void write_row(FILE *stream, const struct results *results, size_t example, size_t setting)
{
    const struct cell *cell = &results->cells[example][setting];
    fprintf(stream, "%-9s %-22s", results->examples[example], results->labels[setting]);
    for (enum figure figure = SECONDS; figure <= JOULES; figure++) {
        struct spread spread = spread_of(cell, figure);
        fprintf(stream, " %9.4g %6.1f%%", spread.median,
                100 * (spread.most - spread.least) / spread.median);
    }
    size_t met = 0;
    for (size_t k = 0; k < cell->count; k++)
        met += cell->trials[k].budget_met;
    if (results->has_budget[setting])
        fprintf(stream, "  %zu of %zu", met, cell->count);
    fputc('\n', stream);
}

void write_table(FILE *stream, const struct results *results)
{
    fprintf(stream, "Medians, measured by %s. The spread is the range over the median.\n\n",
            results->meter);
    fprintf(stream, "%-9s %-22s %9s %7s %9s %7s  %s\n", "example", "setting", "seconds", "spread",
            "joules", "spread", "within budget");
    for (size_t example = 0; example < results->example_count; example++)
        for (size_t setting = 0; setting < SETTING_COUNT; setting++)
            write_row(stream, results, example, setting);
}

void write_csv(FILE *stream, const struct results *results)
{
    fputs(
        "example,setting,repeat,measured_seconds,measured_joules,meter,budget_joules,budget_met\n",
        stream);
    for (size_t example = 0; example < results->example_count; example++) {
        for (size_t setting = 0; setting < SETTING_COUNT; setting++) {
            const struct cell *cell = &results->cells[example][setting];
            for (size_t k = 0; k < cell->count; k++) {
                const struct trial *trial = &cell->trials[k];
                fprintf(stream, "%s,%s,%zu,%.6f,%.6f,%s,", results->examples[example],
                        results->labels[setting], k + 1, trial->seconds, trial->joules,
                        results->meter);
                if (isnan(trial->budget))
                    fputs(",\n", stream);
                else
                    fprintf(stream, "%.6f,%s\n", trial->budget,
                            trial->budget_met ? "true" : "false");
            }
        }
    }
}
