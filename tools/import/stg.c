/*
 * The Standard Task Graph format: a count, then a row `id time n predecessor...` for each task.
 * With delays, the n predecessors follow on lines `predecessor delay` of their own.
 */
#include "formats/limits.h"
#include "tools/import/ascii.h"
#include "tools/import/decimal.h"
#include "tools/import/draft.h"
#include "tools/import/list.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    WORD_SIZE = 128,
    DUMMY_COUNT = 2 /* the entry and the exit, which the header normally leaves out */
};

struct arc {
    uint32_t from; /* a number of the file, whose row may come later */
    jb_task to;
    double delay;
    size_t line;
};

struct stg {
    struct draft *draft;
    struct source *source;
    bool is_counting; /* keeps nothing */
    uint32_t stated_count;
    bool states_cores;
    bool has_delays;
    uint32_t row_count;
    size_t edge_count;
    double first_seconds;
    double last_seconds;
    uint32_t *row_of_number; /* from 1; 0 for none */
    LIST_OF(struct arc) arcs;
};

static bool ends_line(int c)
{
    return c == '\n' || c == '\r' || c == EOF;
}

/* Moves past blanks and a comment. False if that is all that the line has left. */
static bool has_word(struct source *source)
{
    int c;
    while (is_space(c = source_peek(source)) && !ends_line(c))
        source_take(source);
    while (c == '#' && !ends_line(source_peek(source)))
        source_take(source);
    return c != '#' && !ends_line(c);
}

/* Moves to the next word, on whichever line. False at the end of the file. */
static bool find_word(struct source *source)
{
    while (!has_word(source))
        if (source_take(source) == EOF)
            return false;
    return true;
}

static int read_word(struct source *source, const char *key, char word[WORD_SIZE])
{
    if (!has_word(source))
        return jb_fail(JB_ERROR_INVALID, "the %s ends where %s should be",
                       source_peek(source) == EOF ? "file" : "line", key);
    size_t length = 0;
    for (int c; (c = source_peek(source)) != EOF && !is_space(c) && c != '#'; source->position++) {
        if (length == WORD_SIZE - 1 || c == '\0')
            return jb_fail(JB_ERROR_INVALID, "%s is not a number of at most %d digits", key,
                           WORD_SIZE - 1);
        word[length++] = (char)c;
    }
    word[length] = '\0';
    return 0;
}

static int read_whole(struct source *source, const char *key, uint32_t largest, uint32_t *value)
{
    char word[WORD_SIZE];
    if (read_word(source, key, word))
        return JB_ERROR_INVALID;
    uint64_t number = 0;
    for (const char *c = word; *c; c++) {
        if (!is_digit(*c))
            return jb_fail(JB_ERROR_INVALID, "%s must be a whole number from 0, not \"%s\"", key,
                           word);
        number = number > largest ? number : 10 * number + (uint64_t)(*c - '0');
    }
    if (number > largest)
        return jb_fail(JB_ERROR_INVALID, "%s is %s, but the limit is %" PRIu32, key, word, largest);
    *value = (uint32_t)number;
    return 0;
}

static int read_time(const struct stg *stg, const char *key, double *value)
{
    char word[WORD_SIZE];
    if (read_word(stg->source, key, word))
        return JB_ERROR_INVALID;
    return decimal_read(value, key, word, stg->source, stg->source->line);
}

/* The header bounds every number, so a file that outgrows it is stopped at once. */
static int read_number(const struct stg *stg, const char *key, uint32_t *number)
{
    if (read_whole(stg->source, key, UINT32_MAX, number))
        return JB_ERROR_INVALID;
    if (*number >= stg->stated_count + DUMMY_COUNT)
        return jb_fail(JB_ERROR_INVALID,
                       "%s is %" PRIu32 ", but the header states only %" PRIu32 " tasks", key,
                       *number, stg->stated_count);
    return 0;
}

static int read_predecessors(struct stg *stg, uint32_t count)
{
    struct source *source = stg->source;
    bool has_delays = count > 0 && !has_word(source);
    stg->has_delays |= has_delays;
    stg->edge_count += count;
    int status = jb_check_counts(0, stg->edge_count);
    for (uint32_t k = 0; status == 0 && k < count; k++) {
        if (has_delays ? !find_word(source) : !has_word(source))
            return jb_fail(JB_ERROR_INVALID,
                           "it states %" PRIu32 " predecessors, but lists %" PRIu32, count, k);
        struct arc arc = {.to = stg->row_count, .line = source->line};
        status = read_number(stg, "a predecessor", &arc.from);
        if (status == 0 && has_delays)
            status = read_time(stg, "the delay", &arc.delay);
        if (status == 0 && has_delays && has_word(source))
            return jb_fail(JB_ERROR_INVALID, "expected a line with a predecessor and its delay");
        if (status == 0 && !stg->is_counting)
            status = LIST_APPEND(&stg->arcs, arc);
    }
    if (status == 0 && has_word(source))
        return jb_fail(JB_ERROR_INVALID, "it states %" PRIu32 " predecessors, but lists more",
                       count);
    return status;
}

