/* Reads option structs that an older or a newer header laid out. */
#ifndef JB_SOLVER_BASE_OPTIONS_H
#define JB_SOLVER_BASE_OPTIONS_H

#include <stddef.h>

/*
 * Fills `known` from `given`, which may be NULL, with 0 for what is missing. Fields that this
 * library does not know must be 0. `macro` names the struct in messages, as "JB_TASK" does.
 */
int jb_options_read(void *known, size_t known_size, const void *given, const char *macro);

#endif
