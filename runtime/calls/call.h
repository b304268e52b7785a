/* One request to run a plan, from jb_run() or jb_run_start(). */
#ifndef JB_RUNTIME_CALLS_CALL_H
#define JB_RUNTIME_CALLS_CALL_H

#include "runtime/report/report.h"

struct jb_call {
    jb_runtime *runtime;
    const jb_plan *plan;
    jb_run_options options;
    struct jb_run run;
    jb_report *report; /* a lesson has one, wanted or not */
    struct jb_arena arena;

    /* Guarded by the queue's lock. */
    struct jb_call *previous;
    struct jb_call *next;
    double arrival;
    bool has_turn;
    bool is_under_way; /* `run` is prepared, and may be stopped */
    bool is_cancelled;

    bool is_lesson;
    bool is_job; /* the conductor makes the call, and no thread of the application */

    /* To be logged after the turn, so that the log may call us. */
    bool uses_shares;
    char fault[JB_REPORT_NOTE_SIZE];
};

/* Checks the arguments, and that this process has the runtime's threads. */
int jb_call_init(struct jb_call *call, jb_runtime *runtime, const jb_plan *plan,
                 const jb_run_options *options);

/* Runs a call that has its turn, and passes the turn on. Returns what jb_run() does. */
int jb_call_perform(struct jb_call *call);

#endif
