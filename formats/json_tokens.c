#include "formats/json_tokens.h"

#include "formats/limits.h"
#include "solver/base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <yajl/yajl_parse.h>

static inline void count_lines(struct jb_json_tokens *tokens, size_t end)
{
    const struct jb_input *input = tokens->input;
    while (tokens->counted < end && tokens->counted < input->length) {
        const char *from = input->text + tokens->counted;
        tokens->line += *from == '\n';
        const char *next = memchr(from + 1, '\n', input->length - tokens->counted - 1);
        tokens->counted = next ? (size_t)(next - input->text) : input->length;
    }
}

static void stop(struct jb_json_tokens *tokens, int status, const char *cause)
{
    tokens->status = status;
    snprintf(tokens->cause, sizeof tokens->cause, "%s", cause);
}

static bool make_room(struct jb_json_tokens *tokens, size_t length)
{
    struct jb_queued_token *queue =
        jb_grow(tokens->queue, &tokens->queue_capacity, tokens->queued + 1, sizeof *queue);
    tokens->queue = queue ? queue : tokens->queue;
    char *store = jb_grow(tokens->text, &tokens->text_capacity, tokens->text_size + length + 1, 1);
    tokens->text = store ? store : tokens->text;
    if (!queue || !store)
        stop(tokens, JB_ERROR_MEMORY, "out of memory");
    return queue && store;
}

static inline int push(void *context, enum jb_token_kind kind, const void *text, size_t length)
{
    struct jb_json_tokens *tokens = context;
    bool has_room = tokens->queued < tokens->queue_capacity &&
                    tokens->text_size + length < tokens->text_capacity;
    if (!has_room && !make_room(tokens, length))
        return false;
    count_lines(tokens, yajl_get_bytes_consumed(tokens->parser));
    tokens->queue[tokens->queued++] =
        (struct jb_queued_token){kind, tokens->line, tokens->text_size, length};
    *(char *)mempcpy(tokens->text + tokens->text_size, text, length) = '\0';
    tokens->text_size += length + 1;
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

static void stop_at_syntax_error(struct jb_json_tokens *tokens)
{
    size_t end = yajl_get_bytes_consumed(tokens->parser);
    count_lines(tokens, end);
    unsigned char *message = yajl_get_error(tokens->parser, false, NULL, 0);
    const char *colon = message ? strchr((const char *)message, ':') : NULL;
    const char *cause = colon ? colon + 2 : "syntax error";
    size_t length = strcspn(cause, "\n");
    length -= length > 0 && cause[length - 1] == '.';
    tokens->status = JB_ERROR_INVALID;
    snprintf(tokens->cause, sizeof tokens->cause, "not valid JSON: %.*s%s", (int)length, cause,
             hint_at(tokens->input, end));
    yajl_free_error(tokens->parser, message);
}

static void parse_chunk(struct jb_json_tokens *tokens)
{
    struct jb_input *input = tokens->input;
    tokens->queued = tokens->taken = tokens->text_size = tokens->counted = 0;
    int status = tokens->has_begun ? jb_input_advance(input) : 0;
    if (status) {
        stop(tokens, status, jb_last_error());
        return;
    }
    if (input->length == 0) {
        tokens->has_ended = true;
        if (yajl_complete_parse(tokens->parser) == yajl_status_error)
            stop(tokens, JB_ERROR_INVALID,
                 tokens->has_begun ? "not valid JSON: the file ends too early"
                                   : "the file is empty");
        return;
    }
    tokens->has_begun = true;
    yajl_status result =
        yajl_parse(tokens->parser, (const unsigned char *)input->text, input->length);
    if (result == yajl_status_error)
        stop_at_syntax_error(tokens);
    if (result != yajl_status_ok)
        return;
    count_lines(tokens, input->length);
    tokens->silent_bytes = tokens->queued > 0 ? 0 : tokens->silent_bytes + input->length;
    /* yajl scans an unfinished value again for each chunk: a huge one would take quadratic time. */
    if (tokens->silent_bytes > JB_MAX_STRETCH)
        stop(tokens, JB_ERROR_INVALID, "a value or a blank stretch is longer than 1 MiB");
}

int jb_json_tokens_open(struct jb_json_tokens *tokens, struct jb_input *input)
{
    *tokens = (struct jb_json_tokens){.input = input, .line = 1};
    tokens->parser = yajl_alloc(&callbacks, NULL, tokens);
    if (!tokens->parser)
        return jb_out_of_memory();
    /* The reader's own test of UTF-8 is stricter, and can name the key. */
    yajl_config(tokens->parser, yajl_dont_validate_strings, 1);
    return 0;
}

bool jb_json_tokens_refill(struct jb_json_tokens *tokens)
{
    while (tokens->taken == tokens->queued && !tokens->status && !tokens->has_ended)
        parse_chunk(tokens);
    return tokens->taken < tokens->queued;
}

void jb_json_tokens_close(struct jb_json_tokens *tokens)
{
    if (tokens->parser)
        yajl_free(tokens->parser);
    free(tokens->queue);
    free(tokens->text);
}
