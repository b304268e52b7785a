/* What is drawn: the segments of a plan or of a run, in one form. */
#ifndef JB_TOOLS_REPORT_SCHEDULE_H
#define JB_TOOLS_REPORT_SCHEDULE_H

#include "solver/model/plan.h"

#include <joulebound/runtime.h>

#define NO_BAR UINT32_MAX

struct bar {
    jb_segment at;
    jb_task task;
    int cpu;       /* the operating system's, or -1 */
    double joules; /* above idle */
    bool is_critical;
};

/* From `time` to the next step the machine draws `watts`. By `time` it has spent `joules`. */
struct power_step {
    double time;
    double watts;
    double joules;
};

/* Start from {0}. */
struct schedule {
    const jb_plan *plan; /* borrowed */
    bool is_run;
    uint32_t bar_count;
    struct bar *bars;          /* by task, then in time order */
    uint32_t *first_bar;       /* by task, and one past the last */
    jb_task_outcome *outcomes; /* by task */
    double seconds;
    double idle_watts;
    double budget, deadline; /* NAN if there is none; a run's need not be its plan's */

    /* Found by schedule_measure(). */
    int cores;      /* to draw: all that are used, and a few that are not */
    double slowest; /* of the bars that take time */
    double fastest;

    /* Found by schedule_analyse(). */
    uint32_t *by_core; /* the bars by core, then by time */
    uint32_t *path;    /* the bars of the critical path, in time order */
    uint32_t path_length;
    struct power_step *steps;
    size_t step_count;
    struct jb_arena arena;
};

/* Room for `bar_count` bars, which the caller fills in before schedule_measure(). */
int schedule_allocate(struct schedule *schedule, const jb_plan *plan, size_t bar_count);

/* Refuses a bar that cannot be drawn. `seconds` grows to hold every bar. */
int schedule_measure(struct schedule *schedule);

/* Both are measured, but not priced. Free `schedule` after a failure too. */
int schedule_of_plan(struct schedule *schedule, const jb_plan *plan);
int schedule_of_report(struct schedule *schedule, const jb_report *report);

/* Shares `joules` among the task's bars as the model would; NAN takes the model's own figure. */
void schedule_price(struct schedule *schedule, jb_task task, double joules);

/* Finds the critical path, and the power of the priced bars over time. */
int schedule_analyse(struct schedule *schedule);

void schedule_free(struct schedule *schedule);

/* Of an analysed schedule. */
double schedule_joules_by(const struct schedule *schedule, double time);

static inline double bar_seconds(const struct bar *bar)
{
    return bar->at.end - bar->at.start;
}

#endif
