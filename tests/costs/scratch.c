#include "tests/costs/scratch.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    OPEN_FOLDERS = 8
};

static char folder[64];

int scratch_enter(void **state)
{
    (void)state;
    snprintf(folder, sizeof folder, "/tmp/joulebound-test-XXXXXX");
    return !mkdtemp(folder) || chdir(folder) || setenv("HOME", folder, 1) ||
           unsetenv("XDG_STATE_HOME") || unsetenv("JOULEBOUND_COSTS") ||
           setenv("JOULEBOUND_MACHINE", "default", 1);
}

static int remove_entry(const char *path, const struct stat *file, int type, struct FTW *place)
{
    (void)file, (void)type, (void)place;
    return remove(path);
}

int scratch_leave(void **state)
{
    (void)state;
    return chdir("/") || nftw(folder, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}
