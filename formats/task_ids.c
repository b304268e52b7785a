#include "formats/task_ids.h"

#include "formats/text.h"
#include "solver/base/error.h"
#include "solver/model/graph.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Gives `id` to `task`, unless another has it. */
static int offer(struct jb_task_ids *ids, jb_task task, const char *id)
{
    uint32_t next = ids->names.count;
    uint32_t name = jb_names_add(&ids->names, id);
    if (name == next) {
        ids->name_of_task[task] = name;
        ids->task_of_name[name] = task;
    }
    return name == JB_NO_NAME ? jb_out_of_memory() : 0;
}

static char *repair(const char *name)
{
    char *repaired = malloc(strlen(JB_REPLACEMENT_CHARACTER) * strlen(name) + 1);
    if (!repaired)
        return NULL;
    char *next = repaired;
    while (*name) {
        size_t length = jb_utf8_length(name);
        next = length > 0 ? mempcpy(next, name, length) : stpcpy(next, JB_REPLACEMENT_CHARACTER);
        name += length > 0 ? length : 1;
    }
    *next = '\0';
    return repaired;
}

static int invent_id(struct jb_task_ids *ids, const jb_graph *graph, jb_task task)
{
    char *id = repair(JB_TASK_ID(graph, task));
    int status = id ? offer(ids, task, id) : jb_out_of_memory();
    while (status == 0 && ids->name_of_task[task] == JB_NO_NAME) {
        char *longer;
        if (asprintf(&longer, "%s#%" PRIu32, id, task) < 0)
            longer = NULL;
        free(id);
        id = longer;
        status = id ? offer(ids, task, id) : jb_out_of_memory();
    }
    free(id);
    return status;
}

int jb_task_ids_make(struct jb_task_ids *ids, const jb_graph *graph)
{
    *ids = (struct jb_task_ids){.name_of_task = calloc(graph->task_count + 1, sizeof(uint32_t)),
                                .task_of_name = calloc(graph->task_count + 1, sizeof(jb_task))};
    int status = ids->name_of_task && ids->task_of_name ? 0 : jb_out_of_memory();
    for (jb_task j = 0; status == 0 && j < graph->task_count; j++) {
        const char *name = graph->tasks[j].name;
        ids->name_of_task[j] = JB_NO_NAME;
        if (name && jb_utf8_is_valid(name))
            status = offer(ids, j, name);
    }
    for (jb_task j = 0; status == 0 && j < graph->task_count; j++)
        if (ids->name_of_task[j] == JB_NO_NAME)
            status = invent_id(ids, graph, j);
    return status;
}

void jb_task_ids_free(struct jb_task_ids *ids)
{
    jb_names_free(&ids->names);
    free(ids->name_of_task);
    free(ids->task_of_name);
    *ids = (struct jb_task_ids){0};
}

jb_task jb_task_ids_find(const struct jb_task_ids *ids, const char *id)
{
    uint32_t name = jb_names_find(&ids->names, id);
    return name == JB_NO_NAME ? JB_NO_TASK : ids->task_of_name[name];
}
