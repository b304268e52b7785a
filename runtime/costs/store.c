#include "runtime/costs/store.h"

#include "runtime/clock.h"
#include "solver/base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_BROKEN_FILES = 1000,
    MAX_LOCK_TIMEOUTS = 10, /* polling is not fair, so a writer could be passed over for ever */
    LOCK_POLL_NANOSECONDS = 1000000
};

static int refuse(const char *action, const char *path)
{
    return jb_fail(errno == ENOMEM ? JB_ERROR_MEMORY : JB_ERROR_FILE, "cannot %s %s: %s", action,
                   path, strerror(errno));
}

static int take_sample(void *history, const char *kind, struct jb_sample sample)
{
    return jb_history_add(history, kind, sample);
}

static int read_file(struct jb_history *history, const char *path, bool *is_foreign)
{
    struct stat file;
    if (stat(path, &file) != 0)
        return errno == ENOENT ? 0 : refuse("read", path);
    if (!S_ISREG(file.st_mode))
        return jb_fail(JB_ERROR_FILE, "%s is not a regular file", path);
    int status = file.st_size > 0 ? jb_costs_read(path, take_sample, history, is_foreign) : 0;
    if (status)
        jb_history_free(history);
    return status;
}

int jb_store_read(struct jb_history *history, const char *path)
{
    return read_file(history, path, &(bool){false});
}

static void make_folders(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700); /* a failure shows when the file is opened */
        *slash = '/';
    }
}

/* Whether another file than `seen` is at `path` by now. Updates `seen`. */
static bool was_replaced(const char *path, struct stat *seen)
{
    struct stat file;
    if (stat(path, &file) != 0 ||
        (file.st_ino == seen->st_ino && file.st_mtim.tv_sec == seen->st_mtim.tv_sec &&
         file.st_mtim.tv_nsec == seen->st_mtim.tv_nsec))
        return false;
    *seen = file;
    return true;
}

/* The timeout starts anew whenever a writer ahead finishes: a queue that moves is not stuck. */
static int await_lock(int lock, const char *path, const char *store, double timeout)
{
    struct stat seen = {0};
    double start = jb_now();
    double last_progress = start;
    while (flock(lock, LOCK_EX | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK && errno != EINTR)
            return refuse("lock", path);
        double now = jb_now();
        if (was_replaced(store, &seen))
            last_progress = now;
        if (now > fmin(last_progress + timeout, start + MAX_LOCK_TIMEOUTS * timeout))
            return jb_fail(JB_ERROR_FILE, "cannot lock %s: another writer holds it", path);
        nanosleep(&(struct timespec){.tv_nsec = LOCK_POLL_NANOSECONDS}, NULL);
    }
    return 0;
}

/* The lock has a file of its own, because the store is replaced. It ends with its holder. */
static int take_lock(int *lock, const char *store, double timeout)
{
    char path[PATH_MAX + sizeof ".lock"];
    snprintf(path, sizeof path, "%s.lock", store);
    make_folders(path);
    *lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (*lock < 0)
        return refuse("write", path);
    int status = await_lock(*lock, path, store, timeout);
    if (status)
        close(*lock);
    return status;
}

static int set_aside(const char *path, struct jb_store_update *update)
{
    char aside[PATH_MAX + sizeof ".broken-1000"];
    struct stat file;
    for (int number = 1; number <= MAX_BROKEN_FILES; number++) {
        snprintf(aside, sizeof aside, "%s.broken-%d", path, number);
        if (lstat(aside, &file) == 0)
            continue;
        if (rename(path, aside) != 0)
            return refuse("rename", path);
        snprintf(update->warning, sizeof update->warning,
                 "the stored costs were broken, and are kept as %.500s: %.400s", aside,
                 jb_last_error());
        return 0;
    }
    return JB_ERROR_INVALID;
}

int jb_store_merge(struct jb_history *history, const struct jb_history *additions)
{
    int status = 0;
    for (uint32_t k = 0; k < additions->names.count; k++)
        for (size_t s = 0; status == 0 && s < additions->kinds[k].count; s++)
            status = jb_history_add(history, jb_names_text(&additions->names, k),
                                    additions->kinds[k].samples[s]);
    return status;
}

static int write_history(struct jb_json_writer *writer, const void *subject)
{
    const struct jb_history *history = subject;
    jb_costs_write_begin(writer);
    for (uint32_t k = 0; k < history->names.count; k++)
        if (history->kinds[k].count > 0)
            jb_costs_write_kind(writer, jb_names_text(&history->names, k),
                                history->kinds[k].samples, history->kinds[k].count);
    jb_costs_write_end(writer);
    return 0;
}

static int rewrite(struct jb_history *merged, const char *path, struct jb_store_update *update)
{
    bool is_foreign = false;
    int status = read_file(merged, path, &is_foreign);
    if (status == JB_ERROR_INVALID && !is_foreign)
        status = set_aside(path, update);
    if (status == 0)
        status = jb_store_merge(merged, &update->additions);
    if (status == 0 && update->forgets)
        jb_history_forget(merged, update->forgotten);
    return status ? status : jb_json_save(path, write_history, merged);
}

int jb_store_update(struct jb_history *history, const char *path, struct jb_store_update *update)
{
    int lock;
    int status = take_lock(&lock, path, update->lock_timeout);
    if (status)
        return status;
    status = rewrite(history, path, update);
    flock(lock, LOCK_UN); /* closing is not enough if a fork has copied the descriptor */
    close(lock);
    if (status)
        jb_history_free(history);
    return status;
}
