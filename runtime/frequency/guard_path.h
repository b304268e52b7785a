#ifndef JB_RUNTIME_FREQUENCY_GUARD_PATH_H
#define JB_RUNTIME_FREQUENCY_GUARD_PATH_H

/* The guard that belongs with this copy of the library. It may not exist. */
const char *jb_guard_path(void);

#endif
