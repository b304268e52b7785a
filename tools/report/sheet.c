#include "tools/report/sheet.h"

#include "formats/documents.h"
#include "formats/plan_draft.h"
#include "formats/readers.h"
#include "solver/base/numeric.h"

#include <stdlib.h>
#include <string.h>

enum {
    FORMAT_SIZE = 64
};

/* Leaves `format` alone if the top level has none. Fails if the JSON breaks before it. */
static int find_format(char format[FORMAT_SIZE], struct jb_json_tokens *tokens)
{
    int depth = 0;
    bool is_key = false;
    bool is_wanted = false;
    do {
        struct jb_token token = jb_json_tokens_next(tokens);
        if (token.kind == JB_TOKEN_ERROR)
            return jb_fail(tokens->lexer->status,
                           "line %zu: %s; a plan, a run or a frontier is needed here", token.line,
                           token.text);
        if (token.kind == JB_TOKEN_END)
            return 0;
        if (is_wanted) {
            snprintf(format, FORMAT_SIZE, "%s", token.kind == JB_TOKEN_STRING ? token.text : "");
            return 0;
        }
        is_key = depth == 1 && !is_key;
        is_wanted = is_key && token.kind == JB_TOKEN_STRING && !strcasecmp(token.text, "format");
        depth += token.kind == JB_TOKEN_OBJECT || token.kind == JB_TOKEN_ARRAY;
        depth -= token.kind == JB_TOKEN_CLOSE;
    } while (depth > 0);
    return 0;
}

static int peek_format(char format[FORMAT_SIZE], struct jb_input *input)
{
    int status = jb_input_mark(input);
    if (status)
        return status;
    struct jb_json_tokens tokens;
    status = jb_json_tokens_open(&tokens, input);
    if (status == 0)
        status = find_format(format, &tokens);
    jb_json_tokens_close(&tokens);
    return status ? status : jb_input_rewind(input);
}

static int blame(const struct jb_input *input, int status)
{
    /* Here a plan that lacks a task is bad input, not a check that failed. */
    return status ? jb_fail(status == JB_ERROR_CHECK ? JB_ERROR_INVALID : status, "%s: %s",
                            input->name, jb_last_error())
                  : 0;
}

static int read_plan(struct sheet *sheet, struct jb_input *input, jb_log_fn log)
{
    struct jb_plan_draft draft = {0};
    int status = jb_plan_allocate(&draft.plan);
    if (status == 0)
        status = jb_json_read(input, jb_plan_read, &draft, log, NULL);
    if (status == 0)
        status = blame(input, jb_plan_assemble(&draft, &JB_LOAD(.log = log)));
    if (status == 0)
        sheet->plan = jb_plan_retain(draft.plan);
    jb_plan_draft_free(&draft);
    return status;
}

static int read_any(struct sheet *sheet, struct jb_input *input, jb_log_fn log)
{
    char format[FORMAT_SIZE] = "";
    int status = blame(input, peek_format(format, input));
    if (status)
        return status;
    if (strcasecmp(format, JB_PLAN_FORMAT) == 0)
        return read_plan(sheet, input, log);
    if (strcasecmp(format, JB_RUN_FORMAT) == 0)
        return sheet_read_run(sheet, input, log);
    if (strcasecmp(format, JB_FRONTIER_FORMAT) == 0)
        return jb_json_read(input, jb_frontier_read, &sheet->frontier, log, NULL);
    if (strcasecmp(format, JB_GRAPH_FORMAT) == 0)
        return jb_fail(JB_ERROR_INVALID,
                       "%s is a graph; plan it first: joulebound plan GRAPH -o plan.json",
                       input->name);
    return jb_fail(JB_ERROR_INVALID,
                   "%s: the format is \"%s\", but a " JB_PLAN_FORMAT ", " JB_RUN_FORMAT
                   " or " JB_FRONTIER_FORMAT " is needed here",
                   input->name, format);
}

static int prepare_plan(struct sheet *sheet)
{
    int status = schedule_of_plan(&sheet->planned, sheet->plan);
    if (status)
        return status;
    for (jb_task j = 0; j < sheet->plan->graph->task_count; j++)
        schedule_price(&sheet->planned, j, (double)NAN);
    status = jb_plan_check(sheet->plan);
    if (status == JB_ERROR_CHECK)
        status = jb_plan_add_note(sheet->plan, "this plan fails its check: %s", jb_last_error());
    return status ? status : schedule_analyse(&sheet->planned);
}

int sheet_load(struct sheet *sheet, const char *path, jb_log_fn log)
{
    const char *slash = strrchr(path, '/');
    sheet->name = slash ? slash + 1 : strcmp(path, "-") == 0 ? "standard input" : path;
    struct jb_input input;
    int status = jb_input_open(&input, path, &(struct jb_input_options){.log = log});
    if (status == 0)
        status = read_any(sheet, &input, log);
    if (status == 0 && sheet->plan)
        status = blame(&input, prepare_plan(sheet));
    jb_input_close(&input);
    return status;
}

void sheet_free(struct sheet *sheet)
{
    schedule_free(&sheet->planned);
    schedule_free(&sheet->actual);
    jb_plan_free(sheet->plan);
    jb_frontier_free(sheet->frontier);
    jb_plan_free(sheet->run.remarks);
    free(sheet->run.energy_source);
    free(sheet->run.meter);
    free(sheet->run.cause);
}

bool sheet_is_whole_run(const struct sheet *sheet)
{
    for (jb_task j = 0; sheet_actual(sheet) && j < sheet->plan->graph->task_count; j++)
        if (sheet->actual.outcomes[j] != JB_OUTCOME_DONE)
            return false;
    return sheet_actual(sheet);
}

double sheet_seconds(const struct sheet *sheet)
{
    double seconds = jb_max(sheet->planned.seconds, sheet->actual.seconds);
    /* A far deadline would squeeze the schedule out of sight. */
    if (sheet_result(sheet)->deadline > seconds && sheet_result(sheet)->deadline <= 2 * seconds)
        seconds = sheet_result(sheet)->deadline;
    return seconds > 1e-100 ? seconds : 1;
}
