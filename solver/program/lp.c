#include "solver/program/lp.h"

#include "solver/base/error.h"

int jb_lp_init(struct jb_lp *lp, struct jb_lp_size size)
{
    *lp = (struct jb_lp){.node_count = (uint32_t)size.nodes};
    if (2 * size.nodes + size.links + size.rows + size.terms > INT32_MAX)
        return jb_fail(JB_ERROR_MEMORY, "the graph's convex program has too many constraints");
    lp->links = JB_ARRAY(&lp->arena, struct jb_link, size.links + 1);
    lp->length = JB_ARRAY(&lp->arena, double, size.links + 1);
    lp->first_term = JB_ARRAY(&lp->arena, uint32_t, size.rows + 2);
    lp->terms = JB_ARRAY(&lp->arena, struct jb_term, size.terms + 2 * size.nodes + 1);
    lp->floor = JB_ARRAY(&lp->arena, double, size.rows + 1);
    return lp->arena.failed ? jb_out_of_memory() : 0;
}
