/* A working folder of a test program's own, so that no developer's files are read or written. */
#ifndef JB_TESTS_COSTS_SCRATCH_H
#define JB_TESTS_COSTS_SCRATCH_H

/* A cmocka setup and its teardown. The folder is also HOME, and holds the default store. */
int scratch_enter(void **state);
int scratch_leave(void **state);

#endif
