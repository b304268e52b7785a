#include "formats/json_writer.h"

#include "formats/json_writer_state.h"
#include "formats/number.h"
#include "formats/output.h"
#include "formats/text.h"
#include "solver/base/error.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

void jb_json_flush(struct jb_json_writer *writer)
{
    if (writer->output)
        fwrite(writer->buffer, 1, writer->used, writer->output->stream);
    else
        writer->status = JB_ERROR_MEMORY;
    writer->used = 0;
}

/* Where the next `size` bytes can go. */
static inline char *room_for(struct jb_json_writer *writer, size_t size)
{
    if (size > JB_JSON_BUFFER_SIZE - writer->used)
        jb_json_flush(writer);
    return writer->buffer + writer->used;
}

static inline void put_bytes(struct jb_json_writer *writer, const char *bytes, size_t size)
{
    memcpy(room_for(writer, size), bytes, size);
    writer->used += size;
}

static inline void put(struct jb_json_writer *writer, const char *text)
{
    put_bytes(writer, text, strlen(text));
}

/* Returns how many bytes of `text` it has dealt with. */
static size_t put_special(struct jb_json_writer *writer, const char *text)
{
    size_t length = jb_utf8_length(text);
    unsigned char last = (unsigned char)text[length > 0 ? length - 1 : 0];
    /* A terminal would obey the control characters that start with 0xc2 too. */
    bool is_control = length == 1 ? last < ' ' || last == 0x7f : *text == '\xc2' && last < 0xa0;
    if (length == 0) {
        put(writer, JB_REPLACEMENT_CHARACTER);
    } else if (is_control) {
        char escape[sizeof "\\u0000"];
        snprintf(escape, sizeof escape, "\\u%04x", last);
        put(writer, escape);
    } else {
        put_bytes(writer, "\\", *text == '"' || *text == '\\');
        put_bytes(writer, text, length);
    }
    return length > 0 ? length : 1;
}

static bool is_plain(char c)
{
    return c >= ' ' && c < 0x7f && c != '"' && c != '\\';
}

static void put_quoted(struct jb_json_writer *writer, const char *text)
{
    const size_t stride = 64;
    put(writer, "\"");
    while (*text) {
        char *room = room_for(writer, stride);
        size_t count = 0;
        for (; count < stride && is_plain(text[count]); count++)
            room[count] = text[count];
        writer->used += count;
        text += count > 0 ? count : put_special(writer, text);
    }
    put(writer, "\"");
}

static void start_line(struct jb_json_writer *writer)
{
    put(writer, "\n");
    for (int k = 0; k < writer->depth; k++)
        put(writer, "  ");
}

static void start_value(struct jb_json_writer *writer, const char *key)
{
    if (writer->depth == 0)
        return;
    struct jb_json_container *container = &writer->open[writer->depth - 1];
    if (container->has_members && container->is_inline)
        put(writer, ", ");
    else if (container->has_members)
        put(writer, ",");
    container->has_members = true;
    if (!container->is_inline)
        start_line(writer);
    if (key) {
        put_quoted(writer, key);
        put(writer, ": ");
    }
}

static void begin(struct jb_json_writer *writer, const char *key, enum jb_json_layout layout,
                  const char *brackets)
{
    assert(writer->depth < JB_JSON_MAX_DEPTH);
    start_value(writer, key);
    put_bytes(writer, brackets, 1);
    bool inside_a_line = writer->depth > 0 && writer->open[writer->depth - 1].is_inline;
    writer->open[writer->depth++] = (struct jb_json_container){
        .closer = brackets[1], .is_inline = inside_a_line || layout == JB_JSON_INLINE};
}

void jb_json_begin_object(struct jb_json_writer *writer, const char *key,
                          enum jb_json_layout layout)
{
    begin(writer, key, layout, "{}");
}

void jb_json_begin_array(struct jb_json_writer *writer, const char *key, enum jb_json_layout layout)
{
    begin(writer, key, layout, "[]");
}

void jb_json_begin_document(struct jb_json_writer *writer, const char *key, const char *format,
                            int version)
{
    jb_json_begin_object(writer, key, JB_JSON_LINES);
    jb_json_string(writer, "format", format);
    jb_json_number(writer, "version", version);
}

void jb_json_end(struct jb_json_writer *writer)
{
    assert(writer->depth > 0);
    const struct jb_json_container *container = &writer->open[--writer->depth];
    if (container->has_members && !container->is_inline)
        start_line(writer);
    put_bytes(writer, &container->closer, 1);
}

void jb_json_number(struct jb_json_writer *writer, const char *key, double value)
{
    start_value(writer, key);
    if (isfinite(value)) {
        char *room = room_for(writer, JB_NUMBER_SIZE);
        writer->used += jb_format_number(room, value);
    } else {
        put(writer, "null");
    }
}

void jb_json_nonzero(struct jb_json_writer *writer, const char *key, double value)
{
    if (value != 0)
        jb_json_number(writer, key, value);
}

void jb_json_finite(struct jb_json_writer *writer, const char *key, double value)
{
    if (isfinite(value))
        jb_json_number(writer, key, value);
}

void jb_json_string(struct jb_json_writer *writer, const char *key, const char *text)
{
    if (text && strlen(text) > JB_MAX_TEXT)
        writer->status =
            jb_fail(JB_ERROR_INVALID, "cannot save \"%.40s...\": a text may have at most %d bytes",
                    text, JB_MAX_TEXT);
    start_value(writer, key);
    if (text)
        put_quoted(writer, text);
    else
        put(writer, "null");
}

void jb_json_bool(struct jb_json_writer *writer, const char *key, bool value)
{
    start_value(writer, key);
    put(writer, value ? "true" : "false");
}

int jb_json_save(const char *path, jb_json_write_fn write, const void *subject)
{
    struct jb_json_writer *writer = calloc(1, sizeof *writer);
    if (!writer)
        return jb_out_of_memory();
    struct jb_output output;
    int status = jb_output_open(&output, path);
    if (status == 0) {
        writer->output = &output;
        /* What stdio held at a fork() would be written again when the child exits. */
        if (output.temporary.path)
            setvbuf(output.stream, NULL, _IONBF, 0);
        flockfile(output.stream);
        status = write(writer, subject);
        put(writer, "\n");
        if (status == 0)
            jb_json_flush(writer);
        funlockfile(output.stream);
        status = jb_output_close(&output, status ? status : writer->status);
    }
    free(writer);
    return status;
}
