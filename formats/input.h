/* The one place that reads users' files. Every parser gets UTF-8 with no byte-order mark. */
#ifndef JB_FORMATS_INPUT_H
#define JB_FORMATS_INPUT_H

#include <iconv.h>
#include <stdio.h>

struct jb_input {
    const char *name; /* for messages */
    char *text;       /* the current chunk, which may end inside a character; not terminated */
    size_t length;    /* 0 at the end of the file */

    FILE *stream;
    const char *encoding; /* NULL if the file needs no conversion */
    iconv_t converter;
    char *raw; /* read, and not yet converted */
    size_t raw_length;
};

/*
 * "-" is standard input. Reads the first chunk, by which a caller can recognise the format before
 * it hands `input` to a parser. Close `input` after a failure too.
 */
int jb_input_open(struct jb_input *input, const char *path);

/* Replaces the current chunk with the next. The message of a failure does not name the file. */
int jb_input_advance(struct jb_input *input);

void jb_input_close(struct jb_input *input);

#endif
