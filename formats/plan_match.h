/* Holds the graph and the machine in a plan file against the caller's own. */
#ifndef JB_FORMATS_PLAN_MATCH_H
#define JB_FORMATS_PLAN_MATCH_H

#include "formats/task_ids.h"
#include "solver/base/memory.h"

#include <joulebound/machine.h>

/* The caller's number for each task and edge of the file. NULL arrays change nothing. */
struct jb_renumbering {
    jb_task *tasks;
    uint32_t *edges;
    struct jb_arena arena;
};

static inline uint32_t jb_renumber(const uint32_t *new_number, uint32_t old)
{
    return new_number ? new_number[old] : old;
}

/*
 * Both graphs are snapshots, and `ids` are those of `own`. A task of `own` that was given no cost
 * takes the file's. JB_ERROR_CHECK names the first difference.
 */
int jb_match_graph(struct jb_renumbering *renumbering, const jb_graph *filed, jb_graph *own,
                   const struct jb_task_ids *ids);

/* Names and the number of cores may differ, since a goal may override the cores. */
int jb_match_machine(const jb_machine *filed, const jb_machine *own);

#endif
