/* On two cores, at most two tasks run at once, and only two of which neither waits for the other.
 */
#include "solver/check/certificate.h"

#include <math.h>

enum {
    BLOCK = 64
};

/* Sets bit b of related[j] if task `first` + b is j, or one of its ancestors. */
static void mark_ancestors(const struct jb_dag *dag, uint32_t first, uint64_t *related)
{
    for (uint32_t k = 0; k < dag->task_count; k++) {
        jb_task j = dag->order[k];
        related[j] = k >= first && k - first < BLOCK ? (uint64_t)1 << (k - first) : 0;
        JB_EACH_PREDECESSOR (arc, dag, j)
            related[j] |= related[arc->task];
    }
}

int jb_derive_pairs(struct jb_derivation *derivation)
{
    const struct jb_dag *dag = &derivation->plan->graph->dag;
    const double *weight = derivation->certificate->pair_weight;
    if (derivation->plan->cores > 2)
        return jb_fail(JB_ERROR_CHECK, "pair weights prove nothing on more than two cores");
    uint64_t *related = JB_ARRAY(&derivation->arena, uint64_t, dag->task_count);
    if (!related)
        return jb_out_of_memory();

    double heaviest = 0;
    for (uint32_t first = 0; first < dag->task_count; first += BLOCK) {
        mark_ancestors(dag, first, related);
        for (uint32_t k = first; k < dag->task_count; k++) {
            jb_task j = dag->order[k];
            double partner = 0;
            for (uint32_t b = 0; b < BLOCK && first + b < k; b++)
                if (!(related[j] >> b & 1) && weight[dag->order[first + b]] > partner)
                    partner = weight[dag->order[first + b]];
            heaviest = fmax(heaviest, weight[j] + partner);
        }
    }
    derivation->flow += (long double)heaviest;
    for (jb_task j = 0; j < dag->task_count; j++)
        derivation->weights[j] += weight[j];
    return 0;
}
