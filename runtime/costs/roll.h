/* Numbers the keys of a graph's profiles whose costs are to be learned. */
#ifndef JB_RUNTIME_COSTS_ROLL_H
#define JB_RUNTIME_COSTS_ROLL_H

#include "runtime/costs/costs.h"

struct jb_roll {
    uint32_t *key_of;        /* by profile; JB_NO_NAME where there is nothing to learn */
    uint32_t *first_profile; /* by key */
    uint32_t key_count;
    struct jb_arena arena;
};

/* Free the arena after a failure too. */
int jb_roll_call(struct jb_roll *roll, const jb_graph *graph);

void jb_roll_key(struct jb_task_key *key, const struct jb_roll *roll, const jb_graph *graph,
                 uint32_t number);

#endif
