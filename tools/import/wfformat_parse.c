/* The keys of WfFormat 1.0 to 1.5. No two versions give one key different meanings. */
#include "formats/json_values.h"
#include "formats/limits.h"
#include "tools/import/ascii.h"
#include "tools/import/decimal.h"
#include "tools/import/wfformat.h"

#include <math.h>
#include <stdlib.h>

/* Whichever object is being read: a task, its execution, or a file. */
struct item {
    struct wf_document *document;
    struct wf_task task;
    struct file_use use;
    bool is_parent;
};

static struct item item_at(const struct jb_json_reader *reader, struct wf_document *document)
{
    return (struct item){
        .document = document,
        .task = {JB_NO_NAME, JB_NO_NAME, JB_NO_NAME, NAN, reader->token.line},
        .use = {.task = (jb_task)document->tasks.count, .file = JB_NO_NAME, .bytes = NAN}};
}

static void check(struct jb_json_reader *reader, int status)
{
    jb_json_check(reader, reader->token.line, status);
}

/* Some writers give an id as a number, a number as a string, and null for what they lack. */
static uint32_t read_name(struct jb_json_reader *reader, struct jb_names *names)
{
    if (reader->token.kind == JB_TOKEN_NUMBER)
        reader->token.kind = JB_TOKEN_STRING;
    return jb_json_name(reader, names);
}

static void read_amount(struct jb_json_reader *reader, struct item *item, double *value)
{
    if (reader->token.kind != JB_TOKEN_STRING)
        jb_json_read_figure(reader, value);
    else
        check(reader, decimal_read(value, reader->key, reader->token.text,
                                   item->document->draft->source, reader->token.line));
}

static void read_list(struct jb_json_reader *reader, jb_json_read_fn read_item, void *target)
{
    if (reader->token.kind != JB_TOKEN_NULL)
        jb_json_read_array(reader, read_item, target);
}

static void read_id(struct jb_json_reader *reader, void *target)
{
    struct item *item = target;
    if (reader->token.kind != JB_TOKEN_NULL)
        item->task.id = read_name(reader, &item->document->workflow.keys);
}

static void read_task_name(struct jb_json_reader *reader, void *target)
{
    struct item *item = target;
    if (reader->token.kind != JB_TOKEN_NULL)
        item->task.name = read_name(reader, &item->document->workflow.keys);
}

static void read_category(struct jb_json_reader *reader, void *target)
{
    struct item *item = target;
    if (reader->token.kind != JB_TOKEN_NULL)
        item->task.kind = read_name(reader, &item->document->kinds);
}

static void read_runtime(struct jb_json_reader *reader, void *target)
{
    struct item *item = target;
    read_amount(reader, item, &item->task.seconds);
}

static void read_relative(struct jb_json_reader *reader, void *target)
{
    struct item *item = target;
    struct wf_document *document = item->document;
    struct wf_relative relative = {item->use.task, read_name(reader, &document->workflow.keys),
                                   item->is_parent, reader->token.line};
    if (reader->status == 0)
        check(reader, LIST_APPEND(&document->relatives, relative));
}

static void read_relatives(struct jb_json_reader *reader, void *target)
{
    struct item *item = target;
    item->is_parent = is_word(reader->key, "parents");
    read_list(reader, read_relative, item);
}

static void read_file_name(struct jb_json_reader *reader, void *target)
{
    struct item *item = target;
    item->use.file = read_name(reader, &item->document->workflow.files);
}

static void read_size(struct jb_json_reader *reader, void *target)
{
    struct item *item = target;
    read_amount(reader, item, &item->use.bytes);
}

static void read_link(struct jb_json_reader *reader, void *target)
{
    static const char *const links[] = {"input", "output", NULL};
    struct item *item = target;
    item->use.is_output = jb_json_choice(reader, links) == 1;
}

/* True if there is a file to keep. */
static bool read_file(struct jb_json_reader *reader, const struct jb_json_field *fields,
                      struct item *item)
{
    jb_json_read_object(reader, fields, item);
    if (reader->status)
        return false;
    const char *name = jb_names_text(&item->document->workflow.files, item->use.file);
    item->use.bytes =
        draft_file_size(item->document->draft, item->task.line, name, item->use.bytes);
    return true;
}

static void read_used_file(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {{"name", read_file_name, 0, JB_JSON_REQUIRED},
                                                  {"link", read_link, 0, JB_JSON_REQUIRED},
                                                  {"size", read_size, 0, JB_JSON_OPTIONAL},
                                                  {"sizeInBytes", read_size, 0, JB_JSON_OPTIONAL},
                                                  {0}};
    struct item item = item_at(reader, ((struct item *)target)->document);
    if (read_file(reader, fields, &item))
        check(reader, LIST_APPEND(&item.document->workflow.uses, item.use));
}

static void read_used_files(struct jb_json_reader *reader, void *item)
{
    read_list(reader, read_used_file, item);
}

static void read_file_id(struct jb_json_reader *reader, void *target)
{
    struct item *item = target;
    read_file_name(reader, item);
    if (reader->status == 0)
        check(reader, LIST_APPEND(&item->document->workflow.uses, item->use));
}

static void read_file_ids(struct jb_json_reader *reader, void *target)
{
    struct item *item = target;
    item->use.is_output = is_word(reader->key, "outputfiles");
    read_list(reader, read_file_id, item);
}

