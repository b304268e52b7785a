#include "formats/json_lexer.h"

#include "formats/limits.h"
#include "solver/base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <yajl/yajl_parse.h>

static inline void count_lines(struct jb_json_lexer *lexer, size_t end)
{
    const struct jb_input *input = lexer->input;
    while (lexer->counted < end && lexer->counted < input->length) {
        const char *from = input->text + lexer->counted;
        lexer->line += *from == '\n';
        const char *next = memchr(from + 1, '\n', input->length - lexer->counted - 1);
        lexer->counted = next ? (size_t)(next - input->text) : input->length;
    }
}

void jb_json_lexer_stop(struct jb_json_lexer *lexer, int status, const char *cause)
{
    lexer->status = status;
    snprintf(lexer->cause, sizeof lexer->cause, "%s", cause);
}

static bool make_room(struct jb_json_lexer *lexer, size_t length)
{
    struct jb_token_batch *batch = &lexer->batch;
    struct jb_queued_token *queue =
        jb_grow(batch->queue, &batch->queue_capacity, batch->queued + 1, sizeof *queue);
    batch->queue = queue ? queue : batch->queue;
    char *store = jb_grow(batch->text, &batch->text_capacity, batch->text_size + length + 1, 1);
    batch->text = store ? store : batch->text;
    if (!queue || !store)
        jb_json_lexer_stop(lexer, JB_ERROR_MEMORY, "out of memory");
    return queue && store;
}

static inline int push(void *context, enum jb_token_kind kind, const void *text, size_t length)
{
    struct jb_json_lexer *lexer = context;
    struct jb_token_batch *batch = &lexer->batch;
    bool has_room =
        batch->queued < batch->queue_capacity && batch->text_size + length < batch->text_capacity;
    if (!has_room && !make_room(lexer, length))
        return false;
    count_lines(lexer, yajl_get_bytes_consumed(lexer->parser));
    batch->queue[batch->queued++] =
        (struct jb_queued_token){kind, lexer->line, batch->text_size, length};
    *(char *)mempcpy(batch->text + batch->text_size, text, length) = '\0';
    batch->text_size += length + 1;
    return true;
}

static int on_null(void *context)
{
    return push(context, JB_TOKEN_NULL, "", 0);
}

static int on_bool(void *context, int value)
{
    const char *text = value ? "true" : "false";
    return push(context, JB_TOKEN_BOOL, text, strlen(text));
}

static int on_number(void *context, const char *text, size_t length)
{
    return push(context, JB_TOKEN_NUMBER, text, length);
}

static int on_string(void *context, const unsigned char *text, size_t length)
{
    return push(context, JB_TOKEN_STRING, text, length);
}

static int on_object(void *context)
{
    return push(context, JB_TOKEN_OBJECT, "", 0);
}

static int on_array(void *context)
{
    return push(context, JB_TOKEN_ARRAY, "", 0);
}

static int on_close(void *context)
{
    return push(context, JB_TOKEN_CLOSE, "", 0);
}

static const yajl_callbacks callbacks = {
    .yajl_null = on_null,
    .yajl_boolean = on_bool,
    .yajl_number = on_number,
    .yajl_string = on_string,
    .yajl_start_map = on_object,
    .yajl_map_key = on_string,
    .yajl_end_map = on_close,
    .yajl_start_array = on_array,
    .yajl_end_array = on_close,
};

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool follows_a_comma(const char *text, size_t position)
{
    while (position > 0 && strchr(" \t\r\n", text[position - 1]))
        position--;
    return position > 0 && text[position - 1] == ',';
}

static const char *hint_for_character(const char *text, size_t position)
{
    switch (text[position]) {
    case '}':
    case ']':
        return follows_a_comma(text, position) ? "; remove the comma after the last item" : NULL;
    case '`':
        return "; remove the Markdown fence around the JSON";
    case '\'':
        return "; put strings in double quotes";
    case '#':
    case '/':
        return "; JSON has no comments";
    default:
        return NULL;
    }
}

