/* The inside of a writer, for the two files that make it up. */
#ifndef JB_FORMATS_JSON_WRITER_STATE_H
#define JB_FORMATS_JSON_WRITER_STATE_H

#include "formats/output.h"

#include <stdbool.h>

enum {
    JB_JSON_MAX_DEPTH = 16,
    JB_JSON_BUFFER_SIZE = 1 << 18
};

struct jb_json_container {
    char closer;
    bool is_inline;
    bool has_members;
};

struct jb_json_writer {
    const struct jb_output *output; /* locked; without one, a full buffer is a failure */
    int status;
    int depth;
    struct jb_json_container open[JB_JSON_MAX_DEPTH];
    size_t used;
    char buffer[JB_JSON_BUFFER_SIZE];
};

void jb_json_flush(struct jb_json_writer *writer);

#endif
