/* What a source of measured energy gives the meter. */
#ifndef JB_RUNTIME_ENERGY_COUNTERS_H
#define JB_RUNTIME_ENERGY_COUNTERS_H

#include <stddef.h>
#include <stdint.h>

enum {
    JB_COVERAGE_SIZE = 160
};

/* A file that counts microjoules. */
struct jb_counter {
    int fd;
    uint64_t range; /* at which it wraps to 0 */
    uint64_t last;
};

/* No two of them count the same energy. */
struct jb_counters {
    const char *source;
    char coverage[JB_COVERAGE_SIZE];
    struct jb_counter *items;
    size_t count;
};

/* RAPL. Starts from zeroed `counters`, which the caller releases even after a failure. */
int jb_powercap_open(struct jb_counters *counters);

#endif
