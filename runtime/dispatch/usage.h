/* Tells the time that a thread needed from the time that it lost to other threads. */
#ifndef JB_RUNTIME_DISPATCH_USAGE_H
#define JB_RUNTIME_DISPATCH_USAGE_H

/* What the calling thread has used so far. */
struct jb_usage {
    double time;
    double cpu_seconds;
    long sleeps;
};

struct jb_usage jb_usage_read(void);

/* Its CPU time since `start`; or all the time since, if it slept. */
double jb_usage_needed_seconds(const struct jb_usage *start);

#endif
