#include "runtime/dispatch/usage.h"

#include "runtime/clock.h"

#include <math.h>
#include <sys/resource.h>

struct jb_usage jb_usage_read(void)
{
    struct timespec cpu = {0};
    struct rusage usage = {0};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &cpu);
    getrusage(RUSAGE_THREAD, &usage);
    return (struct jb_usage){.time = jb_now(),
                             .cpu_seconds = (double)cpu.tv_sec + 1e-9 * (double)cpu.tv_nsec,
                             .sleeps = usage.ru_nvcsw};
}

double jb_usage_needed_seconds(const struct jb_usage *start)
{
    double elapsed = jb_now() - start->time;
    struct jb_usage now = jb_usage_read();
    return now.sleeps == start->sleeps ? fmin(elapsed, now.cpu_seconds - start->cpu_seconds)
                                       : elapsed;
}
