/* Turns yajl's callbacks for one chunk into a batch of tokens, each with its line. */
#ifndef JB_FORMATS_JSON_LEXER_H
#define JB_FORMATS_JSON_LEXER_H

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

struct jb_queued_token {
    enum jb_token_kind kind;
    size_t line;
    size_t offset;
    size_t length;
};

struct jb_token_batch {
    struct jb_queued_token *queue;
    size_t queued;
    size_t queue_capacity;
    char *text;
    size_t text_size;
    size_t text_capacity;
};

struct jb_json_lexer {
    const struct jb_input *input;
    struct yajl_handle_t *parser;
    struct jb_token_batch batch;
    size_t line;
    size_t counted;      /* bytes of the chunk whose newlines are in `line` */
    size_t silent_bytes; /* since the last chunk that held a token */
    bool has_begun;
    bool has_ended;
    int status;
    char cause[200];
};

/* NULL if memory is short. */
struct jb_json_lexer *jb_json_lexer_new(const struct jb_input *input);
void jb_json_lexer_free(struct jb_json_lexer *lexer);
void jb_token_batch_free(struct jb_token_batch *batch);

/* Adds the input's current chunk to `batch`. Leaves jb_last_error() alone, so any thread will do.
 */
void jb_json_lex_chunk(struct jb_json_lexer *lexer);
void jb_json_lexer_stop(struct jb_json_lexer *lexer, int status, const char *cause);

#endif
