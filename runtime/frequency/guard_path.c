#include "runtime/frequency/guard_path.h"

#include "runtime/frequency/locations.h"

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* `line` is from /proc/self/maps: "start-end permissions offset device inode path". */
static const char *file_mapped_at(const char *line, uintptr_t address)
{
    char *rest;
    unsigned long long start = strtoull(line, &rest, 16);
    unsigned long long end = strtoull(rest + 1, NULL, 16);
    return start <= address && address < end ? strchr(line, '/') : NULL;
}

/* Whether this code, in the shared library or linked into a program, lies in the build tree. */
static bool runs_from_build_tree(void)
{
    char root[PATH_MAX];
    FILE *maps = realpath(JB_BUILD_ROOT, root) ? fopen("/proc/self/maps", "re") : NULL;
    if (!maps)
        return false;
    char line[PATH_MAX + 128];
    const char *file = NULL;
    while (!file && fgets(line, sizeof line, maps))
        file = file_mapped_at(line, (uintptr_t)runs_from_build_tree);
    fclose(maps);
    size_t length = strlen(root);
    return file && strncmp(file, root, length) == 0 && file[length] == '/';
}

/* Another user could make a folder of the same name once the build tree has been deleted. */
static bool built_guard_is_ours(void)
{
    char path[] = JB_BUILT_GUARD;
    for (char *end = path + strlen(path); end && end > path; end = strrchr(path, '/')) {
        *end = '\0';
        struct stat status;
        if (lstat(path, &status) != 0 || (status.st_uid != 0 && status.st_uid != geteuid()))
            return false;
        if ((status.st_mode & S_IWOTH) && !(status.st_mode & S_ISVTX))
            return false;
    }
    return true;
}

const char *jb_guard_path(void)
{
    const char *chosen = secure_getenv("JOULEBOUND_GUARD");
    if (chosen && *chosen)
        return chosen;
    if (runs_from_build_tree())
        return JB_BUILT_GUARD;
    /* A program elsewhere may have been linked with the build tree's static library. */
    if (access(JB_INSTALLED_GUARD, X_OK) != 0 && built_guard_is_ours())
        return JB_BUILT_GUARD;
    return JB_INSTALLED_GUARD;
}
