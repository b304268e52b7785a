/* The trials so far, as a table, a CSV file and a plot. */
#ifndef JB_BENCH_HOST_RESULTS_H
#define JB_BENCH_HOST_RESULTS_H

#include "bench/host/trial.h"

#include <stddef.h>
#include <stdio.h>

enum {
    EXAMPLE_COUNT = 2,
    SETTING_COUNT = 7,
    MAX_TRIALS = 300,
    LABEL_SIZE = 64
};

enum figure {
    SECONDS,
    JOULES
};

struct cell {
    struct trial trials[MAX_TRIALS];
    size_t count;
};

struct results {
    const char *examples[EXAMPLE_COUNT];
    size_t example_count;
    char labels[SETTING_COUNT][LABEL_SIZE]; /* of letters, digits, spaces, "_" and "%" */
    bool has_budget[SETTING_COUNT];
    const char *meter;
    struct cell cells[EXAMPLE_COUNT][SETTING_COUNT];
};

struct spread {
    double least, median, most;
};

/* All 0 for a cell without trials. */
struct spread spread_of(const struct cell *cell, enum figure figure);

void write_table(FILE *stream, const struct results *results);
void write_csv(FILE *stream, const struct results *results);
void write_plot(FILE *stream, const struct results *results);

#endif
