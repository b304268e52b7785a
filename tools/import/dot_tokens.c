#include "tools/import/dot_tokens.h"

#include "formats/limits.h"
#include "tools/import/ascii.h"

enum {
    MAX_PIECES = 4096, /* libcgraph copies the whole text again for each */
    MAX_RUN = 8000     /* libcgraph's scanner gives up on about twice as many bytes in one piece */
};

static int peek(struct dot_tokens *tokens)
{
    return tokens->status ? EOF : source_peek(tokens->source);
}

static int take(struct dot_tokens *tokens)
{
    int c = tokens->status ? EOF : source_take(tokens->source);
    tokens->offset += c != EOF;
    if (c == '\0')
        dot_tokens_stop(tokens, jb_fail(JB_ERROR_INVALID, "not valid DOT: it holds a zero byte"));
    return c;
}

int dot_tokens_stop(struct dot_tokens *tokens, int status)
{
    if (tokens->status == 0)
        tokens->status = source_check(tokens->source, tokens->line, status);
    return DOT_END;
}

static void refuse(struct dot_tokens *tokens, const char *cause)
{
    if (tokens->status == 0)
        dot_tokens_stop(tokens, jb_fail(JB_ERROR_INVALID, "%s", cause));
}

static void keep(struct dot_tokens *tokens, int c)
{
    if (tokens->text.count > JB_MAX_STRETCH)
        refuse(tokens, "a name or a value is longer than 1 MiB");
    else if (tokens->status == 0)
        dot_tokens_stop(tokens, LIST_APPEND(&tokens->text, (char)c));
}

static void insert(struct dot_tokens *tokens, size_t offset, const char *bytes)
{
    for (; *bytes && tokens->status == 0; bytes++)
        dot_tokens_stop(tokens,
                        LIST_APPEND(&tokens->insertions, ((struct dot_insertion){offset, *bytes})));
}

/* For where libcgraph's count of lines has parted from the file's. */
static void insert_line_directive(struct dot_tokens *tokens)
{
    char directive[DOT_LINE_DIRECTIVE_SIZE];
    snprintf(directive, sizeof directive, DOT_LINE_DIRECTIVE, tokens->source->line);
    insert(tokens, tokens->offset, directive);
}

static void skip_comment(struct dot_tokens *tokens)
{
    bool is_block = false;
    if (peek(tokens) == '#') /* at the start of a line, it could pass for a line directive */
        insert(tokens, tokens->offset, " ");
    if (take(tokens) == '/') {
        int second = take(tokens);
        is_block = second == '*';
        if (second != '/' && !is_block)
            refuse(tokens, "not valid DOT: put a name that holds \"/\" in double quotes");
    }
    size_t run = 0;
    for (int last = 0, c; (c = take(tokens)) != EOF; last = c) {
        if (is_block ? last == '*' && c == '/' : c == '\n') {
            if (!is_block && run >= MAX_RUN - 1)
                insert_line_directive(tokens);
            return;
        }
        run = c == '\n' ? 0 : run + 1;
        if (run % MAX_RUN == MAX_RUN - 1 && (c != '*' || !is_block))
            insert(tokens, tokens->offset, is_block ? "*//* " : "\n//");
        if (run > JB_MAX_STRETCH)
            refuse(tokens, "a comment is longer than 1 MiB");
    }
    if (is_block)
        refuse(tokens, "not valid DOT: the file ends inside a comment");
}

static void skip_blanks(struct dot_tokens *tokens)
{
    for (int c; is_space(c = peek(tokens)) || c == '#' || c == '/';) {
        if (is_space(c))
            take(tokens);
        else
            skip_comment(tokens);
    }
}

static void shield(struct dot_tokens *tokens)
{
    if (tokens->text.count == 0 && (peek(tokens) == '%' || peek(tokens) == DOT_SHIELD))
        insert(tokens, tokens->offset, (char[]){DOT_SHIELD, '\0'});
}

/*
 * Only newer versions of libcgraph count the line breaks in a string. So the first piece that it
 * gets has none, in case the string is out of place, and the line is set again after the last.
 */
