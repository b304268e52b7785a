/* How real clocks follow a schedule that was made for ideal ones. */
#ifndef JB_SOLVER_CLOCKS_TUNING_H
#define JB_SOLVER_CLOCKS_TUNING_H

#include <stdbool.h>

/* The speed that a shared clock aims for. */
enum jb_clock_rule {
    JB_CLOCK_MEAN,    /* its tasks' speeds, averaged by what a second is worth to each */
    JB_CLOCK_HURRIED, /* that of the task that is most pressed to end on time */
    JB_CLOCK_CROWD,   /* slower the more cores are busy, which is best if all share one clock */
    JB_CLOCK_COMMON   /* one speed for every clock, shared or not, with at most one switch */
};

struct jb_tuning {
    enum jb_clock_rule rule;
    bool indulges_curves; /* a task with its own curve gets its own speed, and others may wait */
    double haste;         /* multiplies every speed */
    double deadline;      /* a task that puts it at risk gets top speed; may be infinite */
    double dwell;         /* a busy clock keeps a speed for about this long, at least */
};

#endif
