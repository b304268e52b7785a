#include "runtime/costs/sync.h"

#include "runtime/costs/store.h"
#include "runtime/workers/thread.h"
#include "solver/base/error.h"
#include "solver/base/futex.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Seconds to wait for one holder of the file's lock, which may be stopped in a debugger. */
static const double requested_save_timeout = 5;
static const double automatic_save_timeout = 1;

/* One update of the file. It shares nothing with the costs, so it is made without their lock. */
struct save {
    const char *path;
    struct jb_store_update update;
    struct jb_history stored; /* the file's new content */
    int status;
    char error[JB_COSTS_WARNING_SIZE];
};

/* Its thread takes no lock of the costs, so a fork() at any moment leaves them usable. */
struct jb_background_save {
    struct save save; /* the thread's until `is_done` */
    pthread_t thread;
    pid_t process;
    atomic_bool is_done;
};

/* Releases the lock in mid-call. Cancellation stays off, and warnings wait for the call's end. */
static int release_lock(jb_costs *costs)
{
    int cancel_state = costs->cancel_state;
    pthread_mutex_unlock(&costs->lock);
    return cancel_state;
}

static void retake_lock(jb_costs *costs, int cancel_state)
{
    pthread_mutex_lock(&costs->lock);
    costs->cancel_state = cancel_state;
}

/* Callers use the file one at a time. A futex, unlike a condition variable, survives fork(). */
static void acquire_file(jb_costs *costs)
{
    while (atomic_exchange(&costs->is_file_in_use, 1)) {
        int cancel_state = release_lock(costs);
        jb_futex_wait(&costs->is_file_in_use, 1, INFINITY);
        retake_lock(costs, cancel_state);
    }
}

static void release_file(jb_costs *costs)
{
    atomic_store(&costs->is_file_in_use, 0);
    jb_futex_wake(&costs->is_file_in_use);
}

/* What is known is the file's content, and then the samples that are not in it. Takes `stored`. */
static int adopt(jb_costs *costs, struct jb_history *stored)
{
    int status = jb_store_merge(stored, &costs->unsaved);
    jb_history_free(status ? stored : &costs->known);
    if (status == 0) {
        costs->known = *stored;
        costs->is_loaded = true;
    }
    return status;
}

static void begin_save(struct save *save, jb_costs *costs)
{
    save->path = costs->path;
    save->update.additions = costs->unsaved;
    costs->unsaved = (struct jb_history){0};
}

static void perform_save(struct save *save)
{
    save->status = jb_store_update(&save->stored, save->path, &save->update);
    if (save->status)
        snprintf(save->error, sizeof save->error, "%s", jb_last_error());
}

static int end_save(struct save *save, jb_costs *costs)
{
    struct jb_history *additions = &save->update.additions;
    if (save->update.warning[0])
        snprintf(costs->warning, sizeof costs->warning, "%s", save->update.warning);
    if (save->status == 0) {
        jb_history_free(additions);
        return adopt(costs, &save->stored);
    }
    int status = jb_store_merge(additions, &costs->unsaved);
    jb_history_free(&costs->unsaved);
    costs->unsaved = *additions;
    return status ? status : jb_fail(save->status, "%s", save->error);
}

static void *save_on_thread(void *arg)
{
    struct jb_background_save *background = arg;
    perform_save(&background->save);
    atomic_store(&background->is_done, true);
    return NULL;
}

static int start_background_save(jb_costs *costs)
{
    struct jb_background_save *background = calloc(1, sizeof *background);
    if (!background)
        return jb_out_of_memory();
    background->process = getpid();
    background->save.update.lock_timeout = automatic_save_timeout;
    begin_save(&background->save, costs);
    int status = jb_thread_start(&background->thread, "jb-costs", save_on_thread, background);
    if (status == 0) {
        costs->background = background;
        return 0;
    }
    costs->unsaved = background->save.update.additions;
    free(background);
    return status;
}

static bool is_saving_in_background(const jb_costs *costs)
{
    return costs->background && !atomic_load(&costs->background->is_done);
}

