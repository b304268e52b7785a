/* The inside of a store of learned costs. */
#ifndef JB_RUNTIME_COSTS_COSTS_H
#define JB_RUNTIME_COSTS_COSTS_H

#include "runtime/costs/fit.h"
#include "solver/model/snapshot.h"

#include <pthread.h>
#include <stdatomic.h>
#include <sys/types.h>

#define JB_COSTS_VARIABLE "JOULEBOUND_COSTS"
#define JB_NO_COSTS_FILE "none"

enum {
    JB_COSTS_WARNING_SIZE = 1024
};

struct jb_costs {
    struct jb_estimator estimator; /* first, so that it leads to its costs */
    char *path;                    /* or NULL */
    pid_t process;
    jb_log_fn log;
    void *log_arg;

    pthread_mutex_t lock; /* over what follows; never held while the file is used */
    bool is_loaded;       /* the file is read when a kind is first asked for */
    struct jb_history known;
    struct jb_history unsaved;           /* also in `known` */
    struct jb_history passing;           /* what is never stored; see jb_task_key() */
    char warning[JB_COSTS_WARNING_SIZE]; /* to be logged once the lock is free */
    bool told_of_limit;
    atomic_uint is_file_in_use;            /* by a caller, who has released the lock meanwhile */
    struct jb_background_save *background; /* started and not yet joined, or NULL */
    int cancel_state; /* the holder's; it must not be cancelled in a read or write */
};

/* Reads nothing yet. `path` is as for jb_costs_open(); `core_kind` as for a runtime. */
int jb_costs_new(jb_costs **costs, const char *path, int core_kind, jb_log_fn log, void *log_arg);

/* Fails only inside a visitor, and in a child of fork() that cut through another thread's call. */
int jb_costs_lock(jb_costs *costs);
void jb_costs_unlock(jb_costs *costs);

struct jb_task_key {
    const char *name; /* NULL if there is nothing to know the task by */
    bool is_stored;
    char text[sizeof "\1" + 2 * sizeof(uintptr_t)];
};

/* A task goes by its kind. Without one it goes by its function, whose address ends with us. */
void jb_task_key(struct jb_task_key *key, const char *kind, jb_task_fn run);

/* These need the lock. Neither reads the file: see jb_costs_load(). */
int jb_costs_find(jb_costs *costs, const struct jb_task_key *key, const struct jb_cost_fit **fit);
int jb_costs_add(jb_costs *costs, const struct jb_task_key *key, struct jb_sample sample);

/* The estimator's function. */
int jb_costs_fill_in(struct jb_estimator *estimator, jb_graph *snapshot);

#endif
