/* The public calls on learned costs. */
#include "runtime/costs/costs.h"

#include "runtime/costs/store.h"
#include "runtime/costs/sync.h"
#include "runtime/host/calibration.h"
#include "solver/base/error.h"
#include "solver/model/quantity.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    LONGEST_STORED_KIND = 256
};

static _Thread_local const jb_costs *visited; /* by jb_costs_each() on this thread */

/* A full path, so that the store stays where it is when the application changes its folder. */
static int choose_path(char **chosen, const char *path, int core_kind)
{
    char folder[PATH_MAX];
    if (!path || !*path)
        path = secure_getenv(JB_COSTS_VARIABLE);
    if (path && strcmp(path, JB_NO_COSTS_FILE) == 0)
        return 0;
    if (!path || !*path) {
        if (core_kind == 0 && jb_default_core_kind(&core_kind))
            return JB_ERROR_INVALID;
        if (!jb_host_costs_path(folder, core_kind))
            return 0;
        *chosen = strdup(folder);
    } else if (path[0] == '/') {
        *chosen = strdup(path);
    } else if (asprintf(chosen, "%s/%s", getcwd(folder, sizeof folder) ? folder : ".", path) < 0) {
        *chosen = NULL;
    }
    return *chosen ? 0 : jb_out_of_memory();
}

int jb_costs_new(jb_costs **costs, const char *path, int core_kind, jb_log_fn log, void *log_arg)
{
    *costs = NULL;
    jb_costs *made = malloc(sizeof *made);
    if (!made)
        return jb_out_of_memory();
    *made = (jb_costs){.estimator = {jb_costs_fill_in},
                       .process = getpid(),
                       .log = log,
                       .log_arg = log_arg,
                       .lock = PTHREAD_MUTEX_INITIALIZER};
    int status = choose_path(&made->path, path, core_kind);
    if (status)
        jb_costs_free(made);
    else
        *costs = made;
    return status;
}

int jb_costs_open(jb_costs **costs, const char *path)
{
    if (!costs)
        return jb_fail(JB_ERROR_INVALID, "jb_costs_open: costs is NULL");
    int status = jb_costs_new(costs, path, 0, NULL, NULL);
    if (status)
        return status;
    (*costs)->is_loaded = true;
    status = (*costs)->path ? jb_store_read(&(*costs)->known, (*costs)->path) : 0;
    if (status) {
        jb_costs_free(*costs);
        *costs = NULL;
    }
    return status;
}

void jb_costs_free(jb_costs *costs)
{
    /* What a fork cut through cannot be taken apart. */
    if (!costs || pthread_mutex_trylock(&costs->lock) != 0)
        return;
    pthread_mutex_unlock(&costs->lock);
    pthread_mutex_destroy(&costs->lock);
    jb_costs_end_background_save(costs);
    jb_history_free(&costs->known);
    jb_history_free(&costs->unsaved);
    jb_history_free(&costs->passing);
    free(costs->path);
    free(costs);
}

const char *jb_costs_path(const jb_costs *costs)
{
    return costs ? costs->path : NULL;
}

/* The threads that were using the costs did not come along, so they cannot be waited for. */
static bool try_lock_after_fork(jb_costs *costs)
{
    return !atomic_load(&costs->is_file_in_use) && pthread_mutex_trylock(&costs->lock) == 0;
}

int jb_costs_lock(jb_costs *costs)
{
    if (!costs)
        return jb_fail(JB_ERROR_INVALID, "the costs are NULL");
    if (costs == visited)
        return jb_fail(JB_ERROR_BUSY, "the costs cannot be used from inside jb_costs_each()");
    if (costs->process == getpid())
        pthread_mutex_lock(&costs->lock);
    else if (!try_lock_after_fork(costs))
        return jb_fail(JB_ERROR_BUSY, "the costs were in use at fork(); make a new runtime");
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &costs->cancel_state);
    return 0;
}

void jb_costs_unlock(jb_costs *costs)
{
    if (costs->known.is_full && !costs->told_of_limit && !costs->warning[0]) {
        costs->told_of_limit = true;
        snprintf(costs->warning, sizeof costs->warning,
                 "no new kind is learned, as %d are known; `joulebound costs --forget` makes room",
                 JB_MAX_KINDS);
    }
    char warning[JB_COSTS_WARNING_SIZE];
    memcpy(warning, costs->warning, strlen(costs->warning) + 1);
    costs->warning[0] = '\0';
    int cancel_state = costs->cancel_state;
    pthread_mutex_unlock(&costs->lock);
    pthread_setcancelstate(cancel_state, NULL);
    if (warning[0] && costs->log)
        costs->log(JB_LOG_WARNING, warning, costs->log_arg);
}

