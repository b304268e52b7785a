/* A window of a certificate, worked out: it lasts at least constant + share * its members' work. */
#ifndef JB_SOLVER_PROGRAM_SPAN_H
#define JB_SOLVER_PROGRAM_SPAN_H

#include "solver/model/certificate.h"

struct jb_span {
    struct jb_window window;
    const jb_task *members;
    uint32_t member_count;
    double share;
    double constant;
};

static inline double jb_span_length(const struct jb_span *span, const double *durations)
{
    double work = 0;
    for (uint32_t k = 0; k < span->member_count; k++)
        work += durations[span->members[k]];
    return span->constant + span->share * work;
}

#endif