static int read_row(struct stg *stg)
{
    struct source *source = stg->source;
    size_t line = source->line;
    uint32_t number;
    uint32_t count;
    if (read_number(stg, "the task's number", &number))
        return source_check(source, line, JB_ERROR_INVALID);
    int status = stg->row_of_number[number] > 0
                     ? jb_fail(JB_ERROR_INVALID, "duplicate id: an earlier task has it too")
                     : read_time(stg, "the time", &stg->last_seconds);
    if (status == 0)
        status = read_number(stg, "the count of predecessors", &count);
    if (status == 0)
        status = read_predecessors(stg, count);
    if (status)
        return source_check(source, source->line,
                            jb_fail(status, "task \"%" PRIu32 "\": %s", number, jb_last_error()));
    if (stg->row_count == 0)
        stg->first_seconds = stg->last_seconds;
    stg->row_of_number[number] = ++stg->row_count;
    if (stg->is_counting)
        return 0;
    char id[sizeof "4294967295"];
    snprintf(id, sizeof id, "%" PRIu32, number);
    return draft_add_task(stg->draft, line, &JB_TASK(.name = id, .seconds = stg->last_seconds));
}

static int read_header(struct stg *stg)
{
    struct source *source = stg->source;
    uint32_t cores;
    find_word(source);
    int status = read_whole(source, "the header's count of tasks", JB_MAX_FILE_TASKS - DUMMY_COUNT,
                            &stg->stated_count);
    stg->states_cores = status == 0 && has_word(source);
    if (stg->states_cores)
        status = read_whole(source, "the header's second number", UINT32_MAX, &cores);
    if (status == 0 && has_word(source))
        status = jb_fail(JB_ERROR_INVALID, "an STG file starts with a line that counts its tasks");
    return source_check(source, source->line, status);
}

/* Published files differ in which dummies they have and count. None may look like one cut short. */
static bool is_complete(const struct stg *stg)
{
    uint32_t count = stg->stated_count;
    bool has_entry = stg->row_of_number[0] > 0;
    bool has_exit = stg->row_of_number[count + 1] > 0;
    if (has_exit)
        return stg->row_count == count + 1 + has_entry;
    if (stg->row_count != count)
        return false;
    if (!has_entry)
        return stg->has_delays || !stg->states_cores || count == 0;
    return stg->row_of_number[count] == 0 && (stg->first_seconds > 0 || stg->last_seconds == 0);
}

static int read_rows(struct stg *stg)
{
    int status = read_header(stg);
    if (status)
        return status;
    stg->row_of_number = calloc(stg->stated_count + DUMMY_COUNT, sizeof *stg->row_of_number);
    if (!stg->row_of_number)
        return jb_out_of_memory();
    while (status == 0 && find_word(stg->source))
        status = read_row(stg);
    if (status == 0 && !is_complete(stg))
        return source_fail(stg->source, stg->source->line,
                           "the header states %" PRIu32 " tasks besides the entry and the exit, "
                           "but the file ends after %" PRIu32 " rows",
                           stg->stated_count, stg->row_count);
    return status;
}

static int add_edge(const struct stg *stg, const struct arc *arc)
{
    uint32_t row = stg->row_of_number[arc->from];
    if (row == 0)
        return source_fail(stg->source, arc->line, "task \"%s\": unknown predecessor %" PRIu32,
                           jb_graph_task_name(stg->draft->graph, arc->to), arc->from);
    return draft_add_edge(stg->draft, arc->line, row - 1, arc->to, arc->delay, 0);
}

static int read_once(struct draft *draft, bool is_counting)
{
    struct stg stg = {.draft = draft, .source = draft->source, .is_counting = is_counting};
    int status = read_rows(&stg);
    for (size_t k = 0; status == 0 && k < stg.arcs.count; k++)
        status = add_edge(&stg, &stg.arcs.items[k]);
    free(stg.row_of_number);
    free(stg.arcs.items);
    return status;
}

int read_stg(struct draft *draft)
{
    return draft_count_and_read(draft, read_once);
}
