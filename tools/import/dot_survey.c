#include "tools/import/dot_survey.h"

#include "formats/limits.h"
#include "formats/names.h"
#include "tools/import/ascii.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    MAX_ATTRIBUTES = 128,        /* libcgraph gives every node room for each of them */
    MAX_CHAIN = 2000,            /* its parser's stack ends a little further on */
    MAX_IMPLIED_EDGES = 2000000, /* beyond one for each byte, as from {a b c} -> {d e f} */
    MAX_NOTED_EDGES = 10000000,
    DIGEST_SIZE = 18,
    LISTED_GRAPHS = 8
};

/* A pair of braces, and the edge statement that is being read in it. Counts of nodes may be high.
 */
struct scope {
    uint32_t name; /* in `subgraphs`, or JB_NO_NAME */
    size_t nodes;
    size_t tails; /* before the last arrow */
    size_t heads; /* after it */
    size_t arrows;
    bool goes_on; /* after an arrow or a comma */
};

struct survey {
    struct dot_tokens *tokens;
    struct dot_place *place;
    struct jb_names nodes;
    struct jb_names attributes;
    struct jb_names subgraphs;
    LIST_OF(size_t) subgraph_nodes; /* since a subgraph can be opened again */
    size_t edge_count;
    size_t listed_attributes; /* of this statement; each is applied to all its nodes or edges */
    int depth;
    struct scope scopes[JB_MAX_NESTING + 1];
};

static bool is_id(const struct dot_tokens *tokens)
{
    return tokens->kind == DOT_WORD || tokens->kind == DOT_QUOTED;
}

static bool is_keyword(const struct dot_tokens *tokens, const char *word)
{
    return tokens->kind == DOT_WORD && is_word(tokens->text.items, word);
}