/* Names the slips that people and other programs make most. `end` is just past the fault. */
static const char *hint_at(const struct jb_input *input, size_t end)
{
    const char *text = input->text;
    for (size_t k = end > 0 ? end - 1 : 0; k <= end && k + 3 <= input->length; k++)
        if (memcmp(text + k, "NaN", 3) == 0 || memcmp(text + k, "Inf", 3) == 0)
            return "; a number must be finite";
    size_t first = end < input->length ? end : input->length;
    while (first > 0 && is_digit(text[first - 1]))
        first--;
    if (first >= 2 && first < input->length && is_digit(text[first]) && text[first - 1] == ',' &&
        is_digit(text[first - 2]))
        return "; write decimals with a point, not a comma";
    const char *hint = end > 0 && end <= input->length ? hint_for_character(text, end - 1) : NULL;
    return hint ? hint : "";
}

static void stop_at_syntax_error(struct jb_json_lexer *lexer)
{
    size_t end = yajl_get_bytes_consumed(lexer->parser);
    count_lines(lexer, end);
    unsigned char *message = yajl_get_error(lexer->parser, false, NULL, 0);
    const char *colon = message ? strchr((const char *)message, ':') : NULL;
    const char *cause = colon ? colon + 2 : "syntax error";
    size_t length = strcspn(cause, "\n");
    length -= length > 0 && cause[length - 1] == '.';
    lexer->status = JB_ERROR_INVALID;
    snprintf(lexer->cause, sizeof lexer->cause, "not valid JSON: %.*s%s", (int)length, cause,
             hint_at(lexer->input, end));
    yajl_free_error(lexer->parser, message);
}

void jb_json_lex_chunk(struct jb_json_lexer *lexer)
{
    const struct jb_input *input = lexer->input;
    lexer->counted = 0;
    if (input->length == 0) {
        lexer->has_ended = true;
        if (yajl_complete_parse(lexer->parser) == yajl_status_error)
            jb_json_lexer_stop(lexer, JB_ERROR_INVALID,
                               lexer->has_begun ? "not valid JSON: the file ends too early"
                                                : "the file is empty");
        return;
    }
    lexer->has_begun = true;
    yajl_status result =
        yajl_parse(lexer->parser, (const unsigned char *)input->text, input->length);
    if (result == yajl_status_error)
        stop_at_syntax_error(lexer);
    if (result != yajl_status_ok)
        return;
    count_lines(lexer, input->length);
    lexer->silent_bytes = lexer->batch.queued > 0 ? 0 : lexer->silent_bytes + input->length;
    /* yajl scans an unfinished value again for each chunk: a huge one would take quadratic time. */
    if (lexer->silent_bytes > JB_MAX_STRETCH)
        jb_json_lexer_stop(lexer, JB_ERROR_INVALID,
                           "a value or a blank stretch is longer than 1 MiB");
}

struct jb_json_lexer *jb_json_lexer_new(const struct jb_input *input)
{
    struct jb_json_lexer *lexer = calloc(1, sizeof *lexer);
    yajl_handle parser = lexer ? yajl_alloc(&callbacks, NULL, lexer) : NULL;
    if (!parser) {
        free(lexer);
        return NULL;
    }
    *lexer = (struct jb_json_lexer){.input = input, .parser = parser, .line = 1};
    /* The reader's own test of UTF-8 is stricter, and can name the key. */
    yajl_config(parser, yajl_dont_validate_strings, 1);
    return lexer;
}

void jb_token_batch_free(struct jb_token_batch *batch)
{
    free(batch->queue);
    free(batch->text);
}

void jb_json_lexer_free(struct jb_json_lexer *lexer)
{
    if (!lexer)
        return;
    yajl_free(lexer->parser);
    jb_token_batch_free(&lexer->batch);
    free(lexer);
}
