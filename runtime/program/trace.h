/* What a run writes down for each step and task. */
#ifndef JB_RUNTIME_PROGRAM_TRACE_H
#define JB_RUNTIME_PROGRAM_TRACE_H

#include "solver/base/memory.h"

#include <stdint.h>

struct jb_program;

/* Times of jb_now(), unless the run counts ticks. The end is 0 for a step that did not run. */
struct jb_span {
    double start;
    double end;
};

struct jb_trace {
    struct jb_span *spans; /* by step */
    uint32_t *moves;       /* by step */
    float *sleep_seconds;  /* by step */
    bool has_slept;        /* else those are all 0 */
    int *results;          /* by task */
    bool *is_lost;         /* by task */
    struct jb_arena arena;
};

/*
 * A blank trace, or NULL for lack of memory. Faults on fresh pages would cost more than the tracing
 * itself, so a program keeps the last trace that it was given back. Any thread may call these.
 */
struct jb_trace *jb_trace_take(struct jb_program *program);
void jb_trace_give_back(struct jb_program *program, struct jb_trace *trace);

void jb_trace_free(struct jb_trace *trace);

#endif
