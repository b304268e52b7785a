#include "runtime/frequency/guard_path.h"

#include "runtime/frequency/locations.h"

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

/* The shared library, or the program that this code is linked into. Empty if that is not known. */
static struct jb_file_path own_file(void)
{
    struct jb_file_path path = {""};
    FILE *maps = fopen("/proc/self/maps", "re");
    if (!maps)
        return path;
    char line[PATH_MAX + 128];
    const char *file = NULL;
    while (!file && fgets(line, sizeof line, maps))
        file = file_mapped_at(line, (uintptr_t)own_file);
    fclose(maps);
    if (file)
        snprintf(path.text, sizeof path.text, "%.*s", (int)strcspn(file, "\n"), file);
    return path;
}

static bool is_in_build_tree(const char *file)
{
    char root[PATH_MAX];
    if (!realpath(JB_BUILD_ROOT, root))
        return false;
    size_t length = strlen(root);
    return strncmp(file, root, length) == 0 && file[length] == '/';
}

/* Whether only root and `owner` can have made the parts of `path` after its first `known` bytes. */
static bool is_trusted(struct jb_file_path path, size_t known, uid_t owner)
{
    for (char *end = strchr(path.text, '\0'); end && end > path.text + known;
         end = strrchr(path.text, '/')) {
        *end = '\0';
        struct stat status;
        if (lstat(path.text, &status) != 0 || (status.st_uid != 0 && status.st_uid != owner))
            return false;
        if ((status.st_mode & S_IWOTH) && !(status.st_mode & S_ISVTX))
            return false;
    }
    return true;
}

/* An installed tree that was moved has its prefix somewhere above `file`. */
static bool find_above(struct jb_file_path *guard, const char *file)
{
    struct stat status;
    if (stat(file, &status) != 0)
        return false;
    for (size_t length = strlen(file); length-- > 0;) {
        if (file[length] != '/')
            continue;
        int size = snprintf(guard->text, PATH_MAX, "%.*s/" JB_GUARD_IN_PREFIX, (int)length, file);
        if (size < PATH_MAX && is_trusted(*guard, length, status.st_uid))
            return true;
    }
    return false;
}

struct jb_file_path jb_guard_path(void)
{
    struct jb_file_path guard = {JB_INSTALLED_GUARD};
    const char *chosen = secure_getenv("JOULEBOUND_GUARD");
    if (chosen && *chosen) {
        snprintf(guard.text, sizeof guard.text, "%s", chosen);
        return guard;
    }
    struct jb_file_path code = own_file(), built = {JB_BUILT_GUARD}, moved;
    if (is_in_build_tree(code.text))
        return built;
    if (access(guard.text, X_OK) == 0)
        return guard;
    if (find_above(&moved, code.text))
        return moved;
    /*
     * A program elsewhere may have been linked with the build tree's static library. Once that
     * tree has been deleted, another user could make a folder of the same name.
     */
    return is_trusted(built, 0, geteuid()) ? built : guard;
}
