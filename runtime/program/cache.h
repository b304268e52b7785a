/* The programs of the plans that a runtime ran last. */
#ifndef JB_RUNTIME_PROGRAM_CACHE_H
#define JB_RUNTIME_PROGRAM_CACHE_H

#include "runtime/program/program.h"

enum {
    JB_CACHED_PROGRAMS = 16
};

/* Start from {0}. A program holds its plan, so no other plan can turn up at that address. */
struct jb_program_cache {
    struct jb_program *programs[JB_CACHED_PROGRAMS]; /* the latest first */
    size_t count;
    bool is_latest_new; /* it was compiled, not found */
};

/* Finds or compiles the program, which is borrowed until the next call. */
int jb_program_cache_get(struct jb_program_cache *cache, struct jb_program **program,
                         const jb_plan *plan);
void jb_program_cache_free(struct jb_program_cache *cache);

#endif
