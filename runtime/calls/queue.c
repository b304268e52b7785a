#include "runtime/calls/queue.h"

#include "runtime/clock.h"

#include <math.h>

static const double default_stuck_seconds = 10;
static const double overdue_factor = 2;
static const double sleeping_share = 0.01; /* of one CPU, for each worker */

void jb_queue_init(struct jb_queue *queue, const struct jb_pool *pool)
{
    *queue = (struct jb_queue){.pool = pool,
                               .stuck_seconds = default_stuck_seconds,
                               .lock = PTHREAD_MUTEX_INITIALIZER,
                               .due_time = INFINITY};
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&queue->changed, &attributes);
    pthread_condattr_destroy(&attributes);
}

void jb_queue_destroy(struct jb_queue *queue)
{
    pthread_cond_destroy(&queue->changed);
    pthread_mutex_destroy(&queue->lock);
}

int jb_queue_check_open(const struct jb_queue *queue)
{
    return queue->is_closing ? jb_fail(JB_ERROR_CANCELLED, "the runtime is being freed") : 0;
}

void jb_queue_add(struct jb_queue *queue, struct jb_call *call)
{
    call->arrival = queue->first ? jb_now() : (double)INFINITY;
    call->previous = queue->last;
    *(queue->first ? &queue->last->next : &queue->first) = call;
    queue->last = call;
}

void jb_queue_remove(struct jb_queue *queue, struct jb_call *call)
{
    *(call->previous ? &call->previous->next : &queue->first) = call->next;
    *(call->next ? &call->next->previous : &queue->last) = call->previous;
    if (queue->first)
        pthread_cond_broadcast(&queue->changed);
}

/* Nothing tells us that a task waits for a caller behind it, except that the workers fall silent.
 */
static bool seems_stuck(const struct jb_queue *queue, struct jb_vigil *vigil, double now)
{
    bool is_same_run = vigil->since > 0 && vigil->turns == queue->turns;
    if (now < queue->due_time || (is_same_run && now < vigil->since + queue->stuck_seconds))
        return false;
    double cpu_seconds = jb_pool_cpu_seconds(queue->pool);
    if (is_same_run && cpu_seconds - vigil->cpu_seconds <
                           sleeping_share * queue->pool->count * (now - vigil->since))
        return true;
    *vigil = (struct jb_vigil){now, cpu_seconds, queue->turns};
    return false;
}

int jb_queue_wait(struct jb_queue *queue, const struct jb_call *call, struct jb_vigil *vigil)
{
    double now = jb_now();
    double alarm = now + queue->stuck_seconds / 4;
    double max_wait = call->options.max_wait;
    if (queue->first != call && !call->has_turn) {
        if (max_wait == 0 && seems_stuck(queue, vigil, now))
            return jb_fail(JB_ERROR_BUSY,
                           "the run ahead is overdue and has slept for %g s; if none of its tasks "
                           "waits for this run, set max_wait",
                           queue->stuck_seconds);
        if (max_wait > 0 && now >= call->arrival + max_wait)
            return jb_queue_fail_overdue(call);
        if (max_wait > 0)
            alarm = fmin(alarm, call->arrival + max_wait);
    }
    struct timespec time = {(time_t)alarm, (long)(1e9 * (alarm - floor(alarm)))};
    pthread_cond_timedwait(&queue->changed, &queue->lock, &time);
    return 0;
}

int jb_queue_fail_overdue(const struct jb_call *call)
{
    return jb_fail(JB_ERROR_BUSY, "other runs kept the runtime for more than max_wait, %g s",
                   call->options.max_wait);
}

static int wait_in_line(struct jb_queue *queue, struct jb_call *call)
{
    int status = 0;
    struct jb_vigil vigil = {0};
    jb_queue_add(queue, call);
    while (status == 0 && queue->first != call)
        status = jb_queue_wait(queue, call, &vigil);
    if (status)
        jb_queue_remove(queue, call);
    return status;
}

int jb_queue_take_turn(struct jb_queue *queue, struct jb_call *call)
{
    pthread_mutex_lock(&queue->lock);
    int status = jb_queue_check_open(queue);
    if (status == 0)
        status = wait_in_line(queue, call);
    pthread_mutex_unlock(&queue->lock);
    return status;
}

void jb_queue_begin_run(struct jb_queue *queue, struct jb_call *call)
{
    pthread_mutex_lock(&queue->lock);
    queue->due_time = jb_now() + overdue_factor * jb_plan_seconds(call->plan);
    call->is_under_way = true;
    if (call->is_cancelled)
        jb_run_stop(&call->run, JB_ERROR_CANCELLED);
    pthread_mutex_unlock(&queue->lock);
}

void jb_queue_pass_turn(struct jb_queue *queue, struct jb_call *call)
{
    pthread_mutex_lock(&queue->lock);
    queue->due_time = INFINITY;
    queue->turns++;
    call->is_under_way = false;
    jb_queue_remove(queue, call);
    pthread_mutex_unlock(&queue->lock);
}
