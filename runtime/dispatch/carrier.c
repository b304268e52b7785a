#include "runtime/dispatch/carrier.h"

#include "runtime/clock.h"
#include "runtime/workers/thread.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>

enum state {
    UNSTARTED,
    PAUSED,
    RUNNING,
    ENDED
};

static _Thread_local struct {
    struct jb_run *run;
    struct jb_carrier *carrier;
    char cause[JB_CAUSE_SIZE];
} context;

void jb_task_context_set(struct jb_run *run, struct jb_carrier *carrier)
{
    context.run = run;
    context.carrier = carrier;
    context.cause[0] = '\0';
}

bool jb_is_inside_task(void)
{
    return context.run != NULL;
}

const struct jb_pool *jb_task_pool(void)
{
    return context.run ? context.run->pool : NULL;
}

void *jb_run_arg(void)
{
    return context.run ? context.run->options.arg : NULL;
}

int jb_worker_index(void)
{
    if (context.carrier)
        return (int)context.run->program->stays[context.carrier->step].lane;
    return context.run ? jb_pool_own_index() : -1;
}

int jb_run_cancel(void)
{
    if (!context.run)
        return jb_fail(JB_ERROR_INVALID, "jb_run_cancel: this thread is in no task");
    jb_run_stop(context.run, JB_ERROR_CANCELLED);
    return 0;
}

int jb_task_fail(int result, const char *cause)
{
    snprintf(context.cause, sizeof context.cause, "%s", cause ? cause : "");
    return result ? result : -1;
}

char *jb_task_cause(void)
{
    return context.cause;
}

static void await_core(struct jb_carrier *carrier)
{
    jb_futex_await_change(&carrier->state, PAUSED);
    carrier->at_resumption = jb_usage_read();
}

static void give_core_back(struct jb_carrier *carrier, enum state state)
{
    carrier->needed_seconds += jb_usage_needed_seconds(&carrier->at_resumption);
    jb_futex_announce(&carrier->state, state);
}

int jb_yield(void)
{
    struct jb_carrier *carrier = context.carrier;
    if (carrier && jb_now() >= carrier->pause_time) {
        int tasks_errno = errno;
        give_core_back(carrier, PAUSED);
        await_core(carrier);
        errno = tasks_errno;
    }
    if (context.run && jb_run_is_stopped(context.run))
        return jb_fail(-(int)atomic_load(&context.run->stopped), "the run is stopping");
    return 0;
}

static void *carry(void *arg)
{
    struct jb_carrier *carrier = arg;
    await_core(carrier);
    jb_task_context_set(carrier->run, carrier);
    jb_run_call(carrier->run, carrier->step);
    /* Destructors of thread-local data still run on this thread, and must not be paused. */
    jb_task_context_set(carrier->run, NULL);
    give_core_back(carrier, ENDED);
    return NULL;
}

static void resume(struct jb_carrier *carrier, double seconds)
{
    carrier->pause_time = jb_now() + seconds;
    jb_futex_announce(&carrier->state, RUNNING);
    if (jb_futex_await_change(&carrier->state, RUNNING) == ENDED)
        pthread_join(carrier->thread, NULL);
}

/* How long the work of a stay takes. Without cpufreq, that is its time at top speed. */
static double working_seconds(const struct jb_run *run, const struct jb_stay *stay)
{
    const jb_plan *plan = run->program->plan;
    if (jb_stay_is_last(plan, stay))
        return INFINITY;
    double memory_bound = jb_graph_cost(plan->graph, stay->task)->memory_bound;
    double seconds = 0;
    for (uint32_t s = stay->first_segment; s < stay->end_segment; s++) {
        const jb_segment *segment = &plan->segments[s];
        bool is_slowed = run->dvfs == JB_DVFS_CPUFREQ || !(segment->speed > 0);
        seconds += (segment->end - segment->start) /
                   (is_slowed ? 1 : memory_bound + (1 - memory_bound) / segment->speed);
        if (run->dvfs == JB_DVFS_CPUFREQ && s > stay->first_segment)
            seconds += segment->start - segment[-1].end;
    }
    return seconds;
}

bool jb_carrier_lend_core(struct jb_run *run, uint32_t step)
{
    const struct jb_stay *stay = &run->program->stays[step];
    struct jb_carrier *carrier = &run->carriers[stay->carrier];
    unsigned state = atomic_load(&carrier->state);
    if (state == ENDED)
        return false;

    carrier->step = step;
    if (state == UNSTARTED) {
        carrier->run = run;
        atomic_store(&carrier->state, PAUSED);
        if (jb_thread_start_for_tasks(&carrier->thread, "jb-carrier", run->pool->stack_size, carry,
                                      carrier)) {
            /* Running the task in one piece is late but right. */
            carrier->at_resumption = jb_usage_read();
            jb_run_call(run, step);
            give_core_back(carrier, ENDED);
            return true;
        }
    }
    /* If the core has been taken from the process, the task goes on where it is. */
    (void)jb_topology_pin(run->pool->topology, carrier->thread,
                          jb_pool_core(run->pool, (int)stay->lane));
    resume(carrier, working_seconds(run, stay));
    return true;
}

void jb_carriers_finish(struct jb_run *run)
{
    for (uint32_t k = 0; k < run->program->carrier_count; k++)
        if (atomic_load(&run->carriers[k].state) == PAUSED)
            resume(&run->carriers[k], INFINITY);
}
