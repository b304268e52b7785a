#include "formats/json_tokens.h"

#include "solver/base/error.h"
#include "solver/base/team.h"

enum {
    FEWEST_SHARED_BYTES = 16 * JB_RAW_SIZE
};

/* False if there is no more to lex. */
static bool fetch_chunk(struct jb_json_tokens *tokens)
{
    struct jb_json_lexer *lexer = tokens->lexer;
    if (lexer->status || lexer->has_ended)
        return false;
    /* The reader may be holding the message of an earlier fault, and that is the one to report. */
    char earlier[JB_MESSAGE_SIZE];
    snprintf(earlier, sizeof earlier, "%s", jb_last_error());
    int status = lexer->has_begun ? jb_input_advance(tokens->input) : 0;
    if (status)
        jb_json_lexer_stop(lexer, status, jb_last_error());
    jb_set_error("%s", earlier);
    return status == 0;
}

static void lex(void *lexer, struct jb_part part)
{
    (void)part;
    jb_json_lex_chunk(lexer);
}

static void take_batch(struct jb_json_tokens *tokens)
{
    struct jb_token_batch spent = tokens->batch;
    spent.queued = spent.text_size = tokens->taken = 0;
    tokens->batch = tokens->lexer->batch;
    tokens->lexer->batch = spent;
}

int jb_json_tokens_open(struct jb_json_tokens *tokens, struct jb_input *input)
{
    /* A pipe has no size. Reading ahead in one could wait for text that is not needed. */
    *tokens =
        (struct jb_json_tokens){.input = input,
                                .lexer = jb_json_lexer_new(input),
                                .team = input->size >= FEWEST_SHARED_BYTES ? jb_team_new(0) : NULL};
    return tokens->lexer ? 0 : jb_out_of_memory();
}

bool jb_json_tokens_refill(struct jb_json_tokens *tokens)
{
    while (tokens->taken == tokens->batch.queued) {
        if (tokens->is_lexing_ahead)
            jb_team_finish(tokens->team);
        else if (fetch_chunk(tokens))
            jb_json_lex_chunk(tokens->lexer);
        else
            return false;
        take_batch(tokens);
        tokens->is_lexing_ahead = tokens->team && fetch_chunk(tokens);
        if (tokens->is_lexing_ahead)
            jb_team_begin(tokens->team,
                          (struct jb_loop){.count = 1, .work = lex, .arg = tokens->lexer});
    }
    return true;
}

void jb_json_tokens_close(struct jb_json_tokens *tokens)
{
    if (tokens->is_lexing_ahead)
        jb_team_finish(tokens->team);
    jb_team_free(tokens->team);
    jb_json_lexer_free(tokens->lexer);
    jb_token_batch_free(&tokens->batch);
}
