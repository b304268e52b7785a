/* Plans made by hand, so that a test decides every core and time. */
#ifndef JB_TESTS_RUNTIME_PLANS_H
#define JB_TESTS_RUNTIME_PLANS_H

#include "solver/base/memory.h"
#include "solver/model/plan.h"
#include "tests/support/testing.h"

struct placement {
    jb_task task;
    int core;
    double start;
    double end;
    double speed;
};

/* `placements` go by task, then by time. A NULL machine is the default one. Frees `graph`. */
jb_plan *plan_by_hand(jb_graph *graph, const jb_machine *machine,
                      const struct placement *placements, size_t count);

#define PLAN_BY_HAND(graph, machine, ...)                                                          \
    plan_by_hand(graph, machine, (struct placement[]){__VA_ARGS__},                                \
                 JB_COUNT(((struct placement[]){__VA_ARGS__})))

jb_graph *new_graph(void);
jb_task add_task(jb_graph *graph, jb_task_fn run, void *arg, double seconds);

/* One task of a millisecond, on core 0. */
jb_plan *plan_of_one(jb_task_fn run, void *arg);

/* Works on a host with any number of cores. */
jb_runtime *new_runtime(int cores, jb_dvfs dvfs);

/* Keeps the planned speeds and cores, however unlike their estimates the tasks are. */
int run_as_planned(jb_runtime *runtime, const jb_plan *plan, jb_report **report);

jb_segment segment_of(const jb_report *report, jb_task task, size_t index);
bool has_note(const jb_report *report, const char *words);
void nap(double seconds);

/* Tasks. */
int count_call(void *counter); /* an int */
int return_seven(void *unused);

#endif