/* A long name is kept as a digest, so that counting takes little memory. */
static uint32_t number_of(struct jb_names *names, const struct dot_tokens *tokens)
{
    if (tokens->text.count < DIGEST_SIZE)
        return jb_names_add(names, tokens->text.items);
    uint64_t hash = 0xcbf29ce484222325; /* FNV-1a */
    for (const char *c = tokens->text.items; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001b3;
    char digest[DIGEST_SIZE];
    snprintf(digest, sizeof digest, "#%016" PRIx64, hash);
    return jb_names_add(names, digest);
}

static int mention(struct survey *survey, size_t nodes)
{
    struct scope *scope = &survey->scopes[survey->depth];
    if (!scope->goes_on)
        scope->tails = scope->heads = scope->arrows = 0;
    scope->goes_on = false;
    survey->listed_attributes = 0;
    scope->heads += nodes;
    scope->nodes += nodes;
    survey->edge_count += scope->tails * (nodes > 0 ? nodes : 1); /* libcgraph visits them anyway */
    int status = jb_check_counts(survey->nodes.count, survey->edge_count);
    if (status == 0 && survey->edge_count > survey->tokens->offset + MAX_IMPLIED_EDGES)
        return jb_fail(JB_ERROR_INVALID,
                       "edges between groups of nodes pass the limit of %d; put an empty task "
                       "between the groups",
                       MAX_IMPLIED_EDGES);
    while (status == 0 && survey->place->edge_lines.count < survey->edge_count &&
           survey->edge_count <= MAX_NOTED_EDGES)
        status = LIST_APPEND(&survey->place->edge_lines, (uint32_t)survey->tokens->line);
    return status;
}

static int note_node(struct survey *survey)
{
    uint32_t line = (uint32_t)survey->tokens->line;
    uint32_t node = number_of(&survey->nodes, survey->tokens);
    if (node == JB_NO_NAME ||
        (node == survey->place->node_lines.count && LIST_APPEND(&survey->place->node_lines, line)))
        return jb_out_of_memory();
    if (!survey->scopes[survey->depth].goes_on && source_peek(survey->tokens->source) == '[')
        survey->place->node_lines.items[node] = line;
    return mention(survey, 1);
}

static int note_attribute(struct survey *survey)
{
    if (number_of(&survey->attributes, survey->tokens) == JB_NO_NAME)
        return jb_out_of_memory();
    if (survey->attributes.count > MAX_ATTRIBUTES || ++survey->listed_attributes > MAX_ATTRIBUTES)
        return jb_fail(JB_ERROR_INVALID, "too many attributes: the limit is %d", MAX_ATTRIBUTES);
    return 0;
}

static int open_scope(struct survey *survey, uint32_t name)
{
    if (survey->depth == JB_MAX_NESTING)
        return jb_fail(JB_ERROR_INVALID, "subgraphs are nested more than %d deep", JB_MAX_NESTING);
    survey->scopes[++survey->depth] = (struct scope){.name = name};
    return 0;
}

static int open_named_scope(struct survey *survey)
{
    uint32_t name = number_of(&survey->subgraphs, survey->tokens);
    if (name == JB_NO_NAME ||
        (name == survey->subgraph_nodes.count && LIST_APPEND(&survey->subgraph_nodes, 0)))
        return jb_out_of_memory();
    if (dot_tokens_next(survey->tokens) == '{')
        return open_scope(survey, name);
    return survey->tokens->status
               ? 0
               : jb_fail(JB_ERROR_INVALID, "not valid DOT: \"{\" must follow a subgraph's name");
}

static int close_scope(struct survey *survey)
{
    const struct scope *scope = &survey->scopes[survey->depth--];
    size_t nodes = scope->nodes;
    if (scope->name < survey->subgraph_nodes.count)
        nodes = survey->subgraph_nodes.items[scope->name] += nodes;
    return mention(survey, nodes < survey->nodes.count ? nodes : survey->nodes.count);
}

static int note_arrow(struct scope *scope)
{
    scope->tails = scope->heads;
    scope->heads = 0;
    scope->goes_on = true;
    if (++scope->arrows > MAX_CHAIN)
        return jb_fail(JB_ERROR_INVALID, "a statement chains more than %d edges; split it",
                       MAX_CHAIN);
    return 0;
}

static int note_id(struct survey *survey, int previous, bool is_in_brackets)
{
    const struct dot_tokens *tokens = survey->tokens;
    if (previous == '=' || previous == ':')
        return 0;
    if (!is_in_brackets)
        survey->listed_attributes = 0;
    if (is_in_brackets || source_peek(tokens->source) == '=')
        return note_attribute(survey);
    if (is_keyword(tokens, "node") || is_keyword(tokens, "edge") || is_keyword(tokens, "graph") ||
        is_keyword(tokens, "subgraph"))
        return 0;
    return note_node(survey);
}

/* Only counts. Whether the tokens make sense is for libcgraph to say. */
static void survey_body(struct survey *survey)
{
    struct dot_tokens *tokens = survey->tokens;
    bool is_in_brackets = false;
    survey->depth = 1;
    while (survey->depth > 0 && tokens->status == 0) {
        int previous = tokens->kind;
        bool may_name_subgraph = is_keyword(tokens, "subgraph");
        int kind = dot_tokens_next(tokens);
        int status = 0;
        if (kind == DOT_END && tokens->status == 0)
            status = jb_fail(JB_ERROR_INVALID, "not valid DOT: the file ends too early, before the "
                                               "graph's closing \"}\"");
        else if (is_id(tokens))
            status = may_name_subgraph ? open_named_scope(survey)
                                       : note_id(survey, previous, is_in_brackets);
        else if (kind == '[' || kind == ']')
            is_in_brackets = kind == '[';
        else if (kind == '{')
            status = open_scope(survey, JB_NO_NAME);
        else if (kind == '}')
            status = close_scope(survey);
        else if (kind == DOT_ARROW)
            status = note_arrow(&survey->scopes[survey->depth]);
        else if (kind == ',' && !is_in_brackets)
            survey->scopes[survey->depth].goes_on = true;
        dot_tokens_stop(tokens, status);
    }
}

/* The graphs of the file, as far as it has been read. */
struct catalogue {
    const char *wanted; /* or NULL */
    size_t count;
    size_t named_as_wanted;
    char names[LISTED_GRAPHS * 64];
};

/* Moves to the opening brace. True if this is the graph to read, as far as is known. */
static bool read_heading(struct dot_tokens *tokens, struct catalogue *catalogue)
{
    if (is_keyword(tokens, "strict"))
        dot_tokens_next(tokens);
    const char *fault = is_keyword(tokens, "graph") ? "the graph is undirected; write \"digraph\""
                        : !is_keyword(tokens, "digraph") ? "not valid DOT: expected \"digraph\""
                                                         : NULL;
    dot_tokens_next(tokens);
    const char *name = is_id(tokens) ? tokens->text.items : "";
    char number[sizeof "18446744073709551615"];
    snprintf(number, sizeof number, "%zu", ++catalogue->count);
    size_t used = strlen(catalogue->names);
    if (catalogue->count <= LISTED_GRAPHS)
        snprintf(catalogue->names + used, sizeof catalogue->names - used, "%s%s \"%.40s\"",
                 used > 0 ? ", " : "", number, name);
    const char *wanted = catalogue->wanted ? catalogue->wanted : "1";
    bool is_named = catalogue->wanted && strcmp(wanted, name) == 0;
    catalogue->named_as_wanted += is_named;
    if (is_id(tokens))
        dot_tokens_next(tokens);
    if (!fault && tokens->kind != '{')
        fault = "not valid DOT: \"{\" must follow the graph's name";
    if (fault && tokens->status == 0)
        dot_tokens_stop(tokens, jb_fail(JB_ERROR_INVALID, "%s", fault));
    return is_named || (catalogue->named_as_wanted == 0 && strcmp(wanted, number) == 0);
}

static void survey_graph(struct dot_place *chosen, struct dot_tokens *tokens,
                         struct catalogue *catalogue)
{
    size_t start = tokens->start;
    size_t line = tokens->line;
    struct dot_place other = {0};
    struct dot_place *place = read_heading(tokens, catalogue) ? chosen : &other;
    place->start = start;
    place->line = line;
    place->node_lines.count = place->edge_lines.count = 0;
    struct survey survey = {.tokens = tokens, .place = place, .scopes[1].name = JB_NO_NAME};
    survey_body(&survey);
    place->end = tokens->start + 1;
    dot_place_free(&other);
    jb_names_free(&survey.nodes);
    jb_names_free(&survey.attributes);
    jb_names_free(&survey.subgraphs);
    free(survey.subgraph_nodes.items);
}

int dot_survey(struct dot_place *place, struct dot_tokens *tokens)
{
    const struct source *source = tokens->source;
    struct catalogue catalogue = {.wanted = source->options.graph};
    *place = (struct dot_place){0};
    while (dot_tokens_next(tokens) != DOT_END)
        if (tokens->kind != ';')
            survey_graph(place, tokens, &catalogue);
    if (tokens->status)
        return tokens->status;
    const char *more = catalogue.count > LISTED_GRAPHS ? ", ..." : "";
    if (catalogue.count == 0)
        return source_fail(source, 0, "the file holds comments, but no graph");
    if (place->end == 0)
        return source_fail(source, 0, "there is no graph \"%.100s\"; the file holds %s%s",
                           catalogue.wanted, catalogue.names, more);
    if (catalogue.wanted ? catalogue.named_as_wanted > 1 : catalogue.count > 1)
        return source_fail(
            source, 0, "the file holds %zu graphs; choose one with --graph and its %s: %s%s",
            catalogue.count, catalogue.wanted ? "number" : "name or number", catalogue.names, more);
    return 0;
}

void dot_place_free(struct dot_place *place)
{
    free(place->node_lines.items);
    free(place->edge_lines.items);
}
