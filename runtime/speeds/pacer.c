#include "runtime/speeds/pacer.h"

#include "runtime/clock.h"
#include "runtime/workers/thread.h"
#include "solver/base/error.h"
#include "solver/base/futex.h"
#include "solver/clocks/gear.h"

#include <math.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

enum course_state {
    IDLE,    /* the worker may write the course */
    ARMED,   /* either side may take it */
    CHANGING /* the pacer has it; the worker waits, so that no change outlives its task */
};

/* The changes to come on one core. */
struct course {
    alignas(JB_CACHE_LINE) atomic_uint state;
    uint32_t next;
    uint32_t end;
    _Atomic double due;
};

struct jb_pacer {
    struct jb_cpufreq *cpufreq;
    const jb_plan *plan;
    const struct jb_shifts *shifts;
    pthread_t thread;
    atomic_uint nudges;
    atomic_bool closing;
    _Atomic double alarm; /* the pacer looks at every course again by then */
    int worker_count;
    struct course *courses;
};

static void set_speed(struct jb_pacer *pacer, size_t worker, double speed)
{
    jb_cpufreq_set(pacer->cpufreq, worker, speed, jb_gear_at(pacer->plan->machine, speed).mhz);
}

/* Returns false if the controller has taken over from the plan. */
static bool enter_segment(struct jb_pacer *pacer, int worker, uint32_t segment)
{
    const jb_segment *planned = &pacer->plan->segments[segment];
    double speed = jb_shifts_read(pacer->shifts, (uint32_t)worker, INFINITY).speed;
    if (speed > 0)
        set_speed(pacer, (size_t)worker, speed);
    else
        jb_cpufreq_set(pacer->cpufreq, (size_t)worker, planned->speed, planned->mhz);
    return !(speed > 0);
}

static void change_if_due(struct jb_pacer *pacer, int worker, double now)
{
    struct course *course = &pacer->courses[worker];
    unsigned armed = ARMED;
    if (course->due > now || !atomic_compare_exchange_strong(&course->state, &armed, CHANGING))
        return;
    /* The worker may have moved on to another task between the look and the exchange. */
    if (course->due <= now) {
        const jb_segment *segment = &pacer->plan->segments[course->next];
        jb_shifts_join();
        enter_segment(pacer, worker, course->next++);
        jb_shifts_leave();
        course->due = course->due + (segment->end - segment[-1].end);
    }
    jb_futex_announce(&course->state, course->next < course->end ? ARMED : IDLE);
}

/* Returns the time of the next change. */
static double make_due_changes(struct jb_pacer *pacer)
{
    double now = jb_now();
    double alarm = INFINITY;
    for (int worker = 0; worker < pacer->worker_count; worker++) {
        change_if_due(pacer, worker, now);
        if (pacer->courses[worker].state == ARMED)
            alarm = fmin(alarm, pacer->courses[worker].due);
    }
    return alarm;
}

/* A course that is armed too late for a round finds no alarm, or that round's, and nudges. */
static void *pace(void *arg)
{
    struct jb_pacer *pacer = arg;
    jb_thread_wake_promptly();
    for (;;) {
        unsigned nudges = atomic_load(&pacer->nudges);
        if (pacer->closing)
            return NULL;
        pacer->alarm = INFINITY;
        double alarm = make_due_changes(pacer);
        pacer->alarm = alarm;
        jb_futex_wait(&pacer->nudges, nudges, alarm);
    }
}

static void nudge(struct jb_pacer *pacer)
{
    atomic_fetch_add(&pacer->nudges, 1);
    jb_futex_wake(&pacer->nudges);
}

int jb_pacer_new(struct jb_pacer **pacer, struct jb_cpufreq *cpufreq, int worker_count)
{
    *pacer = NULL;
    struct jb_pacer *made = malloc(sizeof *made);
    if (!made)
        return jb_out_of_memory();
    size_t size = (size_t)worker_count * sizeof(struct course);
    *made = (struct jb_pacer){.cpufreq = cpufreq,
                              .alarm = INFINITY,
                              .worker_count = worker_count,
                              .courses = aligned_alloc(JB_CACHE_LINE, size)};
    if (made->courses)
        memset(made->courses, 0, size);
    int status =
        made->courses ? jb_thread_start(&made->thread, "jb-pacer", pace, made) : jb_out_of_memory();
    if (status)
        jb_pacer_forget(made);
    else
        *pacer = made;
    return status;
}

void jb_pacer_free(struct jb_pacer *pacer)
{
    if (!pacer)
        return;
    pacer->closing = true;
    nudge(pacer);
    pthread_join(pacer->thread, NULL);
    jb_pacer_forget(pacer);
}

void jb_pacer_forget(struct jb_pacer *pacer)
{
    if (pacer)
        free(pacer->courses);
    free(pacer);
}

void jb_pacer_follow(struct jb_pacer *pacer, const jb_plan *plan, const struct jb_shifts *shifts)
{
    pacer->plan = plan;
    pacer->shifts = shifts;
}

/* Unchanged speeds are set too, in case a worker that read the last one set it after us. */
void jb_pacer_apply_shifts(struct jb_pacer *pacer, const double *speeds, uint32_t count)
{
    for (uint32_t worker = 0; worker < count; worker++)
        if (speeds[worker] > 0)
            set_speed(pacer, worker, speeds[worker]);
}

void jb_pacer_begin(struct jb_pacer *pacer, int worker, uint32_t first, uint32_t end)
{
    if (!enter_segment(pacer, worker, first) || end - first == 1)
        return;
    const jb_segment *segment = &pacer->plan->segments[first];
    double due = jb_now() + (segment->end - segment->start);
    struct course *course = &pacer->courses[worker];
    course->next = first + 1;
    course->end = end;
    course->due = due;
    course->state = ARMED;
    if (due < pacer->alarm)
        nudge(pacer);
}

void jb_pacer_end(struct jb_pacer *pacer, int worker)
{
    atomic_uint *state = &pacer->courses[worker].state;
    unsigned found = ARMED;
    while (found != IDLE && !atomic_compare_exchange_strong(state, &found, IDLE))
        found = jb_futex_await_change(state, CHANGING);
}

void jb_pacer_resume(struct jb_pacer *pacer)
{
    jb_cpufreq_resume(pacer->cpufreq);
}

void jb_pacer_rest(struct jb_pacer *pacer, int worker)
{
    jb_cpufreq_release(pacer->cpufreq, (size_t)worker);
}
