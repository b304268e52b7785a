/* Arithmetic that the inner loops need inline; fmin() and fmax() are calls, for NaN's sake. */
#ifndef JB_SOLVER_BASE_NUMERIC_H
#define JB_SOLVER_BASE_NUMERIC_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#define JB_INFINITY ((double)INFINITY)

static inline double jb_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double jb_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double jb_clamp(double value, double low, double high)
{
    return jb_min(jb_max(value, low), high);
}

/* Rounds up, so that a short task late in a long plan still gets all its work done. */
static inline double jb_end_of(double start, double seconds)
{
    double end = start + seconds;
    /* The next double above, without a call or a branch that goes either way at random. */
    uint64_t bits;
    memcpy(&bits, &end, sizeof bits);
    bits += end - start < seconds;
    memcpy(&end, &bits, sizeof end);
    return end;
}

/* SplitMix64. Every user starts from a fixed seed, so the same input gives the same plan. */
static inline uint64_t jb_random_bits(uint64_t *state)
{
    uint64_t bits = *state += 0x9e3779b97f4a7c15U;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

/* In [0, 1). */
static inline double jb_random_share(uint64_t *state)
{
    return (double)(int64_t)(jb_random_bits(state) >> 11) * 0x1p-53;
}

static inline uint32_t jb_random_below(uint64_t *state, uint32_t limit)
{
    return (uint32_t)(((jb_random_bits(state) >> 32) * limit) >> 32);
}

#endif
