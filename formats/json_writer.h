/*
 * Writes JSON as a stream. `key` is NULL for an item of an array. Errors are kept in the writer
 * and come out of jb_json_save(), so the calls need no checks.
 */
#ifndef JB_FORMATS_JSON_WRITER_H
#define JB_FORMATS_JSON_WRITER_H

#include <stdbool.h>
#include <stdint.h>

struct jb_json_writer;

enum jb_json_layout {
    JB_JSON_LINES, /* a line for each member */
    JB_JSON_INLINE /* one line, with all that it holds */
};

/* Writes one value, and returns 0 or a jb_status. */
typedef int (*jb_json_write_fn)(struct jb_json_writer *writer, const void *subject);

/* Replaces `path` atomically with what `write` writes; see formats/output.h. */
int jb_json_save(const char *path, jb_json_write_fn write, const void *subject);

/* Opens an object and writes its `format` and `version`. */
void jb_json_begin_document(struct jb_json_writer *writer, const char *key, const char *format,
                            int version);
void jb_json_begin_object(struct jb_json_writer *writer, const char *key,
                          enum jb_json_layout layout);
void jb_json_begin_array(struct jb_json_writer *writer, const char *key,
                         enum jb_json_layout layout);
/* Closes the innermost document, object or array. */
void jb_json_end(struct jb_json_writer *writer);

/* Writes one value. It may be called on any thread, in any order, and more than once. */
typedef void (*jb_json_item_fn)(struct jb_json_writer *writer, const void *subject, uint32_t index);

/* Fills the array that was just begun. Threads share a long one, and the bytes are the same. */
void jb_json_items(struct jb_json_writer *writer, uint32_t count, jb_json_item_fn write_item,
                   const void *subject);

/* Reads back exactly; whole numbers have no point. What is not finite is written as null. */
void jb_json_number(struct jb_json_writer *writer, const char *key, double value);
/* The same, but leaves the key out if `value` is 0, or if it is not finite. */
void jb_json_nonzero(struct jb_json_writer *writer, const char *key, double value);
void jb_json_finite(struct jb_json_writer *writer, const char *key, double value);

/* NULL is written as null, and a byte that is not UTF-8 as U+FFFD. */
void jb_json_string(struct jb_json_writer *writer, const char *key, const char *text);
void jb_json_bool(struct jb_json_writer *writer, const char *key, bool value);

#endif
