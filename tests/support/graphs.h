/* Seeded graphs of the usual shapes, for tests and benchmarks. */
#ifndef JB_TESTS_SUPPORT_GRAPHS_H
#define JB_TESTS_SUPPORT_GRAPHS_H

#include <joulebound/joulebound.h>

enum graph_shape {
    SHAPE_RANDOM,    /* each task draws `width` predecessors on average from all before it */
    SHAPE_LAYERED,   /* layers of `width`, each task with three predecessors in the layer before */
    SHAPE_WAVEFRONT, /* a grid that is `width` wide */
    SHAPE_CHOLESKY,  /* the largest tiled factorisation of at most `tasks` tasks */
    SHAPE_FORK_JOIN, /* stages of `width` tasks between barriers */
    SHAPE_COUNT
};

enum graph_costs {
    COSTS_SECONDS,
    COSTS_MEMORY_BOUND, /* seconds, each with a share of its own */
    COSTS_POINTS,
    COSTS_POWER_LAW,
    COSTS_CALLBACK,
    COSTS_MIXED,     /* all of the above */
    COSTS_UNBOUNDED, /* power laws without limits */
    COSTS_COUNT
};

struct graph_recipe {
    enum graph_shape shape;
    enum graph_costs costs;
    uint32_t tasks;
    uint32_t width;
    uint64_t seed;
    double decades;    /* durations run from 1 s to 10^decades s; with 0, from 1 s to 3 s */
    double zero_share; /* of the tasks take no time */
    double delay;      /* each edge's is drawn from 0 to this */
    bool is_stencil;   /* a layered task's predecessors are the nearest three */
};

extern const char *const shape_names[SHAPE_COUNT];

/* Aborts if the graph cannot be made. */
jb_graph *make_graph(struct graph_recipe recipe);

#endif
