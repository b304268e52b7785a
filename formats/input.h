/* The one place that reads users' files. Every parser gets UTF-8 with no byte-order mark. */
#ifndef JB_FORMATS_INPUT_H
#define JB_FORMATS_INPUT_H

#include "formats/decoder.h"

#include <stdio.h>

struct jb_input_options {
    const char *encoding; /* of a file that turns out not to be Unicode; may be NULL */
    jb_log_fn log;
    void *log_arg;
};

struct jb_input {
    const char *name; /* for messages */
    char *text;       /* the current chunk; not terminated */
    size_t length;    /* 0 at the end of the file */

    struct jb_input_options options;
    FILE *stream;
    FILE *replay; /* what a pipe gave between a mark and the rewind; read before `stream` */
    int64_t size; /* -1 for a pipe whose end has not been seen */
    int64_t bytes_read;
    struct jb_decoder decoder;
    bool has_warned;
    struct jb_input_mark *mark;
};

/*
 * "-" is standard input, and `options` may be NULL. Reads the first chunk, by which a caller can
 * recognise the format before it hands `input` to a parser. Close `input` after a failure too.
 */
int jb_input_open(struct jb_input *input, const char *path, const struct jb_input_options *options);

/* Replaces the current chunk with the next. The message of a failure does not name the file. */
int jb_input_advance(struct jb_input *input);

/* Whether the file could hold more tasks than the limit, if each takes at least `task_size` bytes.
 */
bool jb_input_may_be_large(const struct jb_input *input, int64_t task_size);

/* Lets one jb_input_rewind() return to the current chunk. A pipe is copied to a temporary file. */
int jb_input_mark(struct jb_input *input);
int jb_input_rewind(struct jb_input *input);

void jb_input_close(struct jb_input *input);

#endif
