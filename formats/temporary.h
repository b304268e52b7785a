/* The file that is written beside its target, and then renamed to it. */
#ifndef JB_FORMATS_TEMPORARY_H
#define JB_FORMATS_TEMPORARY_H

#include <sys/types.h>

struct jb_temporary {
    char *path;     /* NULL while there is no file */
    int descriptor; /* for writing; holds the lock that marks the writer as alive */
};

/* The path of `name` in the folder that holds `path`. NULL for lack of memory. */
char *jb_path_beside(const char *path, const char *name);

/* Also removes what killed writers left in that folder. No file, and errno, on failure. */
struct jb_temporary jb_temporary_create(const char *target, mode_t mode);

/* Returns 0, or -1 with errno. */
int jb_temporary_rename(const struct jb_temporary *temporary, const char *target);

/* Removes the file, unless it was renamed. */
void jb_temporary_close(struct jb_temporary *temporary);

#endif
