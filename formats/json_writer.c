#include "formats/json_writer.h"

#include "formats/number.h"
#include "formats/output.h"
#include "formats/text.h"
#include "solver/base/error.h"

#include <assert.h>
#include <math.h>
#include <string.h>

enum {
    MAX_DEPTH = 16
};

struct container {
    char closer;
    bool is_inline;
    bool has_members;
};

struct jb_json_writer {
    FILE *stream; /* locked by jb_json_save() */
    int status;
    int depth;
    struct container open[MAX_DEPTH];
};

static void put(struct jb_json_writer *writer, const char *text)
{
    for (; *text; text++)
        putc_unlocked(*text, writer->stream);
}

static void put_quoted(struct jb_json_writer *writer, const char *text)
{
    putc_unlocked('"', writer->stream);
    while (*text) {
        unsigned char byte = (unsigned char)*text;
        size_t length = byte < 0x80 ? 1 : jb_utf8_length(text);
        if (byte == '"' || byte == '\\')
            putc_unlocked('\\', writer->stream);
        if (length == 0)
            put(writer, JB_REPLACEMENT_CHARACTER);
        else if (byte < ' ' || byte == 0x7f)
            fprintf(writer->stream, "\\u%04x", byte);
        else if (byte == 0xc2 && (unsigned char)text[1] < 0xa0) /* a terminal would obey these */
            fprintf(writer->stream, "\\u%04x", (unsigned char)text[1]);
        else
            for (size_t k = 0; k < length; k++)
                putc_unlocked(text[k], writer->stream);
        text += length > 0 ? length : 1;
    }
    putc_unlocked('"', writer->stream);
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
    struct container *container = &writer->open[writer->depth - 1];
    if (container->has_members)
        put(writer, container->is_inline ? ", " : ",");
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
    assert(writer->depth < MAX_DEPTH);
    start_value(writer, key);
    putc_unlocked(brackets[0], writer->stream);
    bool inside_a_line = writer->depth > 0 && writer->open[writer->depth - 1].is_inline;
    writer->open[writer->depth++] = (struct container){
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
    const struct container *container = &writer->open[--writer->depth];
    if (container->has_members && !container->is_inline)
        start_line(writer);
    putc_unlocked(container->closer, writer->stream);
}

void jb_json_number(struct jb_json_writer *writer, const char *key, double value)
{
    char text[JB_NUMBER_SIZE] = "null";
    if (isfinite(value))
        jb_format_number(text, value);
    start_value(writer, key);
    put(writer, text);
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
    struct jb_output output;
    int status = jb_output_open(&output, path);
    if (status)
        return status;
    struct jb_json_writer writer = {.stream = output.stream};
    flockfile(writer.stream);
    status = write(&writer, subject);
    if (status == 0)
        put(&writer, "\n");
    funlockfile(writer.stream);
    return jb_output_close(&output, status ? status : writer.status);
}
