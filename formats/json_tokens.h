/* Gives out a file's tokens one by one. On a large file, a helper lexes the next chunk meanwhile.
 */
#ifndef JB_FORMATS_JSON_TOKENS_H
#define JB_FORMATS_JSON_TOKENS_H

#include "formats/json_lexer.h"

struct jb_token {
    enum jb_token_kind kind;
    size_t line;
    const char *text; /* terminated; valid until the next token */
    size_t length;
};

struct jb_json_tokens {
    struct jb_input *input;
    struct jb_token_batch batch;
    size_t taken;
    struct jb_json_lexer *lexer; /* sound to read once the tokens have run out */
    struct jb_team *team;
    bool is_lexing_ahead; /* the lexer and the input's chunk are then the team's */
};

/* Close `tokens` after a failure too. */
int jb_json_tokens_open(struct jb_json_tokens *tokens, struct jb_input *input);
void jb_json_tokens_close(struct jb_json_tokens *tokens);

/* False if no token is left. */
bool jb_json_tokens_refill(struct jb_json_tokens *tokens);

static inline struct jb_token jb_json_tokens_next(struct jb_json_tokens *tokens)
{
    const struct jb_json_lexer *lexer = tokens->lexer;
    if (tokens->taken == tokens->batch.queued && !jb_json_tokens_refill(tokens))
        return (struct jb_token){lexer->status ? JB_TOKEN_ERROR : JB_TOKEN_END, lexer->line,
                                 lexer->cause, 0};
    const struct jb_queued_token *token = &tokens->batch.queue[tokens->taken++];
    return (struct jb_token){token->kind, token->line, tokens->batch.text + token->offset,
                             token->length};
}

#endif
