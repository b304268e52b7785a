#include "tools/import/draft.h"

#include "formats/limits.h"
#include "formats/readers.h"
#include "formats/text.h"
#include "solver/model/graph.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

static JB_PRINTF(3) void count(struct tally *tally, size_t line, const char *format, ...)
{
    if (tally->count++ > 0)
        return;
    tally->line = line;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(tally->first, sizeof tally->first, format, arguments);
    va_end(arguments);
}

static double mend(const struct draft *draft, double value)
{
    return draft->source->options.negative == IMPORT_NEGATIVE_ABSOLUTE ? fabs(value)
                                                                       : fmax(value, 0);
}

static int check_text(const char *key, const char *text)
{
    if (text && strlen(text) > JB_MAX_TEXT)
        return jb_fail(JB_ERROR_INVALID, "the %s \"%.40s...\" is longer than %d bytes", key, text,
                       JB_MAX_TEXT);
    if (text && !jb_utf8_is_valid(text))
        return jb_fail(JB_ERROR_INVALID, "the %s \"%.200s\" is not valid Unicode", key, text);
    return 0;
}

int draft_add_task(struct draft *draft, size_t line, const jb_task_options *task)
{
    jb_task_options mended = *task;
    if (isnan(task->seconds)) {
        count(&draft->missing, line, "task \"%.200s\" has no %s", task->name, draft->cost_key);
        mended.seconds = draft->source->options.default_seconds;
    } else if (task->seconds < 0) {
        count(&draft->negative_runtimes, line, "task \"%.200s\" has a negative runtime, %g",
              task->name, task->seconds);
        mended.seconds = mend(draft, task->seconds);
    }
    if (jb_check_counts(draft->graph->task_count + 1, 0) || check_text("id", task->name) ||
        check_text("kind", task->kind))
        return source_check(draft->source, line, JB_ERROR_INVALID);
    return source_check(draft->source, line, jb_graph_add_task(draft->graph, NULL, &mended));
}

int draft_add_edge(struct draft *draft, size_t line, jb_task from, jb_task to, double delay,
                   double bytes)
{
    jb_graph *graph = draft->graph;
    if (delay < 0 || bytes < 0) {
        count(&draft->negative_transfers, line,
              "edge \"%.200s\" -> \"%.200s\" has a negative %s, %g", JB_TASK_ID(graph, from),
              JB_TASK_ID(graph, to), delay < 0 ? "delay" : "size", delay < 0 ? delay : bytes);
        delay = mend(draft, delay);
        bytes = mend(draft, bytes);
    }
    int status = jb_check_counts(0, (size_t)graph->edges.count + 1);
    if (status == 0)
        status = jb_graph_add_edge_with(graph, from, to, &JB_EDGE(.delay = delay, .bytes = bytes));
    return source_check(draft->source, line, status);
}

double draft_file_size(struct draft *draft, size_t line, const char *file, double bytes)
{
    if (!(bytes < 0))
        return bytes;
    count(&draft->negative_transfers, line, "file \"%.200s\" has a negative size, %g", file, bytes);
    return mend(draft, bytes);
}

int draft_count_and_read(struct draft *draft, int (*read)(struct draft *draft, bool is_counting))
{
    struct jb_input *input = &draft->source->input;
    int status = 0;
    if (jb_input_may_be_large(input, sizeof "1 1 0") && jb_input_mark(input) == 0) {
        status = read(draft, true);
        if (status == 0)
            status = source_rewind(draft->source);
    }
    return status ? status : read(draft, false);
}

/* `outcome` says what an option has done about the faults, and `advice` which one would. */
static int report(const struct draft *draft, const struct tally *tally, const char *outcome,
                  const char *advice)
{
    if (tally->count == 0)
        return 0;
    char others[64] = "";
    if (tally->count > 1)
        snprintf(others, sizeof others, " (the first of %zu)", tally->count);
    if (!outcome)
        return source_fail(draft->source, tally->line, "%s%s; %s", tally->first, others, advice);
    source_warn(draft->source, tally->line, "%s%s; %s", tally->first, others, outcome);
    return 0;
}

int draft_conclude(const struct draft *draft)
{
    static const char *const outcomes[] = {
        [IMPORT_NEGATIVE_ZERO] = "taken as 0", [IMPORT_NEGATIVE_ABSOLUTE] = "the sign is dropped"};
    static const char advice[] = "give --negative zero or --negative absolute to read it anyway";
    const struct import_options *options = &draft->source->options;
    /* A cycle comes first, since no option helps with it. */
    int status = source_check(draft->source, 0, jb_graph_check_acyclic(draft->graph));
    if (status == 0)
        status = report(draft, &draft->negative_runtimes, outcomes[options->negative], advice);
    if (status == 0)
        status = report(draft, &draft->negative_transfers, outcomes[options->negative], advice);
    if (status == 0)
        status = report(draft, &draft->missing,
                        options->has_default_seconds ? "--default-seconds is used" : NULL,
                        "give such tasks a cost with --default-seconds");
    return status;
}
