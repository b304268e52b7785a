/* Turns yajl's callbacks into tokens that are asked for one by one, each with its line. */
#ifndef JB_FORMATS_JSON_TOKENS_H
#define JB_FORMATS_JSON_TOKENS_H

#include "formats/input.h"

#include <stdbool.h>

enum jb_token_kind {
    JB_TOKEN_NULL,
    JB_TOKEN_BOOL,
    JB_TOKEN_NUMBER,
    JB_TOKEN_STRING, /* keys too */
    JB_TOKEN_OBJECT,
    JB_TOKEN_ARRAY,
    JB_TOKEN_CLOSE,
    JB_TOKEN_END,  /* of the file */
    JB_TOKEN_ERROR /* `text` is the cause; nothing follows */
};

struct jb_token {
    enum jb_token_kind kind;
    size_t line;
    const char *text; /* terminated; valid until the next token */
    size_t length;
};

struct jb_queued_token {
    enum jb_token_kind kind;
    size_t line;
    size_t offset;
    size_t length;
};

/* Must stay where it is while open. */
struct jb_json_tokens {
    struct jb_input *input;
    struct yajl_handle_t *parser;
    struct jb_queued_token *queue; /* those of the current chunk */
    size_t queued;
    size_t taken;
    size_t queue_capacity;
    char *text;
    size_t text_size;
    size_t text_capacity;
    size_t line;
    size_t counted;      /* bytes of the chunk whose newlines are in `line` */
    size_t silent_bytes; /* since the last chunk that held a token */
    bool has_begun;
    bool has_ended;
    int status;
    char cause[200];
};

/* Close `tokens` after a failure too. */
int jb_json_tokens_open(struct jb_json_tokens *tokens, struct jb_input *input);
void jb_json_tokens_close(struct jb_json_tokens *tokens);

/* False if no token is left. */
bool jb_json_tokens_refill(struct jb_json_tokens *tokens);

static inline struct jb_token jb_json_tokens_next(struct jb_json_tokens *tokens)
{
    if (tokens->taken == tokens->queued && !jb_json_tokens_refill(tokens))
        return (struct jb_token){tokens->status ? JB_TOKEN_ERROR : JB_TOKEN_END, tokens->line,
                                 tokens->cause, 0};
    const struct jb_queued_token *token = &tokens->queue[tokens->taken++];
    return (struct jb_token){token->kind, token->line, tokens->text + token->offset, token->length};
}

#endif
