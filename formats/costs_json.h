/* The file of learned costs. It holds measurements, not fits, so that writers can merge them. */
#ifndef JB_FORMATS_COSTS_JSON_H
#define JB_FORMATS_COSTS_JSON_H

#include "formats/json_writer.h"

#include <stddef.h>

struct jb_sample {
    double size; /* 0 if the tasks have none */
    double speed;
    double seconds;
};

typedef int (*jb_sample_fn)(void *arg, const char *kind, struct jb_sample sample);

/* Calls `take` in the file's order. `is_foreign` tells of another format or a newer version. */
int jb_costs_read(const char *path, jb_sample_fn take, void *arg, bool *is_foreign);

void jb_costs_write_begin(struct jb_json_writer *writer);
void jb_costs_write_kind(struct jb_json_writer *writer, const char *kind,
                         const struct jb_sample *samples, size_t count);
void jb_costs_write_end(struct jb_json_writer *writer);

/* Size from 0, speed in (0, 1], seconds above 0. */
int jb_sample_check(struct jb_sample sample);

#endif
