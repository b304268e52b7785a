#ifndef JB_RUNTIME_FREQUENCY_GUARD_PATH_H
#define JB_RUNTIME_FREQUENCY_GUARD_PATH_H

#include <limits.h>

struct jb_file_path {
    char text[PATH_MAX];
};

/* The guard that belongs with this copy of the library. It may not exist. */
struct jb_file_path jb_guard_path(void);

#endif
