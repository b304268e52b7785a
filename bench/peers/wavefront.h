/* The graph that every runtime dispatches, and what each must provide to run it. */
#ifndef JB_BENCH_PEERS_WAVEFRONT_H
#define JB_BENCH_PEERS_WAVEFRONT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct cell {
    uint32_t visits;
    bool was_early;
};

/* A cell waits for the one on its left and the one above. */
struct wavefront {
    struct cell *cells; /* row by row */
    size_t side;
    double stated_seconds; /* of each task, for a runtime that asks; 0 for no stated cost */
    bool is_traced;
};

static inline bool has_left(const struct wavefront *wavefront, size_t index)
{
    return wavefront->side > 0 && index % wavefront->side > 0;
}

/* The body of every task. Takes a struct cell, and returns 0. */
int visit(void *cell);

/* Each runtime's file defines these. They exit if they fail. One graph exists at a time. */
void contender_start(int workers);
void contender_build(const struct wavefront *wavefront);
void contender_run(const struct wavefront *wavefront);
void contender_discard(void);
void contender_stop(void);

#ifdef __cplusplus
}
#endif

#endif
