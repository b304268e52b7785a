/* The file of learned costs, shared by processes. It is replaced whole, so readers need no lock. */
#ifndef JB_RUNTIME_COSTS_STORE_H
#define JB_RUNTIME_COSTS_STORE_H

#include "runtime/costs/history.h"

enum {
    JB_STORE_WARNING_SIZE = 1024
};

struct jb_store_update {
    struct jb_history additions;
    bool forgets;
    const char *forgotten;               /* a kind, or NULL for all */
    double lock_timeout;                 /* seconds to wait for any one other writer */
    char warning[JB_STORE_WARNING_SIZE]; /* gets a sentence if a broken file was set aside */
};

/* Adds every sample of `additions`, as the newest. */
int jb_store_merge(struct jb_history *history, const struct jb_history *additions);

/* Fills an empty history, which stays empty after a failure. A file that is not there is none. */
int jb_store_read(struct jb_history *history, const char *path);

/*
 * Reads the file, changes it and writes it, while other writers wait. On success the empty
 * `history` gets the file's. A file of another format or a newer version is left alone, as an
 * error.
 */
int jb_store_update(struct jb_history *history, const char *path, struct jb_store_update *update);

#endif
