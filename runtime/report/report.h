/* The inside of a report. It keeps the workers' raw times, and makes segments when asked. */
#ifndef JB_RUNTIME_REPORT_REPORT_H
#define JB_RUNTIME_REPORT_REPORT_H

#include "runtime/control/course.h"
#include "runtime/dispatch/run.h"
#include "runtime/energy/measurement.h"

enum {
    JB_MAX_REPORT_NOTES = 12,
    JB_REPORT_NOTE_SIZE = 512
};

/* What a step or a run cost above idle, and what it would have at top speed. */
struct jb_charge {
    double joules;
    double full_speed_seconds;
    double full_speed_joules;
};

struct jb_report {
    struct jb_program *program;
    jb_dvfs dvfs;
    struct jb_trace *trace; /* owns `spans`, `results`, `is_lost` and `moves` */
    struct jb_span *spans;  /* by step */
    /* Under emulate the ideal spans: a late wake-up is a fault of the emulation, not of the plan.
     */
    struct jb_span *charged_spans;
    int *results;    /* by task */
    int *cpus;       /* by lane */
    bool *is_lost;   /* by task: failed or skipped, in a run that goes on after a failure */
    uint32_t *moves; /* as for jb_lane_taken() */
    struct jb_shifts *shifts; /* the speeds that it had; NULL where frequency control is off */
    struct jb_suspensions suspensions;
    struct jb_charge *true_charges; /* by step, in a simulation */
    bool is_in_ticks;               /* so read spans through jb_report_span() */
    struct jb_tick_scale tick_scale;
    bool was_steered;
    bool has_false_speeds; /* the cores were seen not to follow them */
    double start;
    double seconds;
    double suspended_seconds;
    double stopped_at; /* steps that ended from then on may have been cut short */
    jb_task failed_task;
    int status;
    char cause[JB_REPORT_NOTE_SIZE];

    double modelled_joules;
    double modelled_idle_joules;
    double idle_watts;
    struct jb_charge total;
    _Atomic double *full_speed_makespan; /* NAN until it is asked for */
    double platform_joules;              /* NAN without such a counter */
    double measured_joules;              /* NAN without a meter */
    const char *meter;                   /* a string constant, or NULL */
    char coverage[JB_COVERAGE_SIZE];
    bool meter_counts;

    char notes[JB_MAX_REPORT_NOTES][JB_REPORT_NOTE_SIZE];
    size_t note_count;
    struct jb_arena arena;
};

/* Takes all the memory that a report needs, so that nothing can fail once its run has begun. A
 * simulation has no pool. */
int jb_report_allocate(jb_report **report, struct jb_program *program, const struct jb_pool *pool,
                       jb_dvfs dvfs);

/* Has the run write into the report. */
void jb_report_lend(jb_report *report, struct jb_run *run);

/* `delays` are the true ones, by edge, and `status` is the run's. Fails for lack of memory. */
int jb_report_conclude_simulation(jb_report *report, double idle_watts, const double *delays,
                                  int status);

/* Sums up a run that has ended. */
void jb_report_conclude(jb_report *report, const struct jb_run *run,
                        const struct jb_measurement *measurement);

/* One of the report's spans, in times of jb_now(). */
static inline struct jb_span jb_report_span(const jb_report *report, struct jb_span kept)
{
    return report->is_in_ticks ? jb_span_of_ticks(kept, &report->tick_scale) : kept;
}

struct jb_charge jb_step_charge(const jb_report *report, uint32_t step);

/* For how long the task of a step slept. */
double jb_step_sleep_seconds(const jb_report *report, uint32_t step);

/* Works out a simulation's makespan at full speed, with the true delays by edge. */
int jb_report_replay_simulation(jb_report *report, const double *delays);

/* The cause of a status other than 0 is this thread's error message. */
void jb_report_set_status(jb_report *report, int status);

void jb_report_add_note(jb_report *report, const char *format, ...) JB_PRINTF(2);

struct jb_course jb_report_course(const jb_report *report, uint32_t step, double start);

#endif
