/* The folder that holds the journals. */
#ifndef JB_TOOLS_GUARD_STATE_H
#define JB_TOOLS_GUARD_STATE_H

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

#define SHARED_PARENT "/run"
#define SHARED_FOLDER SHARED_PARENT "/joulebound"

enum {
    STATE_PREFIX_SIZE = 128,
    STATE_FOLDERS = 2
};

struct state {
    char path[PATH_MAX];
    bool is_shared;
    int fd;
    mode_t file_mode;
    /* Starts the name of each journal that was written in this boot, about these CPUs. */
    char prefix[STATE_PREFIX_SIZE];
};

/* The folder for new journals, made if need be. */
int state_open(struct state *state);

/* Fails as state_open() would, but makes nothing. */
int state_check(void);

/* One of the STATE_FOLDERS places where journals may lie; false if it is missing or unsafe. */
bool state_open_existing(struct state *state, int index);

/* Whether the shared folder lists this journal, which need not be readable. */
bool state_has_shared_journal(const char *name);

#endif