static void read_string(struct dot_tokens *tokens)
{
    shield(tokens);
    size_t start = tokens->offset;
    bool has_line_break = false;
    size_t run = 0;
    for (int c; (c = take(tokens)) != '"';) {
        if (c == EOF) {
            refuse(tokens, "not valid DOT: a quote that opens here is never closed");
            return;
        }
        if (c == '\n' && !has_line_break && run < MAX_RUN)
            insert(tokens, start, "\"+\"");
        has_line_break |= c == '\n';
        int escaped = c == '\\' ? take(tokens) : 0;
        if (escaped != '"' && escaped != '\n')
            keep(tokens, c);
        if (escaped > 0 && escaped != '\n')
            keep(tokens, escaped);
        if (++run % MAX_RUN == 0)
            insert(tokens, tokens->offset, "\"+\"");
    }
    if (has_line_break)
        insert_line_directive(tokens);
}

static void read_html(struct dot_tokens *tokens)
{
    shield(tokens);
    for (size_t depth = 1; tokens->status == 0;) {
        int c = take(tokens);
        depth += (size_t)((c == '<') - (c == '>'));
        if (depth == 0)
            return;
        if (c == EOF)
            refuse(tokens, "not valid DOT: a \"<\" that opens here is never closed");
        keep(tokens, c);
    }
}

/* Pieces that are joined by "+" make one text. */
static void read_quoted(struct dot_tokens *tokens, int opener)
{
    for (int pieces = 1;; opener = take(tokens), pieces++) {
        if (pieces > MAX_PIECES)
            refuse(tokens, "a text is joined from more than 4096 pieces");
        else if (opener == '"')
            read_string(tokens);
        else if (opener == '<')
            read_html(tokens);
        else
            refuse(tokens, "not valid DOT: \"+\" may join only quoted texts");
        skip_blanks(tokens);
        if (peek(tokens) != '+')
            return;
        take(tokens);
        skip_blanks(tokens);
    }
}

static bool is_word_byte(int c)
{
    return is_letter(c) || is_digit(c) || c == '_' || c == '.' || c >= 0x80;
}

/* Graphviz splits 1e-3, 0,5 and 2a unless they are quoted, so they are given the quotes. */
static void read_word(struct dot_tokens *tokens, int first, bool is_value)
{
    bool is_number = is_digit(first) || first == '.' || first == '-';
    bool needs_quotes = false;
    size_t end = tokens->offset;
    int points = first == '.';
    keep(tokens, first);
    for (int last = first, c; (c = peek(tokens)) != EOF; last = c, end = tokens->offset) {
        bool may_extend = is_value && is_number;
        bool is_sign = may_extend && to_lower(last) == 'e' && (c == '-' || c == '+');
        if (!is_word_byte(c) && !is_sign && !(may_extend && c == ','))
            break;
        take(tokens);
        if (c == ',' && !is_digit(peek(tokens)))
            break; /* it parts two attributes, which the survey need not see */
        needs_quotes |= c == '.' ? !is_number || ++points > 1 : is_number && !is_digit(c);
        keep(tokens, c);
    }
    if (needs_quotes || tokens->text.count > MAX_RUN) {
        insert(tokens, tokens->start, "\"");
        for (size_t offset = tokens->start + MAX_RUN; offset < end; offset += MAX_RUN)
            insert(tokens, offset, "\"+\"");
        insert(tokens, end, "\"");
    }
}

static int read_token(struct dot_tokens *tokens)
{
    int c = take(tokens);
    if (c == EOF || tokens->status)
        return DOT_END;
    if (c == '"' || c == '<') {
        read_quoted(tokens, c);
        return DOT_QUOTED;
    }
    if (c == '-' && (peek(tokens) == '>' || peek(tokens) == '-')) {
        if (take(tokens) == '-')
            refuse(tokens, "the edge \"--\" has no direction; write \"->\"");
        return DOT_ARROW;
    }
    if (is_word_byte(c) || (c == '-' && (is_digit(peek(tokens)) || peek(tokens) == '.'))) {
        read_word(tokens, c, tokens->kind == '=');
        return DOT_WORD;
    }
    if (strchr("{}[]=;,:", c))
        return c;
    return dot_tokens_stop(tokens, jb_fail(JB_ERROR_INVALID,
                                           "not valid DOT: put a name or a value that holds \"%c\" "
                                           "in double quotes",
                                           c));
}

int dot_tokens_next(struct dot_tokens *tokens)
{
    tokens->line = tokens->source->line;
    skip_blanks(tokens);
    tokens->start = tokens->offset;
    tokens->line = tokens->source->line;
    tokens->text.count = 0;
    int kind = read_token(tokens);
    keep(tokens, '\0');
    skip_blanks(tokens);
    return tokens->kind = tokens->status ? DOT_END : kind;
}
