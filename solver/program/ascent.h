/*
 * A first-order method for a precedence program. A unit of flow goes back from the end, and each
 * task shares its part among its ways in. Every step shifts flow towards the ways that arrive late,
 * and moves each duration towards the best for its flow. A step is two passes over the tasks and
 * needs little memory, but how many it takes depends on the graph's shape.
 */
#ifndef JB_SOLVER_PROGRAM_ASCENT_H
#define JB_SOLVER_PROGRAM_ASCENT_H

#include "solver/base/effort.h"
#include "solver/program/incumbent.h"
#include "solver/program/sparing.h"

struct jb_ascent_time {
    double start;
    double finish;    /* the mean over the flow that comes through the task */
    float give;       /* how much sooner that gets if the flow grows by a factor of e */
    float entry_give; /* of its ways in */
};

struct jb_ascent_move {
    float reach;
    float foreseen;  /* the next change of duration, if the last one is repeated */
    uint32_t vertex; /* for jb_approach() */
};

struct jb_ascent_span {
    double end;
    float share;
};

struct jb_ascent_sink {
    jb_task task;
    float share;
};

/* How boldly an ascent moves. The larger a give, the slower the flow shifts. */
struct jb_ascent_manner {
    double own_give;   /* of a task's ways in, as a share of its duration */
    float handed_give; /* likewise, to its successors, for a unit of flow */
    double span_give;  /* as a share of its length */
    float most_reach;  /* the share by which a duration moves in one step */
};

/* The ways into the end are the sinks and the spans that lead there. */
struct jb_ascent {
    struct jb_precedence *precedence;
    const struct jb_curves *curves;
    struct jb_target target;
    bool is_pinned;      /* neither the durations nor the price move */
    bool is_order_local; /* the graph's order is about that of the tasks in memory */
    double price;        /* of a joule */
    double price_gain;   /* grows while the price keeps going one way */
    double excess;       /* in the last step: about what the price's logarithm lacked */

    /* Flow shifts by about this factor's logarithm when a way is late by its `give`. */
    double stride;
    struct jb_ascent_manner manner;
    double least_seconds; /* a shorter task gives as if it lasted this long */
    double bound;         /* at the last offer */

    double makespan; /* the mean length of the flow's paths */
    double *durations;
    struct jb_ascent_time *times;
    struct jb_ascent_move *moves;
    float *flow;
    float *span_weight;
    float load_weight;         /* from the spans that hold every task */
    float *arc_share;          /* in the order of dag->in */
    const double *delays;      /* by edge: what it is charged; NULL for nothing */
    struct jb_sparing sparing; /* if the program has extras */
    uint32_t sparing_period;   /* in passes back; the caller may raise it from 1 */
    uint32_t passes_back;
    struct jb_ascent_span *spans;
    struct jb_ascent_sink *sinks;
    uint32_t sink_count;
    struct jb_arena arena;
};

/*
 * Starts from the incumbent's point. Free `arena` even if this fails. Caution suits deep graphs
 * whose paths stay side by side, as in a stencil: a bold flow swings between a few of them.
 */
int jb_ascent_init(struct jb_ascent *ascent, const struct jb_incumbent *incumbent,
                   const struct jb_effort *effort);
void jb_ascent_step(struct jb_ascent *ascent);

/* Offer the present durations, and the bound that the present flow proves. */
void jb_ascent_offer_points(const struct jb_ascent *ascent, struct jb_incumbent *incumbent);
int jb_ascent_offer_proof(struct jb_ascent *ascent, struct jb_incumbent *incumbent);

#endif
