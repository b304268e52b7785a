/* A file that is being imported: its text, and the messages that point into it. */
#ifndef JB_TOOLS_IMPORT_SOURCE_H
#define JB_TOOLS_IMPORT_SOURCE_H

#include "formats/input.h"
#include "solver/base/error.h"
#include "tools/import/import.h"

struct source {
    struct jb_input input;
    struct import_options options;
    size_t position; /* of the next byte, in the current chunk */
    size_t line;     /* of that byte */
    int status;      /* of reading */
    char cause[200];
    bool has_warned_of_comma;
};

/* `options` may be NULL. Close `source` after a failure too. */
int source_open(struct source *source, const char *path, const struct import_options *options);
void source_close(struct source *source);

/* Returns to the start, where jb_input_mark() was called. */
int source_rewind(struct source *source);

/* False at the end of the file, or with a fault in `status`. */
bool source_refill(struct source *source);

/* The next byte, or EOF. */
static inline int source_peek(struct source *source)
{
    if (source->position == source->input.length && !source_refill(source))
        return EOF;
    return (unsigned char)source->input.text[source->position];
}

/* The same, and moves past it. Every kind of line end comes as one '\n'. */
static inline int source_take(struct source *source)
{
    int byte = source_peek(source);
    source->position += byte != EOF;
    if (byte != '\r' && byte != '\n')
        return byte;
    source->position += byte == '\r' && source_peek(source) == '\n';
    source->line++;
    return '\n';
}

/* Puts the file and the line, unless that is 0, before the last error. */
void source_locate(const struct source *source, size_t line);

#define source_fail(source, line, ...)                                                             \
    (jb_set_error(__VA_ARGS__), source_locate(source, line), (int)JB_ERROR_INVALID)

/* Returns `status`, and locates it if it is a failure. */
static inline int source_check(const struct source *source, size_t line, int status)
{
    if (status)
        source_locate(source, line);
    return status;
}

void source_warn(const struct source *source, size_t line, const char *format, ...) JB_PRINTF(3);

#endif
