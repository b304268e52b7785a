#include "tools/import/workflow.h"

#include <math.h>
#include <stdlib.h>

/* The files that one task reads, or writes, in rising order. */
struct files {
    const struct file_use *uses;
    size_t count;
};

static int compare(size_t a, size_t b)
{
    return (a > b) - (a < b);
}

static int compare_dependencies(const void *left, const void *right)
{
    const struct dependency *a = left;
    const struct dependency *b = right;
    return a->child != b->child     ? compare(a->child, b->child)
           : a->parent != b->parent ? compare(a->parent, b->parent)
                                    : compare(a->line, b->line);
}

static size_t side_of(jb_task task, bool is_output)
{
    return 2 * (size_t)task + is_output;
}

static int compare_files(const void *a, const void *b)
{
    return compare(((const struct file_use *)a)->file, ((const struct file_use *)b)->file);
}

static int compare_uses(const void *left, const void *right)
{
    const struct file_use *a = left;
    const struct file_use *b = right;
    int order = compare(side_of(a->task, a->is_output), side_of(b->task, b->is_output));
    return order ? order : compare_files(a, b);
}

/* A file that a task lists twice counts once, with the larger size. */
static void group_uses(struct workflow *workflow, struct files *sides)
{
    struct file_use *uses = workflow->uses.items;
    if (workflow->uses.count > 0)
        qsort(uses, workflow->uses.count, sizeof *uses, compare_uses);
    for (size_t k = 0, kept = 0; k < workflow->uses.count; k++) {
        struct files *side = &sides[side_of(uses[k].task, uses[k].is_output)];
        if (side->count > 0 && uses[kept - 1].file == uses[k].file) {
            uses[kept - 1].bytes = fmax(uses[kept - 1].bytes, uses[k].bytes);
            continue;
        }
        if (side->count++ == 0)
            side->uses = &uses[kept];
        uses[kept++] = uses[k];
    }
}

/* Walks the shorter list, so that a task which gathers many files does not cost their square. */
static double shared_bytes(struct files written, struct files read, uint32_t *unsized)
{
    struct files few = written.count < read.count ? written : read;
    struct files many = written.count < read.count ? read : written;
    double total = 0;
    for (const struct file_use *use = few.uses; few.count-- > 0; use++) {
        const struct file_use *match =
            bsearch(use, many.uses, many.count, sizeof *use, compare_files);
        if (!match)
            continue;
        const struct file_use *writer = use->is_output ? use : match;
        const struct file_use *reader = use->is_output ? match : use;
        double bytes = isnan(writer->bytes) ? reader->bytes : writer->bytes;
        if (isnan(bytes))
            *unsized = use->file;
        else
            total += bytes;
    }
    return total;
}

static int resolve(struct workflow *workflow, const struct draft *draft, const jb_task *task_of_key)
{
    for (size_t k = 0; k < workflow->dependencies.count; k++) {
        struct dependency *link = &workflow->dependencies.items[k];
        jb_task parent = task_of_key[link->parent];
        jb_task child = task_of_key[link->child];
        const char *from = jb_names_text(&workflow->keys, link->parent);
        const char *to = jb_names_text(&workflow->keys, link->child);
        if (parent == JB_NO_TASK || child == JB_NO_TASK)
            return source_fail(draft->source, link->line,
                               "edge \"%.200s\" -> \"%.200s\": unknown task \"%.200s\"", from, to,
                               parent == JB_NO_TASK ? from : to);
        *link = (struct dependency){parent, child, link->line};
    }
    if (workflow->dependencies.count > 0)
        qsort(workflow->dependencies.items, workflow->dependencies.count, sizeof(struct dependency),
              compare_dependencies);
    return 0;
}

int workflow_connect(struct workflow *workflow, struct draft *draft, const jb_task *task_of_key)
{
    size_t task_count = jb_graph_task_count(draft->graph);
    struct files *sides = calloc(2 * task_count + 1, sizeof *sides);
    if (!sides)
        return jb_out_of_memory();
    group_uses(workflow, sides);
    int status = resolve(workflow, draft, task_of_key);
    uint32_t unsized = JB_NO_NAME;
    for (size_t k = 0; status == 0 && k < workflow->dependencies.count; k++) {
        const struct dependency *link = &workflow->dependencies.items[k];
        if (k > 0 && link[-1].parent == link->parent && link[-1].child == link->child)
            continue;
        double bytes = shared_bytes(sides[side_of(link->parent, true)],
                                    sides[side_of(link->child, false)], &unsized);
        status = draft_add_edge(draft, link->line, link->parent, link->child, 0, bytes);
    }
    free(sides);
    if (status == 0 && unsized != JB_NO_NAME && draft->source->options.bandwidth > 0)
        source_warn(draft->source, 0, "file \"%.200s\" has no size; such files cause no delay",
                    jb_names_text(&workflow->files, unsized));
    if (status == 0 && task_count > 1 && workflow->dependencies.count == 0)
        source_warn(draft->source, 0, "no task has a parent, so all may run at once");
    return status;
}

void workflow_free(struct workflow *workflow)
{
    jb_names_free(&workflow->keys);
    jb_names_free(&workflow->files);
    free(workflow->dependencies.items);
    free(workflow->uses.items);
}
