#include "tools/guard/state.h"

#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

enum {
    SHARED,
    PRIVATE,
    BOOT_ID_SIZE = 40
};

/* Settings do not outlast a boot, and those of a tree mounted over sysfs are not the kernel's. */
static void set_prefix(struct state *state)
{
    char boot[BOOT_ID_SIZE];
    jb_sysfs_read_path("/proc/sys/kernel/random/boot_id", boot, sizeof boot);
    struct statfs system;
    struct statx tree = {0};
    if (statfs(JB_CPU_FOLDER, &system) == 0 && system.f_type == SYSFS_MAGIC) {
        snprintf(state->prefix, sizeof state->prefix, "%s-policy", boot);
        return;
    }
    statx(AT_FDCWD, JB_CPU_FOLDER, 0, STATX_INO | STATX_BTIME, &tree);
    snprintf(state->prefix, sizeof state->prefix, "%s-%x.%x.%llx.%llx.%x-policy", boot,
             tree.stx_dev_major, tree.stx_dev_minor, (unsigned long long)tree.stx_ino,
             (unsigned long long)tree.stx_btime.tv_sec, tree.stx_btime.tv_nsec);
}

static const char *chosen_folder(void)
{
    const char *chosen = secure_getenv("JOULEBOUND_STATE_DIR");
    return chosen && *chosen ? chosen : NULL;
}

static void set_path(struct state *state, int index)
{
    if (index == SHARED)
        snprintf(state->path, sizeof state->path, SHARED_FOLDER);
    else if (chosen_folder())
        snprintf(state->path, sizeof state->path, "%s", chosen_folder());
    else /* not XDG_RUNTIME_DIR, which goes at logout while the settings stay */
        snprintf(state->path, sizeof state->path, "/tmp/joulebound-%u", (unsigned)geteuid());
}

/* A group that may write in root's folder has root's blessing. */
static bool is_safe(const struct stat *folder, int index)
{
    if (index == SHARED)
        return folder->st_uid == 0 && !(folder->st_mode & S_IWOTH);
    return folder->st_uid == geteuid() && !(folder->st_mode & (S_IWGRP | S_IWOTH));
}

static int fail_to_use(const struct state *state, const char *cause)
{
    return jb_fail(JB_ERROR_HARDWARE,
                   "cannot keep a journal in %s: %s; set JOULEBOUND_STATE_DIR to the full path of "
                   "a folder that only you can write",
                   state->path, cause);
}

static int open_folder(struct state *state, int index)
{
    state->fd = open(state->path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (state->fd < 0)
        return fail_to_use(state, strerror(errno));
    struct stat folder;
    if (fstat(state->fd, &folder) != 0 || !is_safe(&folder, index)) {
        close(state->fd);
        return fail_to_use(state, "another user can write there");
    }
    state->file_mode = folder.st_mode & S_IWGRP ? 0660 : 0600;
    state->is_shared = index == SHARED;
    set_prefix(state);
    return 0;
}

static int choose_folder(struct state *state)
{
    bool exists = access(SHARED_FOLDER, F_OK) == 0;
    bool may_share =
        (exists || geteuid() == 0) &&
        faccessat(AT_FDCWD, exists ? SHARED_FOLDER : SHARED_PARENT, W_OK, AT_EACCESS) == 0;
    int index = may_share && !chosen_folder() ? SHARED : PRIVATE;
    set_path(state, index);
    return index;
}

int state_open(struct state *state)
{
    int index = choose_folder(state);
    if (state->path[0] != '/')
        return fail_to_use(state, "the path is relative");
    /* Others may list the shared folder, and so learn that a repair is due, but open nothing. */
    if (mkdir(state->path, index == SHARED ? 0755 : 0700) != 0 && errno != EEXIST)
        return fail_to_use(state, strerror(errno));
    return open_folder(state, index);
}

int state_check(void)
{
    struct state state;
    int index = choose_folder(&state);
    if (state.path[0] != '/')
        return fail_to_use(&state, "the path is relative");
    if (faccessat(AT_FDCWD, state.path, F_OK, AT_SYMLINK_NOFOLLOW) != 0)
        return 0;
    int status = open_folder(&state, index);
    if (!status)
        close(state.fd);
    return status;
}

bool state_open_existing(struct state *state, int index)
{
    set_path(state, index);
    return open_folder(state, index) == 0;
}

bool state_has_shared_journal(const char *name)
{
    struct state shared;
    if (!state_open_existing(&shared, SHARED))
        return false;
    bool found = faccessat(shared.fd, name, F_OK, AT_SYMLINK_NOFOLLOW) == 0;
    close(shared.fd);
    return found;
}
