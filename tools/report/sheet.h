/* One input of a report: a plan, a run with its plan, or a frontier. */
#ifndef JB_TOOLS_REPORT_SHEET_H
#define JB_TOOLS_REPORT_SHEET_H

#include "formats/input.h"
#include "solver/model/frontier.h"
#include "tools/report/schedule.h"

/* What a run file says besides its tasks. A figure that it leaves out is NAN. */
struct run_figures {
    jb_dvfs dvfs;
    double joules;
    double measured_joules;
    double full_speed_seconds, full_speed_joules; /* on the true costs */
    char *energy_source;
    char *meter;
    char *cause;
    bool goal_met;
    bool was_steered;
    int moved_tasks;
    jb_plan *remarks; /* holds the run's notes */
};

/* Start from {0}. */
struct sheet {
    const char *name; /* borrowed */
    jb_plan *plan;    /* NULL for a frontier */
    struct schedule planned;
    struct schedule actual; /* if `actual.is_run` */
    struct run_figures run;
    jb_frontier *frontier;      /* read or traced, or NULL */
    const struct sheet *curve;  /* the sheet whose frontier this plan belongs on, or NULL */
    char why_no_frontier[1280]; /* or empty */
};

/* Tells the kind of file by its content. Free `sheet` after a failure too. */
int sheet_load(struct sheet *sheet, const char *path, jb_log_fn log);
void sheet_free(struct sheet *sheet);

/* The part of sheet_load() that reads a joulebound-run. */
int sheet_read_run(struct sheet *sheet, struct jb_input *input, jb_log_fn log);

static inline const struct schedule *sheet_actual(const struct sheet *sheet)
{
    return sheet->actual.is_run ? &sheet->actual : NULL;
}

/* What happened if it is a run, else what is planned. */
static inline const struct schedule *sheet_result(const struct sheet *sheet)
{
    return sheet->actual.is_run ? &sheet->actual : &sheet->planned;
}

/* Whether it is a run that did all its work. Only that can be held against a frontier. */
bool sheet_is_whole_run(const struct sheet *sheet);

/* The length of the time axis. */
double sheet_seconds(const struct sheet *sheet);

#endif
