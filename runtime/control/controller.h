/*
 * The closed loop. It is plain logic: its host tells it of starts and finishes, calls it at the
 * times that it asks for, with the clock and the meter, and brings about the speeds that it sets.
 *
 * It leaves the plan's speeds alone until the run departs from the plan. From then on it finds the
 * price of time at which the rest of the run just keeps the goal, and sets each clock by that.
 */
#ifndef JB_RUNTIME_CONTROL_CONTROLLER_H
#define JB_RUNTIME_CONTROL_CONTROLLER_H

#include "runtime/control/goal.h"

struct jb_control_terms {
    struct jb_shifts *shifts;       /* gets the speeds; NULL if the controller may only watch */
    const struct jb_shifts *record; /* the speeds that came about, if a host keeps those; or NULL */
    const struct jb_suspensions *suspensions; /* or NULL */
    bool is_simulated;
    bool is_at_top_speed; /* frequency control is off */
    bool is_emulated;     /* a step that seems overdue may only be late to wake */
    double meter_lag;     /* the seconds by which a reading may be out of date */
    double start;
};

struct jb_reading {
    double time;
    double joules;       /* that the meter counted since the start; NAN if there is none to go by */
    bool doubts_meter;   /* so that its earlier readings do not count either */
    bool is_rebalancing; /* so that the plan's speeds have lost their meaning */
    double own_seconds;  /* of CPU time that steering has taken, unless tasks were charged for it */
};

struct jb_controller {
    struct jb_control_terms terms;
    const jb_plan *plan;
    struct jb_ledger ledger;
    struct jb_reference reference; /* for a relative goal */
    struct jb_forecast forecast;
    struct jb_runner *runners;
    struct jb_clock_wish *wishes; /* by lane */
    double *speeds;               /* by lane, while `is_steering` */
    bool goes_evenly; /* one speed for all: the estimates are guesses, or proved no better */
    bool is_steering;
    bool has_strayed; /* from the plan */
    bool will_miss;   /* its goal, whatever is done, and has steps left that could be spared */
    bool has_shifted; /* a speed, in the latest call */
    double next_time; /* at which it wants to be called */

    double log_price;
    double renewed_at;
    uint32_t undone_at_renewal;
    struct jb_gauge gauge;
    struct jb_arena arena;
};

/* The program must have its outline. Free the controller even if this fails. */
int jb_controller_init(struct jb_controller *controller, struct jb_program *program,
                       struct jb_control_terms terms);
void jb_controller_free(struct jb_controller *controller);

void jb_controller_note_start(struct jb_controller *controller, uint32_t lane, uint32_t step,
                              double time);

/* After a failure, which is for lack of memory, the speeds stay as they are. */
int jb_controller_act(struct jb_controller *controller, struct jb_reading reading);

/*
 * Whether the controller wants its first call before any step starts. So it is for a relative goal,
 * which the plan's speeds keep only if costs that nobody stated are right.
 */
bool jb_control_steers_from_start(const struct jb_program *program);

/* How long a run goes unwatched at first. A shorter one pays nothing. */
double jb_control_first_seconds(const struct jb_program *program);

/* The time between looks at a run that only rebalancing may change, `seconds` after its start. */
double jb_control_idle_seconds(double seconds);

#endif
