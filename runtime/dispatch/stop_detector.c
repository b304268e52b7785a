#include "runtime/dispatch/stop_detector.h"

#include "solver/base/numeric.h"

#include <time.h>

static const double shortest_stop = 0.02;
static const double shortest_period = 0.005;
static const double longest_period = 0.05;
static const double period_share = 0.005; /* of the time so far */

/* Of one core, for the moments in which the threads come to a halt and start again. */
static const double stray_cpu_share = 0.25;

struct jb_stop_detector jb_stop_detector_read(void)
{
    struct timespec cpu = {0};
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &cpu);
    return (struct jb_stop_detector){jb_usage_read(),
                                     (double)cpu.tv_sec + 1e-9 * (double)cpu.tv_nsec};
}

double jb_stop_detector_period(double seconds)
{
    return jb_clamp(period_share * seconds, shortest_period, longest_period);
}

bool jb_stop_is_possible(const struct jb_stop_detector *detector, double now)
{
    return now - detector->thread.time > shortest_stop;
}

bool jb_stop_detect(struct jb_stop_detector *detector, double waited, unsigned workers,
                    struct jb_span *stop)
{
    struct jb_stop_detector before = *detector;
    *detector = jb_stop_detector_read();
    double own = detector->thread.cpu_seconds - before.thread.cpu_seconds;
    double lost = detector->thread.time - before.thread.time - own - waited;
    double others = detector->process_cpu_seconds - before.process_cpu_seconds - own;
    *stop = (struct jb_span){before.thread.time + own + waited / 2, detector->thread.time};
    return lost > shortest_stop && detector->thread.sleeps - before.thread.sleeps > (waited > 0) &&
           others < workers * (own + waited) + stray_cpu_share * lost;
}
