#include "tools/calibrate/latency.h"

#include "runtime/clock.h"
#include "runtime/dispatch/progress.h"

#include <math.h>

enum {
    SWITCH_TRIALS = 40,
    SLICES_PER_LOOK = 4,
    AGREEING_LOOKS = 4,
    DELAY_PARTNERS = 8,
    DELAY_TRIALS = 1000
};

static const double seconds_per_switch_trial = 0.025;
static const double seconds_per_partner = 0.1;

bool pace_has_changed(struct pace_watch *watch, double start, double end)
{
    if ((end - start < watch->threshold) != watch->gets_faster)
        watch->agreeing = 0;
    else if (watch->agreeing++ == 0)
        watch->since = start;
    return watch->agreeing >= AGREEING_LOOKS;
}

struct switching {
    struct rig *rig;
    const struct fit *fit;
    double seconds[SWITCH_TRIALS];
    size_t count;
};

/* Where speed does not show the change, only the request's own time is known. */
static double time_switch(const struct switching *job, bool upwards)
{
    const struct fit *fit = job->fit;
    struct pace_watch watch = {.threshold = SLICES_PER_LOOK / sqrt(fit->slow_rate * fit->top_rate),
                               .gets_faster = upwards};
    double asked = jb_now();
    jb_cpufreq_set(job->rig->cpufreq, 0, 1, fit->levels[upwards ? fit->level_count - 1 : 0].mhz);
    double start = jb_now(), written = start - asked, seen = (double)NAN;
    while (start < asked + seconds_per_switch_trial) {
        for (int slice = 0; slice < SLICES_PER_LOOK; slice++)
            work_slice();
        double end = jb_now();
        if (isnan(seen) && pace_has_changed(&watch, start, end))
            seen = watch.since - asked;
        start = end;
    }
    if (!fit->speed_follows)
        return written;
    return isnan(seen) ? start - asked : seen;
}

static void switch_back_and_forth(void *arg, int core)
{
    (void)core;
    struct switching *job = arg;
    time_switch(job, false);
    for (; job->count < SWITCH_TRIALS && !*job->rig->interrupted; job->count++)
        job->seconds[job->count] = time_switch(job, job->count % 2 == 0);
}

double measure_switch(struct rig *rig, const struct fit *fit)
{
    if (fit->level_count < 2)
        return 0;
    struct switching job = {.rig = rig, .fit = fit};
    jb_cpufreq_begin(rig->cpufreq, rig->outline);
    /* The others go low, or they would hold up a clock that they share. */
    for (size_t core = 0; core < (size_t)rig->cores; core++) {
        jb_cpufreq_set(rig->cpufreq, core, 1, fit->levels[0].mhz);
        jb_cpufreq_release(rig->cpufreq, core);
    }
    jb_pool_give(&rig->pool, 1, switch_back_and_forth, &job);
    jb_pool_wait(&rig->pool);
    jb_cpufreq_end(rig->cpufreq);
    return median(job.seconds, job.count);
}

/* Core 0 and a partner pass a turn to and fro, just as the runtime's workers do. */
struct rally {
    struct jb_progress served, returned;
    int partner;
    atomic_uint last; /* set before that turn is served */
    double seconds[DELAY_TRIALS];
    size_t count;
};

static void await_turn(struct jb_progress *progress, uint32_t turn)
{
    static const atomic_uint never_stopped;
    if (jb_progress_spin(progress, turn) <= turn)
        jb_progress_sleep(progress, turn, &never_stopped, 1);
}

static void serve(struct rally *rally)
{
    double limit = jb_now() + seconds_per_partner;
    for (uint32_t turn = 0; turn <= rally->last; turn++) {
        if (jb_now() > limit)
            rally->last = turn;
        double start = jb_now();
        jb_progress_publish(&rally->served, turn);
        await_turn(&rally->returned, turn);
        rally->seconds[rally->count++] = (jb_now() - start) / 2;
    }
}

static void play(void *arg, int core)
{
    struct rally *rally = arg;
    if (core == 0)
        serve(rally);
    for (uint32_t turn = 0; core == rally->partner; turn++) {
        await_turn(&rally->served, turn);
        bool is_last = turn == rally->last;
        jb_progress_publish(&rally->returned, turn);
        if (is_last)
            break;
    }
}

double measure_delay(struct rig *rig, const struct fit *fit)
{
    if (rig->cores < 2)
        return 0;
    jb_cpufreq_begin(rig->cpufreq, rig->outline);
    for (size_t core = 0; core < (size_t)rig->cores; core++)
        jb_cpufreq_set(rig->cpufreq, core, 1, fit->levels[fit->level_count - 1].mhz);
    int others = rig->cores - 1;
    int partners = others < DELAY_PARTNERS ? others : DELAY_PARTNERS;
    double delays[DELAY_PARTNERS];
    for (int k = 0; k < partners; k++) {
        struct rally rally = {.partner = (k + 1) * others / partners, .last = DELAY_TRIALS - 1};
        jb_progress_reset(&rally.served, 0);
        jb_progress_reset(&rally.returned, 0);
        jb_pool_give(&rig->pool, rally.partner + 1, play, &rally);
        jb_pool_wait(&rig->pool);
        delays[k] = median(rally.seconds, rally.count);
    }
    jb_cpufreq_end(rig->cpufreq);
    return median(delays, (size_t)partners);
}
