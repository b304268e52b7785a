#include "runtime/dispatch/stop_detector.h"

#include "runtime/clock.h"
#include "runtime/workers/thread.h"
#include "solver/base/futex.h"
#include "solver/base/numeric.h"

static const double shortest_stop = 0.02;
static const double shortest_period = 0.01;
static const double longest_period = 0.05;
static const double period_share = 0.005; /* of the time so far */

static void *sleep_until_end(void *must_end)
{
    while (!atomic_load((atomic_uint *)must_end))
        jb_futex_wait(must_end, 0, JB_INFINITY);
    return NULL;
}

int jb_sentinel_start(struct jb_sentinel *sentinel)
{
    int status =
        jb_thread_start(&sentinel->thread, "jb-sentinel", sleep_until_end, &sentinel->must_end);
    sentinel->has_started = status == 0;
    if (status == 0)
        pthread_getcpuclockid(sentinel->thread, &sentinel->cpu_clock);
    return status;
}

void jb_sentinel_end(struct jb_sentinel *sentinel)
{
    if (!sentinel->has_started)
        return;
    sentinel->must_end = 1;
    jb_futex_wake(&sentinel->must_end);
    pthread_join(sentinel->thread, NULL);
}

/* A stop between two of the readings would show half in this look and half in the next. */
struct jb_stop_detector jb_stop_detector_read(const struct jb_sentinel *sentinel)
{
    struct jb_stop_detector detector = {.sentinel = sentinel, .time = jb_now()};
    double began;
    do {
        began = detector.time;
        detector.sentinel_cpu_seconds = jb_seconds_on(sentinel->cpu_clock);
        detector.own_cpu_seconds = jb_seconds_on(CLOCK_THREAD_CPUTIME_ID);
        detector.time = jb_now();
    } while (detector.time - began > shortest_stop);
    return detector;
}

double jb_stop_detector_period(double seconds)
{
    return jb_clamp(period_share * seconds, shortest_period, longest_period);
}

bool jb_stop_is_possible(const struct jb_stop_detector *detector, double now)
{
    return now - detector->time > shortest_stop;
}

bool jb_stop_detect(struct jb_stop_detector *detector, double waited, struct jb_span *stop)
{
    struct jb_stop_detector before = *detector;
    *detector = jb_stop_detector_read(before.sentinel);
    double own = detector->own_cpu_seconds - before.own_cpu_seconds;
    *stop = (struct jb_span){before.time + own + waited / 2, detector->time};
    return detector->sentinel_cpu_seconds > before.sentinel_cpu_seconds &&
           detector->time - before.time - own - waited > shortest_stop;
}