void jb_task_key(struct jb_task_key *key, const char *kind, jb_task_fn run)
{
    key->name = kind;
    key->is_stored = kind && strnlen(kind, LONGEST_STORED_KIND + 1) <= LONGEST_STORED_KIND;
    if (!kind && run) {
        snprintf(key->text, sizeof key->text, "\1%" PRIxPTR, (uintptr_t)run);
        key->name = key->text;
    }
}

int jb_costs_find(jb_costs *costs, const struct jb_task_key *key, const struct jb_cost_fit **fit)
{
    *fit = NULL;
    if (!key->name)
        return 0;
    struct jb_kind_history *kind =
        jb_history_find(key->is_stored ? &costs->known : &costs->passing, key->name);
    *fit = kind ? jb_cost_fit_of(kind) : NULL;
    return kind && !*fit ? jb_out_of_memory() : 0;
}

int jb_costs_add(jb_costs *costs, const struct jb_task_key *key, struct jb_sample sample)
{
    if (!key->is_stored)
        return jb_history_add(&costs->passing, key->name, sample);
    int status = jb_history_add(&costs->known, key->name, sample);
    return status || !costs->path ? status : jb_history_add(&costs->unsaved, key->name, sample);
}

static int lock_for_kind(jb_costs *costs, struct jb_task_key *key, const char *kind)
{
    jb_task_key(key, kind, NULL);
    return kind ? jb_costs_lock(costs) : jb_fail(JB_ERROR_INVALID, "the kind is NULL");
}

int jb_costs_estimate(jb_costs *costs, const char *kind, double size, jb_estimate *estimate)
{
    if (!estimate)
        return jb_fail(JB_ERROR_INVALID, "jb_costs_estimate: estimate is NULL");
    *estimate = (jb_estimate){.size = size, .seconds = NAN, .memory_bound = NAN};
    struct jb_task_key key;
    int status =
        jb_check_quantity("size", size) ? JB_ERROR_INVALID : lock_for_kind(costs, &key, kind);
    if (status)
        return status;
    const struct jb_cost_fit *fit = NULL;
    status = key.is_stored ? jb_costs_load(costs) : 0;
    if (status == 0)
        status = jb_costs_find(costs, &key, &fit);
    if (fit)
        *estimate = jb_cost_fit_at(fit, size, 0);
    jb_costs_unlock(costs);
    return status;
}

int jb_costs_observe(jb_costs *costs, const char *kind, double size, double speed, double seconds)
{
    struct jb_sample sample = {size, speed, seconds};
    struct jb_task_key key;
    int status = jb_sample_check(sample) ? JB_ERROR_INVALID : lock_for_kind(costs, &key, kind);
    if (status)
        return status;
    status = jb_costs_add(costs, &key, sample);
    jb_costs_unlock(costs);
    return status;
}

struct kind_copy {
    const char *name;
    const jb_estimate *sizes;
    size_t count;
};

/* Visitors get a copy: one that prints must not hold the lock, and with it the runs. */
struct listing {
    struct kind_copy *kinds;
    uint32_t count;
    struct jb_arena arena;
};

static int list_kinds(struct listing *listing, struct jb_history *history)
{
    struct jb_arena *arena = &listing->arena;
    listing->kinds = JB_ARRAY(arena, struct kind_copy, history->names.count);
    for (uint32_t k = 0; !arena->failed && k < history->names.count; k++) {
        if (history->kinds[k].count == 0)
            continue;
        const struct jb_cost_fit *fit = jb_cost_fit_of(&history->kinds[k]);
        if (!fit)
            return jb_out_of_memory();
        listing->kinds[listing->count++] = (struct kind_copy){
            jb_arena_text(arena, jb_names_text(&history->names, k)),
            jb_arena_copy(arena, fit->sizes, fit->count, sizeof *fit->sizes), fit->count};
    }
    return arena->failed ? jb_out_of_memory() : 0;
}

int jb_costs_each(jb_costs *costs, jb_estimate_fn visit, void *arg)
{
    int status =
        visit ? jb_costs_lock(costs) : jb_fail(JB_ERROR_INVALID, "jb_costs_each: visit is NULL");
    if (status)
        return status;
    struct listing listing = {0};
    status = jb_costs_load(costs);
    if (status == 0)
        status = list_kinds(&listing, &costs->known);
    jb_costs_unlock(costs);

    const jb_costs *outer = visited;
    visited = costs;
    for (uint32_t k = 0; k < listing.count; k++)
        for (size_t s = 0; status == 0 && s < listing.kinds[k].count; s++)
            status = visit(listing.kinds[k].name, &listing.kinds[k].sizes[s], arg);
    visited = outer;
    jb_arena_free(&listing.arena);
    return status;
}

int jb_costs_forget(jb_costs *costs, const char *kind)
{
    int status = jb_costs_lock(costs);
    if (status)
        return status;
    if (costs->path)
        status = jb_costs_forget_stored(costs, kind);
    else
        jb_history_forget(&costs->known, kind);
    if (status == 0)
        jb_history_forget(&costs->passing, kind);
    jb_costs_unlock(costs);
    return status;
}
