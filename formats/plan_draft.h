/* A plan file as read, before its tasks are matched with a graph. */
#ifndef JB_FORMATS_PLAN_DRAFT_H
#define JB_FORMATS_PLAN_DRAFT_H

#include "formats/certificate_json.h"

#include <joulebound/files.h>

/* Start from {0}, with `plan` from jb_plan_allocate(). */
struct jb_plan_draft {
    jb_plan *plan;                /* gets the figures and the notes */
    jb_graph *graph;              /* embedded, or NULL */
    jb_machine *machine;          /* embedded, or NULL */
    struct jb_names ids;          /* of the entries of `tasks`, in their order */
    struct jb_json_list ends;     /* size_t: where each entry's segments end */
    struct jb_json_list segments; /* jb_segment; an `mhz` that was left out is NAN */
    struct jb_certificate_drafts certificates;
};

/* Into a struct jb_plan_draft. */
void jb_plan_read(struct jb_json_reader *reader, void *target);

/* Completes `draft->plan`, with the graph and the machine of `options` if it has them. */
int jb_plan_assemble(struct jb_plan_draft *draft, const jb_load_options *options);

void jb_plan_draft_free(struct jb_plan_draft *draft);

#endif
