/*
 * The part of an ascent that chooses which delays to spare. Sparing an edge is worth its flow times
 * its delay, and costs a price at either end. Each step moves the spared shares towards the edges
 * that are worth more than they cost, and sets the prices so that no task spares more than one.
 */
#ifndef JB_SOLVER_PROGRAM_SPARING_H
#define JB_SOLVER_PROGRAM_SPARING_H

#include "solver/program/precedence.h"

struct jb_bid {
    float wish; /* the next share, at a price of 0 */
    float pace; /* what a unit of price takes off that */
};

struct jb_spared_edge {
    float share;
    struct jb_bid bid;
};

struct jb_sparing {
    const struct jb_dag *dag;
    const double *delay; /* by edge */
    double *charged;     /* by edge: what is left of it, if the last change is repeated */
    struct jb_spared_edge *edges;
    double *sender_price;
    double *receiver_price;
};

/* Starts from the extras of `point`. Test `arena->failed` afterwards. */
void jb_sparing_init(struct jb_sparing *sparing, struct jb_arena *arena,
                     const struct jb_precedence *precedence, const double *point);

/* A step is this for each task, in any order. `shares` divide its flow among its edges in. */
void jb_sparing_bid(struct jb_sparing *sparing, jb_task task, double duration, double flow,
                    const float *shares);

/* Ends the step: sets the senders' prices, and with them the shares and `charged`. */
void jb_sparing_settle(struct jb_sparing *sparing, struct jb_team *team);

/* Sets the extras of `point`. */
void jb_sparing_read(const struct jb_sparing *sparing, const struct jb_precedence *precedence,
                     double *point);

#endif
