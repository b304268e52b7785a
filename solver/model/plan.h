/* The inside of a plan. */
#ifndef JB_SOLVER_MODEL_PLAN_H
#define JB_SOLVER_MODEL_PLAN_H

#include "solver/base/error.h"
#include "solver/model/certificate.h"
#include "solver/model/graph.h"
#include "solver/model/machine.h"

#include <joulebound/plan.h>
#include <stdatomic.h>

enum jb_objective {
    JB_OBJECTIVE_MAKESPAN,
    JB_OBJECTIVE_ENERGY
};

/* The conditions under which a plan's bounds hold, as flags. */
enum jb_assumption {
    JB_ASSUMES_NO_PREEMPTION = 1,
    JB_ASSUMES_MIN_DURATION = 2 /* imposed by `rho` or `ratio` */
};

/* A figure that does not apply is NAN. */
struct jb_plan {
    atomic_size_t references;
    atomic_size_t caches; /* how many of those are runtimes' caches */
    jb_graph *graph;      /* a snapshot */
    jb_machine *machine;
    jb_algorithm algorithm;
    enum jb_objective objective;
    int cores;

    double makespan;
    double energy;
    double budget;
    double deadline;
    bool meets_goal;      /* false if `best_effort` took a plan beyond the budget or deadline */
    bool goal_is_a_share; /* the target was given relative to full speed */
    double full_speed_makespan;
    double full_speed_energy;

    double lower_bound;
    double energy_lower_bound;
    double guarantee;
    double gap;
    unsigned bound_assumes;
    struct jb_certificate makespan_certificate; /* proves `lower_bound` */
    struct jb_certificate energy_certificate;   /* proves `energy_lower_bound` */

    uint32_t *first_segment; /* task j has segments[first_segment[j]] to [first_segment[j + 1]] */
    jb_segment *segments;
    const char **notes;
    size_t note_count;
    struct jb_arena arena; /* segments and notes */
};

/* An empty plan with one reference, which meets its goal and has every figure NAN. */
int jb_plan_allocate(jb_plan **plan);

/* Takes one more reference, to be dropped with jb_plan_free(). */
jb_plan *jb_plan_retain(const jb_plan *plan);

/* What a core draws above idle during a segment of a task that has no curve of its own. */
double jb_segment_watts(const jb_machine *machine, const jb_segment *segment);

int jb_plan_add_note(jb_plan *plan, const char *format, ...) JB_PRINTF(2);

#endif
