/*
 * The paper's Programs 2.1 and 3.1 (relaxed), with windows as further constraints. With every delay
 * paid and no cores to share, it also times a fixed schedule.
 */
#ifndef JB_SOLVER_PROGRAM_PRECEDENCE_H
#define JB_SOLVER_PROGRAM_PRECEDENCE_H

#include "solver/base/team.h"
#include "solver/model/dag.h"
#include "solver/program/program.h"
#include "solver/program/span.h"

struct jb_precedence_options {
    const struct jb_dag *dag;
    uint32_t cores;                /* 0 for as many as are needed */
    bool pays_delays;              /* every delay of `dag`, in full */
    enum jb_delay_rule delay_rule; /* otherwise: each task may be spared one delay, in and out */
    double delay_ratio;
    const double *shortest; /* of each task, for `delay_rule` */
    const struct jb_span *spans;
    uint32_t span_count;
    struct jb_team *team;
};

struct jb_precedence {
    struct jb_program program;
    struct jb_precedence_options options;
    struct jb_span *spans; /* those given, then the load of all cores */
    uint32_t span_count;
    uint32_t *first_span; /* by the task that they lead to; the last entry is for the end */
    uint32_t *next_span;
    double *delay;      /* by edge: the most that is charged; NULL if nothing is */
    uint32_t *extra_of; /* by edge: the extra that spares it; NULL if none does */
    double unit;        /* the value of an extra that spares a whole delay */
    double *charged;    /* by edge, at the point that was timed last */
    double *finish;     /* by task, at that point */
    double *scratch;    /* by task */
    struct jb_arena arena;
};

enum {
    JB_NO_INDEX = INT32_MAX
};

/* Borrows what `options` points to. Free the program even if this fails. */
int jb_precedence_init(struct jb_precedence *precedence, struct jb_precedence_options options);
void jb_precedence_free(struct jb_precedence *precedence);

/* Fills `charged` and `finish`, and returns the makespan. */
double jb_precedence_time(struct jb_precedence *precedence, const double *point, bool spares_all);

/* For each task, the successor whose delay `point` spares by more than half, or JB_NO_TASK. */
void jb_precedence_favour(struct jb_precedence *precedence, const double *point, jb_task *favoured);

/* The point of a schedule: its durations, and a delay spared wherever it does not wait for one. */
void jb_precedence_point_of(const struct jb_precedence *precedence, const double *durations,
                            const double *finish, double *point);

/* The parts of the program that have files of their own. */
int jb_precedence_build(struct jb_program *program, struct jb_lp *lp);
int jb_precedence_prove(struct jb_program *program, struct jb_multipliers multipliers,
                        struct jb_certificate *certificate, struct jb_inequality *inequality);
int jb_precedence_prove_at(struct jb_program *program, const double *point,
                           struct jb_certificate *certificate, struct jb_inequality *inequality);

/*
 * Between these, the caller gives `task_flow` what leaves each task for the end, and `edge_flow`
 * and `windows`, which has an entry for each span, the proportions of what comes into each task.
 */
int jb_precedence_begin_proof(const struct jb_precedence *precedence,
                              struct jb_certificate *certificate);
void jb_precedence_end_proof(const struct jb_precedence *precedence,
                             struct jb_certificate *certificate, struct jb_inequality *inequality);

static inline uint32_t jb_start_node(const struct jb_program *program, jb_task task)
{
    return JB_NODE_FIRST_EXTRA + program->extra_count + 2 * task;
}

static inline uint32_t jb_finish_node(const struct jb_program *program, jb_task task)
{
    return jb_start_node(program, task) + 1;
}

static inline uint32_t jb_precedence_extra(const struct jb_precedence *precedence, uint32_t edge)
{
    return precedence->extra_of ? precedence->extra_of[edge] : JB_NO_INDEX;
}

/* The extras that compete among `arcs`; a row limits their sum if there are two or more. */
static inline uint32_t jb_precedence_rivals(const struct jb_precedence *precedence,
                                            const struct jb_arc *arcs, const uint32_t *first,
                                            jb_task task)
{
    uint32_t count = 0;
    for (uint32_t k = first[task]; precedence->extra_of && k < first[task + 1]; k++)
        count += precedence->extra_of[arcs[k].edge] != JB_NO_INDEX;
    return count;
}

#endif
