/* Stands in for the cpufreq back end and the meter: linked first, it hides the library's own. */
#ifndef JB_TESTS_RUNTIME_FAKE_HOST_H
#define JB_TESTS_RUNTIME_FAKE_HOST_H

#include <stdatomic.h>
#include <stdbool.h>

struct fake_host {
    bool lacks_cpufreq;
    const char *fault;
    _Atomic double joules; /* what the meter shows */
    bool is_taken;
    _Atomic double speed; /* the last that was asked for */
    atomic_int requests;
};

extern struct fake_host fake_host;

#endif
