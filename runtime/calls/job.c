/* Runs that start now and are waited for later. One thread, the conductor, performs them. */
#include "runtime/clock.h"
#include "runtime/dispatch/carrier.h"
#include "runtime/runtime.h"
#include "runtime/workers/thread.h"
#include "solver/base/signals.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct jb_job {
    struct jb_call call; /* first, so that the queue's call leads to its job */
    jb_plan *plan;
    pid_t process;
    sigset_t signal_mask; /* of the thread that started it */
    bool is_abandoned;    /* freed by a thread that could not wait; under the queue's lock */
    atomic_bool is_done;  /* from then on the runtime may be gone */
    int status;
    char message[JB_REPORT_NOTE_SIZE];
    _Atomic(jb_report *) report;
};

static _Thread_local const struct jb_queue *conducted;

const struct jb_queue *jb_conducted_queue(void)
{
    return conducted;
}

static void destroy(jb_job *job)
{
    jb_report_free(atomic_load(&job->report));
    jb_plan_free(job->plan);
    free(job);
}

/* Needs the lock. The job is out of the queue, and may be freed the moment that it is done. */
static void finish(struct jb_queue *queue, jb_job *job, int status, const char *message)
{
    job->status = status;
    snprintf(job->message, sizeof job->message, "%s", message);
    atomic_store(&job->report, job->call.report);
    atomic_store(&job->is_done, true);
    pthread_cond_broadcast(&queue->changed);
}

static void withdraw(struct jb_queue *queue, jb_job *job, int status, const char *message)
{
    jb_queue_remove(queue, &job->call);
    finish(queue, job, status, message);
}

/* Needs the lock. */
static void cancel(struct jb_queue *queue, jb_job *job)
{
    if (jb_job_is_done(job))
        return;
    job->call.is_cancelled = true;
    if (job->call.is_under_way)
        jb_run_stop(&job->call.run, JB_ERROR_CANCELLED);
    else if (!job->call.has_turn)
        withdraw(queue, job, JB_ERROR_CANCELLED, "the run was cancelled before it began");
}

static void perform(struct jb_queue *queue, jb_job *job)
{
    struct jb_call *call = &job->call;
    if (call->options.max_wait > 0 && jb_now() > call->arrival + call->options.max_wait) {
        int status = jb_queue_fail_overdue(call);
        withdraw(queue, job, status, jb_last_error());
        return;
    }
    call->has_turn = true;
    pthread_mutex_unlock(&queue->lock);
    jb_signals_adopt(&job->signal_mask); /* which the workers take from this thread */
    int status = jb_call_perform(call);
    jb_signals_block(NULL);
    pthread_mutex_lock(&queue->lock);
    bool is_abandoned = job->is_abandoned;
    finish(queue, job, status, jb_last_error());
    if (is_abandoned)
        destroy(job);
}

static void *conduct(void *arg)
{
    struct jb_queue *queue = arg;
    conducted = queue;
    pthread_mutex_lock(&queue->lock);
    while (queue->first || !queue->is_closing) {
        if (queue->first && queue->first->is_job)
            perform(queue, (jb_job *)queue->first);
        else
            pthread_cond_wait(&queue->changed, &queue->lock);
    }
    pthread_mutex_unlock(&queue->lock);
    return NULL;
}

static int submit(struct jb_queue *queue, jb_job *job, jb_job **handle)
{
    pthread_mutex_lock(&queue->lock);
    int status = jb_queue_check_open(queue);
    if (status == 0 && !queue->has_conductor) {
        status = jb_thread_start(&queue->conductor, "jb-conductor", conduct, queue);
        queue->has_conductor = status == 0;
    }
    if (status == 0) {
        *handle = job; /* before a task can look for it there */
        jb_queue_add(queue, &job->call);
        pthread_cond_broadcast(&queue->changed);
    }
    pthread_mutex_unlock(&queue->lock);
    return status;
}

int jb_run_start(jb_job **job, jb_runtime *runtime, const jb_plan *plan,
                 const jb_run_options *options)
{
    if (!job)
        return jb_fail(JB_ERROR_INVALID, "jb_run_start: job is NULL");
    *job = NULL;
    jb_job *made = calloc(1, sizeof *made);
    if (!made)
        return jb_out_of_memory();
    int status = jb_call_init(&made->call, runtime, plan, options);
    if (status == 0) {
        made->call.is_job = true;
        made->plan = jb_plan_retain(plan);
        made->process = runtime->process;
        pthread_sigmask(SIG_BLOCK, NULL, &made->signal_mask);
        status = submit(&runtime->queue, made, job);
    }
    if (status)
        destroy(made);
    return status;
}

bool jb_job_is_done(const jb_job *job)
{
    return !job || atomic_load(&job->is_done);
}

static void await(jb_job *job)
{
    struct jb_queue *queue = &job->call.runtime->queue;
    struct jb_vigil vigil = {0};
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    pthread_mutex_lock(&queue->lock);
    while (!jb_job_is_done(job)) {
        int status = jb_queue_wait(queue, &job->call, &vigil);
        if (status)
            withdraw(queue, job, status, jb_last_error());
    }
    pthread_mutex_unlock(&queue->lock);
    pthread_setcancelstate(cancel_state, NULL);
}

static bool may_wait(void)
{
    return !jb_is_inside_task() && !conducted;
}

int jb_job_wait(jb_job *job, jb_report **report)
{
    if (report)
        *report = NULL;
    if (!job)
        return jb_fail(JB_ERROR_INVALID, "jb_job_wait: the job is NULL");
    if (!jb_job_is_done(job)) {
        if (job->process != getpid())
            return jb_fail(JB_ERROR_BUSY, "the job stayed in the parent process");
        if (!may_wait())
            return jb_fail(JB_ERROR_BUSY, "a task or a job's log cannot wait for a job");
        await(job);
    }
    if (report)
        *report = atomic_exchange(&job->report, NULL);
    return job->status ? jb_fail(job->status, "%s", job->message) : 0;
}

void jb_job_cancel(jb_job *job)
{
    if (jb_job_is_done(job) || job->process != getpid())
        return;
    struct jb_queue *queue = &job->call.runtime->queue;
    pthread_mutex_lock(&queue->lock);
    cancel(queue, job);
    pthread_mutex_unlock(&queue->lock);
}

/* Leaves a job to the conductor, if cancelling has not ended it: it then has its turn. */
static bool abandon(jb_job *job)
{
    struct jb_queue *queue = &job->call.runtime->queue;
    pthread_mutex_lock(&queue->lock);
    bool is_abandoned = job->is_abandoned = !jb_job_is_done(job);
    pthread_mutex_unlock(&queue->lock);
    return is_abandoned;
}

void jb_job_free(jb_job *job)
{
    if (!job)
        return;
    jb_job_cancel(job);
    if (!jb_job_is_done(job) && job->process == getpid()) {
        if (may_wait())
            await(job);
        else if (abandon(job))
            return;
    }
    destroy(job);
}

void jb_queue_close(struct jb_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    queue->is_closing = true;
    for (struct jb_call *call = queue->first, *next; call; call = next) {
        next = call->next;
        if (call->is_job)
            cancel(queue, (jb_job *)call);
    }
    pthread_cond_broadcast(&queue->changed);
    pthread_mutex_unlock(&queue->lock);
    if (queue->has_conductor)
        pthread_join(queue->conductor, NULL);
}
