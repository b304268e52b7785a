/* Times one runtime on the wavefront, verifies it, and prints the figures as JSON. */
#include "bench/peers/wavefront.h"
#include "bench/peers/program.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MIN_RUNS = 3,
    MAX_RUNS = 31
};
static const double enough_seconds = 0.1;

static struct wavefront grid;
static uint64_t steps_per_task;
static bool is_verifying;
static atomic_int threads_seen;

/* A chain of multiplications, which touches no memory and cannot be folded. */
static void work(uint64_t steps)
{
    uint64_t value = steps;
    for (uint64_t k = 0; k < steps; k++) {
        value *= value;
        __asm__ volatile("" : "+r"(value));
    }
}

static void record(struct cell *cell)
{
    static _Thread_local bool was_seen;
    if (!was_seen)
        threads_seen++;
    was_seen = true;
    size_t index = (size_t)(cell - grid.cells);
    cell->was_early = (has_left(&grid, index) && grid.cells[index - 1].visits == 0) ||
                      (index >= grid.side && grid.cells[index - grid.side].visits == 0);
    cell->visits++;
}

/* Not inlined, so that the serial loop pays for the same call as the runtimes. */
__attribute__((noinline)) int visit(void *cell)
{
    work(steps_per_task);
    if (is_verifying)
        record(cell);
    return 0;
}

/* A run of its own, since tasks that record their order are not empty. */
static void verify(void)
{
    is_verifying = true;
    contender_run(&grid);
    for (size_t k = 0; k < grid.side * grid.side; k++) {
        require(grid.cells[k].visits == 1, "a task did not run exactly once");
        require(!grid.cells[k].was_early, "a task ran before its predecessor");
    }
}

static uint64_t steps_lasting(double seconds)
{
    const uint64_t trial = 1000000;
    double least = 1;
    for (int k = 0; k < 5 && seconds > 0; k++) {
        double start = seconds_now();
        work(trial);
        double taken = seconds_now() - start;
        least = taken < least ? taken : least;
    }
    return (uint64_t)(seconds / least * (double)trial);
}

static void run_serially(const struct wavefront *wavefront)
{
    for (size_t k = 0; k < wavefront->side * wavefront->side; k++)
        visit(&wavefront->cells[k]);
}

static int compare(const void *left, const void *right)
{
    double a = *(const double *)left;
    double b = *(const double *)right;
    return (a > b) - (a < b);
}

static double median_seconds(void (*run)(const struct wavefront *))
{
    double seconds[MAX_RUNS];
    double total = 0;
    size_t count = 0;
    while (count < MIN_RUNS || (count < MAX_RUNS && total < enough_seconds)) {
        double start = seconds_now();
        run(&grid);
        seconds[count] = seconds_now() - start;
        total += seconds[count++];
    }
    qsort(seconds, count, sizeof *seconds, compare);
    return seconds[count / 2];
}

/* Some runtimes start their threads at the first graph, which is not the cost of a graph. */
static void start_threads(int workers)
{
    const struct wavefront small = {.cells = grid.cells, .side = 4, .stated_seconds = 1e-6};
    contender_start(workers);
    contender_build(&small);
    contender_run(&small);
    contender_discard();
}

int main(int argc, char **argv)
{
    require(argc == 6, "arguments: once|again|traced WORKERS SIDE TASK_SECONDS STATED_SECONDS");
    bool is_once = strcmp(argv[1], "once") == 0;
    grid.is_traced = strcmp(argv[1], "traced") == 0;
    require(is_once || grid.is_traced || strcmp(argv[1], "again") == 0, "no such mode");
    int workers = (int)number_of(argv[2]);
    grid.side = (size_t)number_of(argv[3]);
    require(workers >= 1 && grid.side >= 4, "the least is 1 worker and a side of 4");
    grid.stated_seconds = number_of(argv[5]);
    grid.cells = allocate(grid.side * grid.side, sizeof *grid.cells);

    /* Before any worker exists, since one that spins would slow the serial loop. */
    steps_per_task = steps_lasting(number_of(argv[4]));
    double serial = steps_per_task > 0 ? median_seconds(run_serially) : 0;

    start_threads(workers);
    double start = seconds_now();
    contender_build(&grid);
    contender_run(&grid);
    double first = seconds_now() - start;
    double seconds = is_once ? first : median_seconds(contender_run);
    verify();
    contender_discard();
    contender_stop();
    printf("{\"seconds\": %.9g, \"serial_seconds\": %.9g, \"threads\": %d}\n", seconds, serial,
           threads_seen);
    free(grid.cells);
    return 0;
}
