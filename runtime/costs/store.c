#include "runtime/costs/store.h"

#include "runtime/clock.h"
#include "solver/base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MAX_BROKEN_FILES = 1000,
    LOCK_POLL_NANOSECONDS = 1000000
};

/* A writer that is stopped in a debugger must not hold up all others for good. */
static const double lock_patience_seconds = 5;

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

/* The lock has a file of its own, because the store is replaced. It ends with its holder. */
static int take_lock(int *lock, const char *store)
{
    char path[PATH_MAX + sizeof ".lock"];
    snprintf(path, sizeof path, "%s.lock", store);
    make_folders(path);
    *lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
    if (*lock < 0)
        return refuse("write", path);
    double limit = jb_now() + lock_patience_seconds;
    while (flock(*lock, LOCK_EX | LOCK_NB) != 0) {
        if ((errno != EWOULDBLOCK && errno != EINTR) || jb_now() > limit) {
            int status = refuse("lock", path);
            close(*lock);
            return status;
        }
        nanosleep(&(struct timespec){.tv_nsec = LOCK_POLL_NANOSECONDS}, NULL);
    }
    return 0;
}

static int set_aside(const char *path, const struct jb_store_update *update)
{
    char aside[PATH_MAX + sizeof ".broken-1000"];
    struct stat file;
    for (int number = 1; number <= MAX_BROKEN_FILES; number++) {
        snprintf(aside, sizeof aside, "%s.broken-%d", path, number);
        if (lstat(aside, &file) == 0)
            continue;
        if (rename(path, aside) != 0)
            return refuse("rename", path);
        snprintf(update->warning, update->warning_size,
                 "the stored costs were broken, and are kept as %.500s: %.400s", aside,
                 jb_last_error());
        return 0;
    }
    return JB_ERROR_INVALID;
}

static int add_all(struct jb_history *history, const struct jb_history *additions)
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

static int rewrite(struct jb_history *merged, const char *path,
                   const struct jb_store_update *update)
{
    bool is_foreign = false;
    int status = read_file(merged, path, &is_foreign);
    if (status == JB_ERROR_INVALID && !is_foreign)
        status = set_aside(path, update);
    if (status == 0)
        status = add_all(merged, update->additions);
    if (status == 0 && update->forgets)
        jb_history_forget(merged, update->forgotten);
    return status ? status : jb_json_save(path, write_history, merged);
}

int jb_store_update(struct jb_history *history, const char *path,
                    const struct jb_store_update *update)
{
    int lock;
    int status = take_lock(&lock, path);
    if (status)
        return status;
    struct jb_history merged = {0};
    status = rewrite(&merged, path, update);
    flock(lock, LOCK_UN); /* closing is not enough if a fork has copied the descriptor */
    close(lock);
    jb_history_free(status ? &merged : history);
    if (status == 0)
        *history = merged;
    return status;
}
