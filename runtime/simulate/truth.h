/* The true costs of a simulated run, which the controller never sees. */
#ifndef JB_RUNTIME_SIMULATE_TRUTH_H
#define JB_RUNTIME_SIMULATE_TRUTH_H

#include "runtime/control/course.h"

struct jb_truth {
    const struct jb_program *program;
    const jb_machine *machine;
    bool is_as_planned;
    jb_graph *snapshot; /* of the actual graph, or NULL */
    jb_graph graph;     /* its tasks in the plan's order, borrowed */
    struct jb_curves curves;
    double *delays; /* by edge of the plan's graph */
    struct jb_arena arena;
};

/* A NULL `actual` or `machine` is the plan's. Free the truth even if this fails. */
int jb_truth_init(struct jb_truth *truth, const struct jb_program *program, const jb_graph *actual,
                  const jb_machine *machine);
void jb_truth_free(struct jb_truth *truth);

double jb_truth_work(const struct jb_truth *truth, uint32_t step);

double jb_truth_top_watts(const struct jb_truth *truth, uint32_t step);

/* The joules of a step whose own curve takes no time. */
double jb_truth_instant_joules(const struct jb_truth *truth, uint32_t step);

/* The course's leg, with the power and the progress that it really has. */
struct jb_leg jb_truth_leg(const struct jb_truth *truth, const struct jb_course *course,
                           double time);

#endif
