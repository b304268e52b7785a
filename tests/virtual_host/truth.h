/* What a program on the virtual host may ask of it. */
#ifndef JB_TESTS_VIRTUAL_HOST_TRUTH_H
#define JB_TESTS_VIRTUAL_HOST_TRUTH_H

/* Since the host was started. */
struct host_totals {
    double seconds;
    double joules;
    double busy_seconds;
    double work_seconds; /* the busy time, had every core been at its highest frequency */
};

struct host_totals host_totals(void);

/* Keeps the core busy with work that takes `seconds` at full speed. Returns the time it took. */
double host_work(double seconds);

#endif
