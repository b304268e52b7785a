/* A program as the closed loop sees it: a graph of steps, each with its estimated work. Immutable.
 */
#ifndef JB_RUNTIME_CONTROL_OUTLINE_H
#define JB_RUNTIME_CONTROL_OUTLINE_H

#include "runtime/program/program.h"
#include "solver/curve/curves.h"

#define JB_NO_STEP UINT32_MAX

/* Work is counted in seconds at top speed. */
struct jb_outline {
    const struct jb_program *program;
    struct jb_dag dag;       /* of steps; an arc has its edge's delay */
    struct jb_curves curves; /* of tasks */
    double *work;
    double *urgency; /* the planned seconds of the longest path that starts with the step */
    bool *is_bound;  /* to its planned lane */
    double total_work;
    jb_task largest_task;
    struct jb_arena arena;
};

int jb_outline_new(struct jb_outline **outline, const struct jb_program *program);
void jb_outline_free(struct jb_outline *outline);

/* What the plan takes a step's work to be. */
double jb_step_estimate(const struct jb_program *program, uint32_t step);

/* Curves that any thread may read, because callbacks are sampled. Free them even if this fails. */
int jb_sampled_curves_init(struct jb_curves *curves, const jb_graph *graph,
                           const jb_machine *machine);

/* What a task does on a clock that is set to some speed. */
struct jb_gear_use {
    double speed; /* the nearest that the task can have; 0 while the clock changes */
    double mhz;
    double watts;
    double rate; /* of work in a second */
};

struct jb_gear_use jb_use_of_speed(const struct jb_curves *curves, const jb_machine *machine,
                                   jb_task task, double speed);

/* The same at a frequency that was really set. Only a task with its own curve needs the outline. */
struct jb_gear_use jb_use_of_frequency(const struct jb_program *program, jb_task task, double speed,
                                       double mhz);

/* The same for a segment of the plan. */
struct jb_gear_use jb_use_of_segment(const struct jb_program *program, uint32_t segment);

/* The speed at which a second less costs the task `watts` joules more. */
double jb_speed_at_price(const struct jb_curves *curves, jb_task task, double watts);

static inline const struct jb_shape *jb_outline_shape(const struct jb_outline *outline,
                                                      uint32_t step)
{
    return jb_curves_shape(&outline->curves, outline->program->stays[step].task);
}

/* The delay that the plan pays on an arc of `step`. */
static inline double jb_outline_delay(const struct jb_outline *outline, uint32_t step,
                                      const struct jb_arc *arc)
{
    const struct jb_stay *stays = outline->program->stays;
    double delay = jb_arc_delay(&outline->dag, arc);
    return delay > 0 && stays[step].lane != stays[arc->task].lane ? delay : 0;
}

#endif
