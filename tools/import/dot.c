/* Hands one surveyed graph to libcgraph. */
#include "tools/import/dot.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct feed {
    struct source *source;
    size_t offset;
    size_t end;
    const struct dot_tokens *tokens;
    size_t inserted;
    const char *preamble; /* what is left of it */
};

/* libcgraph's parser and its messages are global. */
static pthread_mutex_t parser_lock = PTHREAD_MUTEX_INITIALIZER;
static char complaint[300];

static int note_complaint(char *text)
{
    size_t used = strlen(complaint);
    snprintf(complaint + used, sizeof complaint - used, "%s", text);
    return 0;
}

static int next_byte(struct feed *feed)
{
    if (*feed->preamble)
        return *feed->preamble++;
    if (feed->offset == feed->end)
        return EOF;
    if (feed->inserted < feed->tokens->insertions.count &&
        feed->tokens->insertions.items[feed->inserted].offset == feed->offset)
        return feed->tokens->insertions.items[feed->inserted++].byte;
    feed->offset++;
    return source_take(feed->source);
}

static int supply(void *feed, char *buffer, int size)
{
    int count = 0;
    for (int c; count < size && (c = next_byte(feed)) != EOF;)
        buffer[count++] = (char)(c == '\v' || c == '\f' ? ' ' : c);
    return count;
}

/* Turns "Error: syntax error in line 3 near 'x'" into a message like our others. */
static int relay_complaint(const struct source *source)
{
    const char *line = strstr(complaint, "in line ");
    const char *near = strstr(complaint, "near '");
    if (!line || !near)
        return source_fail(source, 0, "not valid DOT: %.*s", (int)strcspn(complaint, "\n"),
                           complaint);
    return source_fail(source, strtoul(line + strlen("in line "), NULL, 10),
                       "not valid DOT: syntax error %.*s", (int)strcspn(near, "\n"), near);
}

static int parse(struct draft *draft, const struct dot_place *place,
                 const struct dot_tokens *tokens)
{
    struct feed feed = {
        .source = draft->source, .end = place->start, .tokens = tokens, .preamble = ""};
    while (next_byte(&feed) != EOF)
        continue;
    feed.end = place->end;
    char directive[DOT_LINE_DIRECTIVE_SIZE];
    snprintf(directive, sizeof directive, DOT_LINE_DIRECTIVE, place->line);
    feed.preamble = directive;
    Agiodisc_t io = AgIoDisc;
    io.afread = supply;
    Agdisc_t discipline = AgDefaultDisc;
    discipline.io = &io;

    pthread_mutex_lock(&parser_lock);
    complaint[0] = '\0';
    agusererrf old_handler = agseterrf(note_complaint);
    Agraph_t *dot = agread(&feed, &discipline);
    int status = dot ? dot_convert(draft, dot, place) : relay_complaint(draft->source);
    if (dot)
        agclose(dot);
    agseterrf(old_handler);
    pthread_mutex_unlock(&parser_lock);
    return status;
}

int read_dot(struct draft *draft)
{
    struct dot_tokens tokens = {.source = draft->source};
    struct dot_place place = {0};
    int status = source_check(draft->source, 0, jb_input_mark(&draft->source->input));
    if (status == 0)
        status = dot_survey(&place, &tokens);
    if (status == 0)
        status = source_rewind(draft->source);
    if (status == 0)
        status = parse(draft, &place, &tokens);
    dot_place_free(&place);
    free(tokens.insertions.items);
    free(tokens.text.items);
    return status;
}