static void read_sized_file(struct jb_json_reader *reader, void *document)
{
    static const struct jb_json_field fields[] = {{"id", read_file_name, 0, JB_JSON_REQUIRED},
                                                  {"sizeInBytes", read_size, 0, JB_JSON_OPTIONAL},
                                                  {0}};
    struct item item = item_at(reader, document);
    if (read_file(reader, fields, &item))
        check(reader, LIST_APPEND(&item.document->sizes,
                                  ((struct wf_file){item.use.file, item.use.bytes})));
}

static void read_sized_files(struct jb_json_reader *reader, void *document)
{
    read_list(reader, read_sized_file, document);
}

/* True if there is a task to keep. */
static bool read_record(struct jb_json_reader *reader, const struct jb_json_field *fields,
                        struct item *item)
{
    struct wf_task *task = &item->task;
    jb_json_read_object(reader, fields, item);
    task->id = task->id == JB_NO_NAME ? task->name : task->id;
    if (task->id == JB_NO_NAME)
        jb_json_fail(reader, task->line, "a task has no \"id\" and no \"name\"");
    else if (reader->status)
        jb_json_blame(reader, "task \"%.200s\"",
                      jb_names_text(&item->document->workflow.keys, task->id));
    return reader->status == 0;
}

static void read_task(struct jb_json_reader *reader, void *document)
{
    static const struct jb_json_field fields[] = {
        {"id", read_id, 0, JB_JSON_OPTIONAL},
        {"name", read_task_name, 0, JB_JSON_OPTIONAL},
        {"category", read_category, 0, JB_JSON_OPTIONAL},
        {"runtime", read_runtime, 0, JB_JSON_OPTIONAL},
        {"runtimeInSeconds", read_runtime, 0, JB_JSON_OPTIONAL},
        {"parents", read_relatives, 0, JB_JSON_OPTIONAL},
        {"children", read_relatives, 0, JB_JSON_OPTIONAL},
        {"files", read_used_files, 0, JB_JSON_OPTIONAL},
        {"inputFiles", read_file_ids, 0, JB_JSON_OPTIONAL},
        {"outputFiles", read_file_ids, 0, JB_JSON_OPTIONAL},
        {0}};
    struct item item = item_at(reader, document);
    check(reader, jb_check_counts(item.document->tasks.count + 1, 0));
    if (read_record(reader, fields, &item))
        check(reader, LIST_APPEND(&item.document->tasks, item.task));
}

static void read_tasks(struct jb_json_reader *reader, void *target)
{
    struct wf_document *document = target;
    if (document->has_tasks)
        jb_json_fail(reader, reader->token.line, "the workflow has two lists of tasks");
    document->has_tasks = true;
    jb_json_read_array(reader, read_task, document);
}

static void read_executed_task(struct jb_json_reader *reader, void *document)
{
    static const struct jb_json_field fields[] = {
        {"id", read_id, 0, JB_JSON_REQUIRED},
        {"runtimeInSeconds", read_runtime, 0, JB_JSON_OPTIONAL},
        {0}};
    struct item item = item_at(reader, document);
    if (read_record(reader, fields, &item))
        check(reader, LIST_APPEND(&item.document->executions, item.task));
}

static void read_executed_tasks(struct jb_json_reader *reader, void *document)
{
    read_list(reader, read_executed_task, document);
}

static void read_execution(struct jb_json_reader *reader, void *document)
{
    static const struct jb_json_field fields[] = {
        {"tasks", read_executed_tasks, 0, JB_JSON_OPTIONAL}, {0}};
    if (reader->token.kind != JB_TOKEN_NULL)
        jb_json_read_object(reader, fields, document);
}

static void read_specification(struct jb_json_reader *reader, void *document)
{
    static const struct jb_json_field fields[] = {{"tasks", read_tasks, 0, JB_JSON_REQUIRED},
                                                  {"files", read_sized_files, 0, JB_JSON_OPTIONAL},
                                                  {0}};
    ((struct wf_document *)document)->is_split = true;
    jb_json_read_object(reader, fields, document);
}

static void read_workflow(struct jb_json_reader *reader, void *document)
{
    static const struct jb_json_field fields[] = {
        {"jobs", read_tasks, 0, JB_JSON_OPTIONAL},
        {"tasks", read_tasks, 0, JB_JSON_OPTIONAL},
        {"specification", read_specification, 0, JB_JSON_OPTIONAL},
        {"execution", read_execution, 0, JB_JSON_OPTIONAL},
        {0}};
    size_t line = reader->token.line;
    jb_json_read_object(reader, fields, document);
    if (!((struct wf_document *)document)->has_tasks)
        jb_json_fail(reader, line, "the workflow has no \"specification\", \"tasks\" or \"jobs\"");
}

static void read_version(struct jb_json_reader *reader, void *document)
{
    (void)document;
    const char *text = reader->token.text;
    if (strcmp(text, "1") == 0 ||
        (strncmp(text, "1.", 2) == 0 && is_digit(text[2]) && strtol(text + 2, NULL, 10) <= 5))
        return;
    reader->status = 0; /* this explains any earlier fault */
    jb_json_fail(reader, reader->token.line,
                 "WfFormat version \"%.40s\" is not supported; versions 1.0 to 1.5 are", text);
}

static void read_document(struct jb_json_reader *reader, void *document)
{
    static const struct jb_json_field fields[] = {
        {"schemaVersion", read_version, 0, JB_JSON_IDENTIFIES},
        {"workflow", read_workflow, 0, JB_JSON_REQUIRED},
        {0}};
    jb_json_read_object(reader, fields, document);
}

int wf_parse(struct wf_document *document)
{
    /* No log, since most keys are of no use here and would each draw a warning. */
    return jb_json_read(&document->draft->source->input, read_document, document, NULL, NULL);
}
