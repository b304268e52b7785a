/* Learns from runs, and keeps what that costs to a small share of their time. */
#ifndef JB_RUNTIME_COSTS_LESSON_H
#define JB_RUNTIME_COSTS_LESSON_H

#include "runtime/costs/costs.h"

/* Start from {0}. Whoever has the runtime's turn owns it. */
struct jb_timetable {
    double debt;         /* seconds of learning that runs have yet to make up for */
    double unsaved_time; /* of runs, since the last save */
};

/* Whether to learn from the run that is about to begin. A plan's first run always teaches. */
bool jb_lesson_is_due(struct jb_timetable *timetable, const jb_graph *graph, bool is_first_run);

/* Counts a run that has ended. Returns whether it is time to save. */
bool jb_timetable_count_run(struct jb_timetable *timetable, double seconds, bool is_lesson);

/* Adds a sample for each kind and size in the report of a run that was not emulated. */
int jb_lesson_learn(jb_costs *costs, const jb_report *report);

#endif
