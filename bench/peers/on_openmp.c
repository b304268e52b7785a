/* The wavefront as OpenMP tasks. OpenMP keeps no graph, so each run creates them again. */
#include "bench/peers/wavefront.h"

static int threads;

void contender_start(int workers)
{
    threads = workers;
}

void contender_build(const struct wavefront *wavefront)
{
    (void)wavefront;
}

void contender_run(const struct wavefront *wavefront)
{
    size_t side = wavefront->side;
    struct cell *cells = wavefront->cells;
    struct cell border = {0};
#pragma omp parallel num_threads(threads)
#pragma omp single
    for (size_t k = 0; k < side * side; k++) {
        const struct cell *left = has_left(wavefront, k) ? &cells[k - 1] : &border;
        const struct cell *above = k >= side ? &cells[k - side] : &border;
        /* The analyser does not count a `depend` clause as a use. */
        (void)left;
        (void)above;
#pragma omp task depend(in : left[0], above[0]) depend(out : cells[k])
        visit(&cells[k]);
    }
}

void contender_discard(void)
{
}

void contender_stop(void)
{
}
