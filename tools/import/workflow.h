/* What DAX and WfFormat share: tasks tied by name, whose edges carry the files they pass on. */
#ifndef JB_TOOLS_IMPORT_WORKFLOW_H
#define JB_TOOLS_IMPORT_WORKFLOW_H

#include "formats/names.h"
#include "tools/import/draft.h"
#include "tools/import/list.h"

/* The ends are numbers in `keys` until workflow_connect() makes them tasks. */
struct dependency {
    uint32_t parent;
    uint32_t child;
    size_t line;
};

struct file_use {
    jb_task task;
    uint32_t file; /* a number in `files` */
    bool is_output;
    double bytes; /* NAN if not stated */
};

/* Start from {0}. */
struct workflow {
    struct jb_names keys; /* every id and name by which a task is known or asked for */
    struct jb_names files;
    LIST_OF(struct dependency) dependencies;
    LIST_OF(struct file_use) uses;
};

/* Adds each dependency once. `task_of_key` has JB_NO_TASK for a key that no task has. */
int workflow_connect(struct workflow *workflow, struct draft *draft, const jb_task *task_of_key);

void workflow_free(struct workflow *workflow);

#endif
