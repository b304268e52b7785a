/* The words of a DOT file, for the survey that precedes libcgraph. */
#ifndef JB_TOOLS_IMPORT_DOT_TOKENS_H
#define JB_TOOLS_IMPORT_DOT_TOKENS_H

#include "tools/import/list.h"
#include "tools/import/source.h"

/* libcgraph renames whatever starts with '%'. Such a text gets this byte before it, and loses it.
 */
#define DOT_SHIELD '\x01'

/* Sets libcgraph's line, as cpp would. Graphviz 13 has no function for that. */
#define DOT_LINE_DIRECTIVE "\n# %zu\n"

enum {
    DOT_LINE_DIRECTIVE_SIZE = sizeof "\n# 18446744073709551615\n"
};

/* Punctuation is its own kind. */
enum {
    DOT_END = 0, /* of the file, or at a fault */
    DOT_WORD = 256,
    DOT_QUOTED,
    DOT_ARROW
};

/* A byte that libcgraph is to get before the file's byte at `offset`. */
struct dot_insertion {
    size_t offset;
    char byte;
};

struct dot_tokens {
    struct source *source;
    int status;
    size_t offset; /* counts the results of source_take() */
    LIST_OF(struct dot_insertion) insertions;

    int kind;
    size_t start; /* its offset */
    size_t line;
    LIST_OF(char) text; /* terminated */
};

/* Returns the next token's kind. Also moves past the blanks and comments after it. */
int dot_tokens_next(struct dot_tokens *tokens);

/* Records a fault at the current token, with the last error as its message. Returns DOT_END. */
int dot_tokens_stop(struct dot_tokens *tokens, int status);

#endif
