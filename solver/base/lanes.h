/*
 * Four floats at once, which every 64-bit processor can do. The loops that use them take a task's
 * edges four at a time and without branches, since degrees and outcomes vary at random.
 */
#ifndef JB_SOLVER_BASE_LANES_H
#define JB_SOLVER_BASE_LANES_H

#include <stdint.h>

enum {
    JB_LANES = 4
};

typedef float jb_lanes __attribute__((vector_size(JB_LANES * sizeof(float))));
typedef int32_t jb_lane_bits __attribute__((vector_size(sizeof(jb_lanes))));

#define JB_EACH_LANE(lane)                                                                         \
    _Pragma("GCC unroll 4") for (uint32_t lane = 0; (lane) < JB_LANES; (lane)++)

/* Lanes beyond the last of `count` items repeat that one. */
static inline uint32_t jb_lane_item(uint32_t lane, uint32_t count)
{
    return lane < count ? lane : count - 1;
}

/* Puts 0 in the lanes that only repeat an item. */
static inline jb_lanes jb_lanes_without_repeats(jb_lanes values, uint32_t count)
{
    return (jb_lanes)((jb_lane_bits)values & ((jb_lane_bits){0, 1, 2, 3} < (int32_t)count));
}

static inline jb_lanes jb_lanes_max(jb_lanes a, jb_lanes b)
{
#ifdef __SSE__
    return __builtin_ia32_maxps(a, b);
#else
    jb_lane_bits takes_a = a > b;
    return (jb_lanes)(((jb_lane_bits)a & takes_a) | ((jb_lane_bits)b & ~takes_a));
#endif
}

static inline jb_lanes jb_lanes_min(jb_lanes a, jb_lanes b)
{
    return -jb_lanes_max(-a, -b);
}

#endif
