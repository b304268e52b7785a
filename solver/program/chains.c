#include "solver/program/chains.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

#include <string.h>

/* An even flow is kept if it reaches this share of the tasks. */
static const double enough_spread = 0.25;

/* On chains shorter than this, or than this many times their number, an even start does as well. */
static const double least_length = 3000;
static const double least_slenderness = 32;

/* Of the even shares, this much stays, so that flow can still move between chains. */
static const float even_part = 1e-3F;

/* Task j has two ends: 2j is its way out, and 2j + 1 its way in. A link joins one of each. */
struct cover {
    const struct jb_dag *dag;
    bool *is_linked;
    uint32_t *choices; /* the edges from this end to ends that are not linked */
    uint32_t *forced;  /* a stack of the ends that have come down to one choice */
    uint32_t forced_count;
    uint32_t chain_count;
    float *edge_flow; /* in chains */
};

struct arcs {
    const struct jb_arc *first;
    const struct jb_arc *end;
};

static struct arcs arcs_at(const struct jb_dag *dag, uint32_t end)
{
    const struct jb_arc *arcs = end % 2 ? dag->in : dag->out;
    const uint32_t *first = end % 2 ? dag->first_in : dag->first_out;
    return (struct arcs){arcs + first[end / 2], arcs + first[end / 2 + 1]};
}

static uint32_t far_end(uint32_t end, const struct jb_arc *arc)
{
    return 2 * arc->task + 1 - end % 2;
}

static void withdraw(struct cover *cover, uint32_t end)
{
    cover->is_linked[end] = true;
    struct arcs arcs = arcs_at(cover->dag, end);
    for (const struct jb_arc *arc = arcs.first; arc < arcs.end; arc++)
        if (--cover->choices[far_end(end, arc)] == 1)
            cover->forced[cover->forced_count++] = far_end(end, arc);
}

/* To the free end with the fewest choices, if there is one. */
static void link_end(struct cover *cover, uint32_t end)
{
    const struct jb_arc *best = NULL;
    struct arcs arcs = arcs_at(cover->dag, end);
    for (const struct jb_arc *arc = arcs.first; !cover->is_linked[end] && arc < arcs.end; arc++) {
        uint32_t other = far_end(end, arc);
        if (!cover->is_linked[other] &&
            (!best || cover->choices[other] < cover->choices[far_end(end, best)]))
            best = arc;
    }
    if (!best)
        return;
    withdraw(cover, end);
    withdraw(cover, far_end(end, best));
    cover->edge_flow[best->edge] = 1;
    cover->chain_count--;
}

/* Karp and Sipser's matching: an end with one choice takes it, which is never a mistake. */
static void find_chains(struct cover *cover)
{
    const struct jb_dag *dag = cover->dag;
    for (uint32_t end = 0; end < 2 * dag->task_count; end++) {
        struct arcs arcs = arcs_at(dag, end);
        cover->choices[end] = (uint32_t)(arcs.end - arcs.first);
        if (cover->choices[end] == 1)
            cover->forced[cover->forced_count++] = end;
    }
    for (uint32_t k = 0; k < dag->task_count; k++) {
        while (cover->forced_count > 0)
            link_end(cover, cover->forced[--cover->forced_count]);
        link_end(cover, 2 * dag->order[k]);
    }
}

/* Carries each chain's flow on from its last task to the sinks, or from its first to the sources.
 */
static void extend_chains(struct cover *cover, bool is_backward, float *passing)
{
    const struct jb_dag *dag = cover->dag;
    memset(passing, 0, dag->task_count * sizeof *passing);
    for (uint32_t k = 0; k < dag->task_count; k++) {
        jb_task j = dag->order[is_backward ? dag->task_count - 1 - k : k];
        uint32_t end = 2 * j + is_backward;
        struct arcs arcs = arcs_at(dag, end);
        float flow = passing[j] + (cover->is_linked[end] ? 0.0F : 1.0F);
        for (const struct jb_arc *arc = arcs.first; arc < arcs.end; arc++) {
            float part = flow / (float)(arcs.end - arcs.first);
            cover->edge_flow[arc->edge] += part;
            passing[arc->task] += part;
        }
    }
}

static void follow_flow(float *shares, const struct jb_dag *dag, const float *edge_flow)
{
    for (jb_task j = 0; j < dag->task_count; j++) {
        float total = 0;
        JB_EACH_PREDECESSOR (arc, dag, j)
            total += edge_flow[arc->edge];
        float ways = (float)(dag->first_in[j + 1] - dag->first_in[j]);
        JB_EACH_PREDECESSOR (arc, dag, j)
            shares[arc - dag->in] *=
                even_part + (1 - even_part) * ways * edge_flow[arc->edge] / total;
    }
}

/* `flow` starts at 0. */
static bool spreads_well(const float *shares, const struct jb_dag *dag, float *flow)
{
    double sum = 0;
    double squares = 0;
    for (uint32_t k = dag->task_count; k-- > 0;) {
        jb_task j = dag->order[k];
        /* The least flow keeps clear of subnormal numbers, which are slow. */
        flow[j] += dag->first_out[j] == dag->first_out[j + 1] ? 1 : 1e-12F;
        sum += (double)flow[j];
        squares += (double)(flow[j] * flow[j]);
        JB_EACH_PREDECESSOR (arc, dag, j)
            flow[arc->task] += flow[j] * shares[arc - dag->in];
    }
    return sum * sum >= enough_spread * squares * dag->task_count;
}

int jb_spread_over_chains(float *shares, const struct jb_dag *dag)
{
    size_t count = dag->task_count;
    struct jb_arena arena = {0};
    float *flow = JB_ARRAY(&arena, float, count);
    struct cover cover = {.dag = dag,
                          .is_linked = JB_ARRAY(&arena, bool, 2 * count),
                          .choices = JB_ARRAY(&arena, uint32_t, 2 * count),
                          .forced = JB_ARRAY(&arena, uint32_t, 2 * count),
                          .chain_count = dag->task_count,
                          .edge_flow = JB_ARRAY(&arena, float, dag->edge_count)};
    int status = arena.failed ? jb_out_of_memory() : 0;
    if (status == 0 && !spreads_well(shares, dag, flow))
        find_chains(&cover);
    double length = (double)dag->task_count / cover.chain_count;
    if (status == 0 && length >= jb_max(least_length, least_slenderness * cover.chain_count)) {
        extend_chains(&cover, false, flow);
        extend_chains(&cover, true, flow);
        follow_flow(shares, dag, cover.edge_flow);
    }
    jb_arena_free(&arena);
    return status;
}
