/* A WfFormat file as it is written, before its parts are joined. */
#ifndef JB_TOOLS_IMPORT_WFFORMAT_H
#define JB_TOOLS_IMPORT_WFFORMAT_H

#include "tools/import/workflow.h"

struct wf_task {
    uint32_t id;    /* a number in the workflow's keys, or JB_NO_NAME */
    uint32_t name;  /* the same */
    uint32_t kind;  /* a number in `kinds`, or JB_NO_NAME */
    double seconds; /* NAN if not stated */
    size_t line;
};

/* A task's mention of a parent or a child. */
struct wf_relative {
    jb_task task;
    uint32_t key;
    bool is_parent;
    size_t line;
};

struct wf_file {
    uint32_t file;
    double bytes;
};

struct wf_document {
    struct draft *draft;
    struct workflow workflow;
    struct jb_names kinds;
    bool has_tasks;
    bool is_split; /* into a specification and an execution, as from version 1.5 */
    LIST_OF(struct wf_task) tasks;
    LIST_OF(struct wf_task) executions;
    LIST_OF(struct wf_relative) relatives;
    LIST_OF(struct wf_file) sizes;
};

int wf_parse(struct wf_document *document);

#endif
