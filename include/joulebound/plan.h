/* Planning and checking. Include <joulebound/joulebound.h>, not this file. */
#ifndef JOULEBOUND_PLAN_H
#define JOULEBOUND_PLAN_H

#include <joulebound/graph.h>
#include <joulebound/machine.h>

/* Where, when and how fast each task runs. Immutable, so threads may share it. */
typedef struct jb_plan jb_plan;

typedef enum jb_algorithm {
    JB_ALGORITHM_AUTO = 0,         /* the best plan that the planner can find, for any input */
    JB_ALGORITHM_UNLIMITED = 1,    /* no delays, a core for every task: optimal */
    JB_ALGORITHM_LIST = 2,         /* no delays: within 2 - 1/cores of optimal */
    JB_ALGORITHM_TWO_CORE = 3,     /* no delays, two cores, preemption: optimal */
    JB_ALGORITHM_SMALL_DELAYS = 4, /* no delay is longer than any task */
    JB_ALGORITHM_LARGE_DELAYS = 5  /* any delays, a core for every task */
} jb_algorithm;

/* How far planning has got. Later versions may add fields at the end. */
typedef struct jb_planning_state {
    const char *stage; /* a few words for a person */
    double seconds;    /* since planning began */
    double gap;        /* between the stage's best result and its bound, relative; may be NAN */
} jb_planning_state;

/*
 * Called by the planning thread, at most 20 times a second. Returning non-zero ends the planning
 * with the best plan so far.
 */
typedef int (*jb_progress_fn)(const jb_planning_state *state, void *arg);

/*
 * A goal names exactly one positive target, or `fastest`. So a budget that has run down to 0 is
 * an error, never full speed. A share is of the plan that runs every task at top speed. If the
 * graph leaves costs to be learned, a run keeps to that share of what the work turns out to be.
 */
typedef struct jb_goal {
    size_t struct_size JB_ZERO;
    double joules JB_ZERO; /* the least makespan within this energy */
    double energy_share JB_ZERO;
    double deadline JB_ZERO; /* the least energy within these seconds */
    double deadline_share JB_ZERO;
    bool fastest JB_ZERO;     /* the least makespan, then the least energy */
    bool best_effort JB_ZERO; /* take the nearest plan if the target is out of reach */
    int cores JB_ZERO;        /* default: the machine's */
    jb_algorithm algorithm JB_ZERO;
    double gap JB_ZERO;        /* relative duality gap of the convex program; default 1e-3 */
    double time_limit JB_ZERO; /* then return the best plan so far; default: none */
    double effort JB_ZERO;     /* search: 1 is the command's; default: as the work warrants */
    double rho JB_ZERO;        /* small delays: make each task last rho * the longest delay */
    double ratio JB_ZERO;      /* large delays: make each task last the longest delay / ratio */
    jb_progress_fn progress JB_ZERO;
    void *progress_arg JB_ZERO;
    size_t threads JB_ZERO; /* the most to plan with; default: JOULEBOUND_THREADS, else up to 4 */
} jb_goal;
#define JB_GOAL(...) JB_OPTIONS(jb_goal, __VA_ARGS__)
JB_ADDRESSABLE(jb_goal)

/* A stretch of one task on one core at one speed. */
typedef struct jb_segment {
    double start;
    double end;
    double speed;
    double mhz; /* 0 where the speed is not a level with a frequency */
    int core;
} jb_segment;

/*
 * Plans `graph`; a NULL goal asks for the fastest plan. The plan keeps its own snapshot of the
 * graph and the machine. JB_ERROR_UNREACHABLE comes with a message that says what can be reached.
 */
JB_API int jb_plan_new(jb_plan **plan, const jb_graph *graph, const jb_machine *machine,
                       const jb_goal *goal);
JB_API void jb_plan_free(jb_plan *plan);

/*
 * Checks the schedule, its energy and the certificate of its bound, without the solver.
 * Returns JB_ERROR_CHECK with the first fault as the message.
 */
JB_API int jb_plan_check(const jb_plan *plan);

/* The snapshots, borrowed from the plan. */
JB_API const jb_graph *jb_plan_graph(const jb_plan *plan);
JB_API const jb_machine *jb_plan_machine(const jb_plan *plan);

JB_API jb_algorithm jb_plan_algorithm(const jb_plan *plan);
JB_API int jb_plan_cores(const jb_plan *plan);

/* Every figure of a plan is modelled. One that does not apply is NAN. */
JB_API double jb_plan_seconds(const jb_plan *plan);
JB_API double jb_plan_joules(const jb_plan *plan);
JB_API double jb_plan_budget(const jb_plan *plan);
JB_API double jb_plan_deadline(const jb_plan *plan);

/* No schedule within the budget takes fewer seconds. */
JB_API double jb_plan_lower_bound(const jb_plan *plan);
/* No schedule within the deadline takes fewer joules. */
JB_API double jb_plan_energy_lower_bound(const jb_plan *plan);
/* The ratio of makespan to optimum that the algorithm proves in advance. */
JB_API double jb_plan_guarantee(const jb_plan *plan);
/* The relative duality gap to which the convex program was solved. */
JB_API double jb_plan_gap(const jb_plan *plan);

/* The plan that runs every task at top speed, to which shares refer. */
JB_API double jb_plan_full_speed_seconds(const jb_plan *plan);
JB_API double jb_plan_full_speed_joules(const jb_plan *plan);

/* False only for a `best_effort` plan that misses its target. */
JB_API bool jb_plan_meets_goal(const jb_plan *plan);

/* Sentences that a person should read, from index 0; NULL past the last. */
JB_API const char *jb_plan_note(const jb_plan *plan, size_t index);

/* A task's segments in time order, borrowed from the plan. NULL for an unknown task. */
JB_API const jb_segment *jb_plan_segments(const jb_plan *plan, jb_task task, size_t *count);

/* The name that the command and the files use, such as "two-core". NULL if there is none. */
JB_API const char *jb_algorithm_name(jb_algorithm algorithm);
JB_API int jb_algorithm_from_name(jb_algorithm *algorithm, const char *name);

#endif
