#include "runtime/dispatch/usage.h"

#include "runtime/clock.h"

#include <math.h>
#include <sys/resource.h>

struct jb_usage jb_usage_read(void)
{
    struct rusage usage = {0};
    double cpu_seconds = jb_seconds_on(CLOCK_THREAD_CPUTIME_ID);
    getrusage(RUSAGE_THREAD, &usage);
    return (struct jb_usage){
        .time = jb_now(), .cpu_seconds = cpu_seconds, .sleeps = usage.ru_nvcsw};
}

double jb_usage_needed_seconds(const struct jb_usage *start)
{
    double elapsed = jb_now() - start->time;
    struct jb_usage now = jb_usage_read();
    return now.sleeps == start->sleeps ? fmin(elapsed, now.cpu_seconds - start->cpu_seconds)
                                       : elapsed;
}
