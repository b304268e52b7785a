/* The `certificate` of a plan file. Its arrays follow the tasks and edges of the file's graph. */
#ifndef JB_FORMATS_CERTIFICATE_JSON_H
#define JB_FORMATS_CERTIFICATE_JSON_H

#include "formats/json_values.h"
#include "formats/json_writer.h"
#include "formats/plan_match.h"
#include "solver/model/plan.h"

void jb_certificates_write(struct jb_json_writer *writer, const char *key, const jb_plan *plan);

/* A certificate as read, before the graph is known. */
struct jb_certificate_draft {
    struct jb_certificate figures; /* with no arrays */
    struct jb_json_list task_flow;
    struct jb_json_list edge_flow;
    struct jb_json_list sender_price;
    struct jb_json_list receiver_price;
    struct jb_json_list pair_weight;
    struct jb_json_list windows;
};

/* Start from {0}. */
struct jb_certificate_drafts {
    struct jb_certificate_draft makespan;
    struct jb_certificate_draft energy;
};

/* Into a struct jb_certificate_drafts. */
void jb_certificates_read(struct jb_json_reader *reader, void *target);

/* Gives `plan` its certificates, in the order of its own graph. */
int jb_certificates_attach(jb_plan *plan, const struct jb_certificate_drafts *drafts,
                           const struct jb_renumbering *renumbering);

void jb_certificate_drafts_free(struct jb_certificate_drafts *drafts);

#endif
