#include "tools/calibrate/store.h"

#include "formats/output.h"
#include "solver/base/error.h"

#include <errno.h>
#include <joulebound/files.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int store_prepare(const char *path, bool for_all_users)
{
    char folder[PATH_MAX];
    for (const char *end = path; (end = strchr(end + 1, '/'));) {
        snprintf(folder, sizeof folder, "%.*s", (int)(end - path), path);
        if (mkdir(folder, for_all_users ? 0755 : 0700) != 0 && access(folder, F_OK) != 0)
            return jb_fail(JB_ERROR_FILE, "cannot make the folder %s: %s", folder, strerror(errno));
    }
    return jb_output_probe(path);
}

/* Numbered as by `cp --backup=numbered`. */
static FILE *create_backup(char backup[PATH_MAX], const char *path)
{
    FILE *file = NULL;
    errno = EEXIST;
    for (int number = 1; !file && errno == EEXIST; number++) {
        if (snprintf(backup, PATH_MAX, "%s.~%d~", path, number) < PATH_MAX)
            file = fopen(backup, "wxe");
        else
            errno = ENAMETOOLONG;
    }
    return file;
}

static int back_up(const char *path, char backup[PATH_MAX])
{
    FILE *old = fopen(path, "re");
    FILE *copy = old ? create_backup(backup, path) : NULL;
    for (int byte; copy && (byte = getc(old)) != EOF;)
        putc(byte, copy);
    bool is_copied =
        copy && !ferror(old) && fflush(copy) == 0 && !ferror(copy) && fsync(fileno(copy)) == 0;
    int error = errno;
    if (old)
        fclose(old);
    if (copy)
        fclose(copy);
    if (copy && !is_copied)
        unlink(backup);
    return is_copied
               ? 0
               : jb_fail(JB_ERROR_FILE, "cannot keep a copy of %s, so it was not replaced: %s",
                         path, strerror(error));
}

int store_machine(const jb_machine *machine, const char *path, char backup[PATH_MAX])
{
    backup[0] = '\0';
    struct stat file;
    int status = stat(path, &file) == 0 && S_ISREG(file.st_mode) ? back_up(path, backup) : 0;
    return status ? status : jb_machine_save(machine, path);
}
