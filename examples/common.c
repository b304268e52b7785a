#include "common.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

void must(int status)
{
    if (status == 0)
        return;
    fprintf(stderr, "error: %s\n", jb_last_error());
    exit(EXIT_FAILURE);
}

void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count, size);
    if (!memory) {
        fputs("error: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memory;
}

double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

const double headroom = 1.3;

bool states_costs(const jb_runtime *runtime)
{
    return jb_runtime_dvfs(runtime) == JB_DVFS_EMULATE;
}
