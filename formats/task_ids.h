/* The ids that a graph's tasks have in files: unique and valid UTF-8, whatever their names are. */
#ifndef JB_FORMATS_TASK_IDS_H
#define JB_FORMATS_TASK_IDS_H

#include "formats/names.h"

#include <joulebound/graph.h>

struct jb_task_ids {
    struct jb_names names;
    uint32_t *name_of_task;
    jb_task *task_of_name;
};

/*
 * The first task with a name keeps it, and a task with none has its number. Where that is taken,
 * "#" and the task's number follow. Free `ids` after a failure too.
 */
int jb_task_ids_make(struct jb_task_ids *ids, const jb_graph *graph);
void jb_task_ids_free(struct jb_task_ids *ids);

static inline const char *jb_task_ids_text(const struct jb_task_ids *ids, jb_task task)
{
    return jb_names_text(&ids->names, ids->name_of_task[task]);
}

/* JB_NO_TASK for an unknown id. */
jb_task jb_task_ids_find(const struct jb_task_ids *ids, const char *id);

#endif
