/* A plan compiled to one list of steps for each core. Immutable. */
#ifndef JB_RUNTIME_PROGRAM_PROGRAM_H
#define JB_RUNTIME_PROGRAM_PROGRAM_H

#include "runtime/program/trace.h"
#include "solver/model/plan.h"

/*
 * A step is one unbroken stay of a task on a core. Only a preempted task has several. Steps are
 * numbered lane by lane, and a lane is the list of one core.
 */
struct jb_step {
    jb_task_fn run;
    void *arg;
    uint32_t wait_count; /* its waits follow those of the lane's earlier steps */
    bool awaited;        /* by another lane */
    bool preempted;
};

/* What else is known of a step; kept apart, because plain dispatch does not read it. */
struct jb_stay {
    jb_task task;
    uint32_t lane;
    uint32_t first_segment;
    uint32_t end_segment;
    uint32_t carrier; /* of a preempted task: its number among those */
    uint32_t rank;    /* in an order that all lanes follow; by time where clocks are shared */
};

struct jb_wait {
    uint32_t lane;
    uint32_t step;
};

/* What a step on a shared clock waits for besides its inputs, where frequencies are really set. */
struct jb_turn {
    size_t first_wait; /* in `clock_waits`, up to the next step's */
    bool keeps_time;   /* it must not start early: a neighbour's task changes level before it */
};

/* What the model charges for a segment. */
struct jb_draw {
    double watts;     /* at the planned speed */
    double top_watts; /* at top speed */
    double joules;    /* of a task whose own curve takes no time */
};

struct jb_program {
    atomic_size_t references;
    jb_plan *plan;
    uint32_t lane_count; /* up to the highest core that has a task */
    uint32_t step_count;
    uint32_t carrier_count;
    double known_seconds; /* see jb_graph_known_seconds() */
    bool is_guessed;      /* most of its work is neither stated nor learned */
    bool has_own_curves;
    bool draws_differ;
    bool slows_a_task;
    uint32_t *first_step; /* by lane, and one past the last */
    uint32_t *first_wait; /* likewise */
    struct jb_step *steps;
    struct jb_stay *stays;
    struct jb_wait *waits;
    struct jb_turn *turns; /* by step, and one past the last; NULL if no clock is shared */
    struct jb_wait *clock_waits;
    uint32_t *step_of;           /* by segment */
    struct jb_draw *draws;       /* see jb_program_draw() */
    struct jb_outline *outline;  /* made when a run first needs it, and then immutable too */
    _Atomic double replay_scale; /* likewise; see jb_replay_scale() */
    _Atomic(struct jb_trace *) spare_trace;
    struct jb_arena arena;
};

static inline uint32_t jb_plan_segment_count(const jb_plan *plan)
{
    return plan->graph->task_count > 0 ? plan->first_segment[plan->graph->task_count] : 0;
}

/* Twice the checker's tolerance, as both ends of a gap may be off. */
static inline double jb_plan_time_slack(const jb_plan *plan)
{
    return 2e-9 * plan->makespan;
}

/*
 * The goal as a share of full speed, if the graph left costs to be learned: it is then a share of
 * what the work turns out to be. 0 where the budget or deadline is fixed, or there is none.
 */
double jb_plan_relative_goal(const jb_plan *plan);

/* How many workers a plan needs. */
uint32_t jb_plan_lane_count(const jb_plan *plan);

/* Takes O(n log n) time, and a reference to the plan. */
int jb_program_compile(struct jb_program **program, const jb_plan *plan);
struct jb_program *jb_program_retain(struct jb_program *program);
void jb_program_free(struct jb_program *program);

/* For the thread whose turn it is to run. */
int jb_program_need_outline(struct jb_program *program);

/* `moves` has 1 + the lane of each step that was rebalanced, else 0; it may be NULL. */
static inline uint32_t jb_lane_taken(const struct jb_program *program, const uint32_t *moves,
                                     uint32_t step)
{
    return moves && moves[step] ? moves[step] - 1 : program->stays[step].lane;
}

static inline uint32_t jb_program_last_step(const struct jb_program *program, jb_task task)
{
    return program->step_of[program->plan->first_segment[task + 1] - 1];
}

static inline const struct jb_draw *jb_program_draw(const struct jb_program *program,
                                                    uint32_t segment)
{
    return &program->draws[program->draws_differ ? segment : 0];
}

static inline bool jb_stay_is_first(const jb_plan *plan, const struct jb_stay *stay)
{
    return stay->first_segment == plan->first_segment[stay->task];
}

static inline bool jb_stay_is_last(const jb_plan *plan, const struct jb_stay *stay)
{
    return stay->end_segment == plan->first_segment[stay->task + 1];
}

bool jb_program_shares_clocks(const struct jb_program *program);

/* The passes of compilation, in order. */
int jb_program_order_steps(struct jb_program *program);
int jb_program_find_waits(struct jb_program *program);
int jb_program_find_turns(struct jb_program *program);
int jb_program_find_draws(struct jb_program *program);

#endif