/* Needs the file. Waits for the background save, if there is one, and returns how it ended. */
static int join_background_save(jb_costs *costs)
{
    struct jb_background_save *background = costs->background;
    if (!background)
        return 0;
    if (background->process != getpid()) {
        jb_costs_end_background_save(costs); /* its samples are the parent's to save */
        return 0;
    }
    int cancel_state = release_lock(costs);
    pthread_join(background->thread, NULL);
    retake_lock(costs, cancel_state);
    costs->background = NULL;
    int status = end_save(&background->save, costs);
    free(background);
    return status;
}

void jb_costs_end_background_save(jb_costs *costs)
{
    struct jb_background_save *background = costs->background;
    if (!background)
        return;
    if (background->process == getpid())
        pthread_join(background->thread, NULL);
    /* What a fork cut through cannot be taken apart. */
    if (atomic_load(&background->is_done)) {
        jb_history_free(&background->save.update.additions);
        jb_history_free(&background->save.stored);
        free(background);
    }
    costs->background = NULL;
}

static int read_stored(jb_costs *costs)
{
    struct jb_history stored = {0};
    int cancel_state = release_lock(costs);
    int status = jb_store_read(&stored, costs->path);
    retake_lock(costs, cancel_state);
    if (status == JB_ERROR_MEMORY)
        return status;
    if (status)
        snprintf(costs->warning, sizeof costs->warning, "the stored costs are not used: %s",
                 jb_last_error());
    return adopt(costs, &stored);
}

int jb_costs_load(jb_costs *costs)
{
    if (costs->is_loaded || !costs->path)
        return 0;
    acquire_file(costs);
    if (!costs->is_loaded)
        join_background_save(costs); /* else its samples may or may not be in what is read */
    int status = costs->is_loaded ? 0 : read_stored(costs);
    release_file(costs);
    return status;
}

/* Needs the file. `save` comes with its update's settings. */
static int save_now(jb_costs *costs, struct save *save)
{
    join_background_save(costs); /* if it failed, its samples go into this one */
    if (costs->unsaved.names.count == 0 && !save->update.forgets)
        return 0;
    begin_save(save, costs);
    int cancel_state = release_lock(costs);
    perform_save(save);
    retake_lock(costs, cancel_state);
    return end_save(save, costs);
}

int jb_costs_forget_stored(jb_costs *costs, const char *kind)
{
    struct save save = {
        .update = {.lock_timeout = requested_save_timeout, .forgets = true, .forgotten = kind}};
    acquire_file(costs);
    int status = save_now(costs, &save);
    release_file(costs);
    return status;
}

static int with_file(jb_costs *costs, int (*use)(jb_costs *))
{
    int status = jb_costs_lock(costs);
    if (status)
        return status;
    acquire_file(costs);
    status = use(costs);
    release_file(costs);
    jb_costs_unlock(costs);
    return status;
}

static int save_on_request(jb_costs *costs)
{
    return save_now(costs, &(struct save){.update.lock_timeout = requested_save_timeout});
}

int jb_costs_save(jb_costs *costs)
{
    return with_file(costs, save_on_request);
}

/* A save that fails this very moment is not tried again, which would double the wait. */
static int save_at_close(jb_costs *costs)
{
    int status = is_saving_in_background(costs) ? join_background_save(costs) : 0;
    return status ? status
                  : save_now(costs, &(struct save){.update.lock_timeout = automatic_save_timeout});
}

int jb_costs_save_at_close(jb_costs *costs)
{
    return with_file(costs, save_at_close);
}

int jb_costs_save_in_background(jb_costs *costs)
{
    int status = jb_costs_lock(costs);
    if (status)
        return status;
    if (!atomic_load(&costs->is_file_in_use) && !is_saving_in_background(costs)) {
        acquire_file(costs);
        status = join_background_save(costs);
        int start_status = costs->unsaved.names.count > 0 ? start_background_save(costs) : 0;
        status = start_status ? start_status : status;
        release_file(costs);
    }
    jb_costs_unlock(costs);
    return status;
}
