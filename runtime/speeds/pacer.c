#include "runtime/speeds/pacer.h"

#include "runtime/clock.h"
#include "runtime/workers/futex.h"
#include "runtime/workers/thread.h"
#include "solver/base/error.h"

#include <math.h>
#include <stdlib.h>

/* The changes to come on one core. There are none when `next` has reached `end`. */
struct course {
    uint32_t next;
    uint32_t end;
    double due;
};

struct jb_pacer {
    struct jb_cpufreq *cpufreq;
    const struct jb_speeds *speeds;
    pthread_t thread;
    atomic_uint nudges;
    pthread_mutex_t lock; /* over what follows; held across a change, so none outlives its task */
    bool closing;
    double alarm;
    int worker_count;
    struct course courses[];
};

/* Returns how long the segment lasts. */
static double enter_segment(struct jb_pacer *pacer, int worker, uint32_t segment)
{
    struct jb_pace pace = jb_speeds_read(pacer->speeds, segment);
    jb_cpufreq_set(pacer->cpufreq, (size_t)worker, pace.speed, pace.mhz);
    return pace.seconds;
}

/* Returns the time of the next change. */
static double make_due_changes(struct jb_pacer *pacer)
{
    double now = jb_now();
    double alarm = INFINITY;
    for (int worker = 0; worker < pacer->worker_count; worker++) {
        struct course *course = &pacer->courses[worker];
        if (course->next < course->end && course->due <= now) {
            jb_speeds_join();
            course->due += enter_segment(pacer, worker, course->next++);
            jb_speeds_leave();
        }
        if (course->next < course->end)
            alarm = fmin(alarm, course->due);
    }
    return alarm;
}

static void *pace(void *arg)
{
    struct jb_pacer *pacer = arg;
    jb_thread_wake_promptly();
    pthread_mutex_lock(&pacer->lock);
    while (!pacer->closing) {
        double alarm = pacer->alarm = make_due_changes(pacer);
        unsigned nudges = atomic_load(&pacer->nudges);
        pthread_mutex_unlock(&pacer->lock);
        jb_futex_wait(&pacer->nudges, nudges, alarm);
        pthread_mutex_lock(&pacer->lock);
    }
    pthread_mutex_unlock(&pacer->lock);
    return NULL;
}

static void nudge(struct jb_pacer *pacer)
{
    atomic_fetch_add(&pacer->nudges, 1);
    jb_futex_wake(&pacer->nudges);
}

int jb_pacer_new(struct jb_pacer **pacer, struct jb_cpufreq *cpufreq,
                 const struct jb_speeds *speeds, int worker_count)
{
    *pacer = NULL;
    struct jb_pacer *made = calloc(1, sizeof *made + (size_t)worker_count * sizeof(struct course));
    if (!made)
        return jb_out_of_memory();
    *made = (struct jb_pacer){.cpufreq = cpufreq,
                              .speeds = speeds,
                              .lock = PTHREAD_MUTEX_INITIALIZER,
                              .alarm = INFINITY,
                              .worker_count = worker_count};
    int status = jb_thread_start(&made->thread, "jb-pacer", pace, made);
    if (status)
        free(made);
    else
        *pacer = made;
    return status;
}

void jb_pacer_free(struct jb_pacer *pacer)
{
    if (!pacer)
        return;
    pthread_mutex_lock(&pacer->lock);
    pacer->closing = true;
    pthread_mutex_unlock(&pacer->lock);
    nudge(pacer);
    pthread_join(pacer->thread, NULL);
    pthread_mutex_destroy(&pacer->lock);
    free(pacer);
}

void jb_pacer_forget(struct jb_pacer *pacer)
{
    free(pacer);
}

void jb_pacer_begin(struct jb_pacer *pacer, int worker, uint32_t first, uint32_t end)
{
    double seconds = enter_segment(pacer, worker, first);
    if (end - first == 1)
        return;
    double due = jb_now() + seconds;
    pthread_mutex_lock(&pacer->lock);
    pacer->courses[worker] = (struct course){first + 1, end, due};
    bool is_soonest = due < pacer->alarm;
    pthread_mutex_unlock(&pacer->lock);
    if (is_soonest)
        nudge(pacer);
}

void jb_pacer_end(struct jb_pacer *pacer, int worker)
{
    pthread_mutex_lock(&pacer->lock);
    pacer->courses[worker] = (struct course){0};
    pthread_mutex_unlock(&pacer->lock);
}

void jb_pacer_rest(struct jb_pacer *pacer, int worker)
{
    jb_cpufreq_release(pacer->cpufreq, (size_t)worker);
}
