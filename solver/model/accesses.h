/* Infers edges from what tasks read and write, as if they ran in the order of their adding. */
#ifndef JB_SOLVER_MODEL_ACCESSES_H
#define JB_SOLVER_MODEL_ACCESSES_H

#include <joulebound/graph.h>

/* Start from {0}. */
struct jb_accesses {
    struct jb_datum *data; /* a hash table by address */
    size_t slot_count;     /* a power of two */
    size_t datum_count;
    struct jb_reader *readers; /* lists, one for each datum; entry 0 ends them */
    size_t reader_count;
    size_t reader_capacity;
};

/* Checks the accesses and takes all the memory that jb_accesses_commit() needs. */
int jb_accesses_reserve(jb_graph *graph, const jb_access *accesses, size_t count);

/* Adds the edges of the graph's last task. */
void jb_accesses_commit(jb_graph *graph, const jb_access *accesses, size_t count);

void jb_accesses_free(struct jb_accesses *accesses);

#endif
