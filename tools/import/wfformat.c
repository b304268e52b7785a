/* Joins the parts of a WfFormat file into a graph. */
#include "tools/import/wfformat.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SEVERAL_TASKS (JB_NO_TASK - 1)

/* Each array has an entry for each key. */
struct index {
    jb_task *by_id;
    jb_task *by_name;
};

static const char *key_text(const struct wf_document *document, uint32_t key)
{
    return jb_names_text(&document->workflow.keys, key);
}

static int index_tasks(const struct wf_document *document, const struct index *index)
{
    for (uint32_t key = 0; key < document->workflow.keys.count; key++)
        index->by_id[key] = index->by_name[key] = JB_NO_TASK;
    for (jb_task j = 0; j < document->tasks.count; j++) {
        const struct wf_task *task = &document->tasks.items[j];
        if (index->by_id[task->id] != JB_NO_TASK)
            return source_fail(document->draft->source, task->line,
                               "task \"%.200s\": duplicate id: an earlier task has it too",
                               key_text(document, task->id));
        index->by_id[task->id] = j;
        if (task->name != JB_NO_NAME)
            index->by_name[task->name] =
                index->by_name[task->name] == JB_NO_TASK ? j : SEVERAL_TASKS;
    }
    return 0;
}

static int join_executions(struct wf_document *document, const struct index *index)
{
    for (size_t k = 0; k < document->executions.count; k++) {
        const struct wf_task *execution = &document->executions.items[k];
        jb_task j = index->by_id[execution->id];
        if (j == JB_NO_TASK || !isnan(document->tasks.items[j].seconds))
            return source_fail(document->draft->source, execution->line, "task \"%.200s\" %s",
                               key_text(document, execution->id),
                               j == JB_NO_TASK ? "is in the execution, but not the specification"
                                               : "has two runtimes");
        document->tasks.items[j].seconds = execution->seconds;
        document->tasks.items[j].line = execution->line;
    }
    return 0;
}

static int add_tasks(const struct wf_document *document)
{
    int status = 0;
    for (size_t j = 0; status == 0 && j < document->tasks.count; j++) {
        const struct wf_task *task = &document->tasks.items[j];
        const char *kind =
            task->kind == JB_NO_NAME ? NULL : jb_names_text(&document->kinds, task->kind);
        status = draft_add_task(
            document->draft, task->line,
            &JB_TASK(.name = key_text(document, task->id), .kind = kind, .seconds = task->seconds));
    }
    return status;
}

/* Up to version 1.4 a relative is given by name, and later by id. The other is the fallback. */
static int link_relatives(struct wf_document *document, const struct index *index)
{
    const struct wf_task *tasks = document->tasks.items;
    int status = 0;
    for (size_t k = 0; status == 0 && k < document->relatives.count; k++) {
        const struct wf_relative *relative = &document->relatives.items[k];
        uint32_t own = tasks[relative->task].id;
        uint32_t other = relative->key;
        jb_task named = index->by_name[other];
        bool is_id = index->by_id[other] != JB_NO_TASK;
        if (named == SEVERAL_TASKS && !is_id)
            return source_fail(document->draft->source, relative->line,
                               "task \"%.200s\": its %s \"%.200s\" is the name of several tasks",
                               key_text(document, own), relative->is_parent ? "parent" : "child",
                               key_text(document, other));
        if (named < SEVERAL_TASKS && !(document->is_split && is_id))
            other = tasks[named].id;
        struct dependency link = {relative->is_parent ? other : own,
                                  relative->is_parent ? own : other, relative->line};
        status = LIST_APPEND(&document->workflow.dependencies, link);
    }
    return status;
}

static int join_sizes(struct wf_document *document, struct jb_arena *arena)
{
    struct workflow *workflow = &document->workflow;
    double *bytes = JB_ARRAY(arena, double, workflow->files.count);
    if (!bytes)
        return jb_out_of_memory();
    for (uint32_t file = 0; file < workflow->files.count; file++)
        bytes[file] = NAN;
    for (size_t k = 0; k < document->sizes.count; k++) {
        const struct wf_file *size = &document->sizes.items[k];
        bytes[size->file] = fmax(bytes[size->file], size->bytes);
    }
    for (size_t k = 0; k < workflow->uses.count; k++)
        if (isnan(workflow->uses.items[k].bytes))
            workflow->uses.items[k].bytes = bytes[workflow->uses.items[k].file];
    return 0;
}

static int join(struct wf_document *document)
{
    struct jb_arena arena = {0};
    struct index index = {JB_ARRAY(&arena, jb_task, document->workflow.keys.count),
                          JB_ARRAY(&arena, jb_task, document->workflow.keys.count)};
    int status = arena.failed ? jb_out_of_memory() : index_tasks(document, &index);
    if (status == 0)
        status = join_executions(document, &index);
    if (status == 0)
        status = add_tasks(document);
    if (status == 0)
        status = link_relatives(document, &index);
    if (status == 0)
        status = join_sizes(document, &arena);
    if (status == 0)
        status = workflow_connect(&document->workflow, document->draft, index.by_id);
    jb_arena_free(&arena);
    return status;
}

int read_wfformat(struct draft *draft)
{
    struct wf_document document = {.draft = draft};
    draft->cost_key = "runtime";
    int status = wf_parse(&document);
    if (status == 0)
        status = join(&document);
    workflow_free(&document.workflow);
    jb_names_free(&document.kinds);
    free(document.tasks.items);
    free(document.executions.items);
    free(document.relatives.items);
    free(document.sizes.items);
    return status;
}
