/*
 * A writer holds a lock on its file, and the lock ends with the process. So a file that can be
 * locked is stale. Only the holder of the lock renames or removes a file.
 *
 * Names are numbered from 0, so stale files are found without listing a folder that may be huge.
 * They include the host's, because some network file systems keep locks to one host.
 */
#include "formats/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <unistd.h>

enum {
    MAX_NUMBERS = 10000,
    LONGEST_GAP = 16 /* of free numbers, left by writers that finished, that a search crosses */
};

char *jb_path_beside(const char *path, const char *name)
{
    const char *slash = name[0] == '/' ? NULL : strrchr(path, '/');
    char *result;
    int folder_length = slash ? (int)(slash - path) + 1 : 0;
    return asprintf(&result, "%.*s%s", folder_length, path, name) < 0 ? NULL : result;
}

static char *numbered_path(const char *target, int number)
{
    struct utsname host = {0};
    uname(&host);
    char name[NAME_MAX];
    snprintf(name, sizeof name, ".joulebound-%.*s-%d.tmp", (int)strcspn(host.nodename, "/"),
             host.nodename, number);
    return jb_path_beside(target, name);
}

/* Until a file is locked, another writer may remove it and give its name to a new one. */
static bool is_at(int descriptor, const char *path)
{
    struct stat opened;
    struct stat named;
    return fstat(descriptor, &opened) == 0 && lstat(path, &named) == 0 &&
           opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

static void unlock_and_close(int descriptor)
{
    flock(descriptor, LOCK_UN); /* closing is not enough if a fork has copied the descriptor */
    close(descriptor);
}

/* Returns whether there was a file, stale or not. */
static bool remove_if_stale(const char *path)
{
    struct stat file;
    if (lstat(path, &file) != 0)
        return false;
    int descriptor =
        S_ISREG(file.st_mode) ? open(path, O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return true;
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0 && is_at(descriptor, path))
        unlink(path);
    unlock_and_close(descriptor);
    return true;
}

static int remove_stale_files(const char *target)
{
    for (int number = 0, gap = 0; number < MAX_NUMBERS && gap <= LONGEST_GAP; number++) {
        char *path = numbered_path(target, number);
        if (!path)
            return -1;
        gap = remove_if_stale(path) ? 0 : gap + 1;
        free(path);
    }
    return 0;
}

/* Fails with EEXIST too if another writer took the new file for a stale one. */
static int create_locked(const char *path, mode_t mode)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0)
        return -1;
    /* Where there are no locks, nobody can take this one either. */
    if ((flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) &&
        is_at(descriptor, path))
        return descriptor;
    unlock_and_close(descriptor);
    errno = EEXIST;
    return -1;
}

struct jb_temporary jb_temporary_create(const char *target, mode_t mode)
{
    if (remove_stale_files(target) != 0)
        return (struct jb_temporary){0};
    for (int number = 0; number < MAX_NUMBERS; number++) {
        char *path = numbered_path(target, number);
        int descriptor = path ? create_locked(path, mode) : -1;
        if (descriptor >= 0)
            return (struct jb_temporary){path, descriptor};
        free(path);
        if (errno != EEXIST)
            break;
    }
    return (struct jb_temporary){0};
}

int jb_temporary_rename(const struct jb_temporary *temporary, const char *target)
{
    if (is_at(temporary->descriptor, temporary->path))
        return rename(temporary->path, target);
    errno = ENOENT; /* it was deleted by hand, and the name may be another writer's by now */
    return -1;
}

void jb_temporary_close(struct jb_temporary *temporary)
{
    if (!temporary->path)
        return;
    if (is_at(temporary->descriptor, temporary->path))
        unlink(temporary->path);
    unlock_and_close(temporary->descriptor);
    free(temporary->path);
    *temporary = (struct jb_temporary){0};
}
