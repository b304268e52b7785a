#include "solver/two_core/pairing.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

#include <stdlib.h>
#include <string.h>

static uint32_t duration_node(const struct jb_program *program, jb_task task)
{
    return JB_NODE_FIRST_EXTRA + program->extra_count + task;
}

double jb_pairing_adopt(struct jb_program *program, const double *point)
{
    const struct jb_pairing *pairing = (struct jb_pairing *)program;
    struct jb_pair *pairs = pairing->pairs->items;
    double *paired = pairing->paired;
    memset(paired, 0, program->task_count * sizeof *paired);
    for (uint32_t p = 0; p < program->extra_count; p++) {
        pairs[p].seconds = jb_max(0, point[program->task_count + p]);
        paired[pairs[p].tasks[0]] += pairs[p].seconds;
        paired[pairs[p].tasks[1]] += pairs[p].seconds;
    }
    double makespan = 0;
    for (uint32_t p = 0; p < program->extra_count; p++) {
        const jb_task *tasks = pairs[p].tasks;
        if (pairs[p].seconds > 0)
            pairs[p].seconds *= jb_min(
                1, jb_min(point[tasks[0]] / paired[tasks[0]], point[tasks[1]] / paired[tasks[1]]));
        makespan -= pairs[p].seconds;
    }
    for (jb_task j = 0; j < program->task_count; j++)
        makespan += point[j];
    return makespan;
}

/* Each task's row says that its pairs fit in its duration. */
static void add_task_rows(const struct jb_program *program, const struct jb_pair *pairs,
                          struct jb_lp *lp)
{
    for (uint32_t p = 0; p < program->extra_count; p++) {
        lp->first_term[pairs[p].tasks[0]]++;
        lp->first_term[pairs[p].tasks[1]]++;
    }
    for (jb_task j = 0; j < program->task_count; j++) {
        lp->term_count += lp->first_term[j] + 1;
        lp->first_term[j] = lp->term_count - 1;
        lp->terms[lp->first_term[j]] = (struct jb_term){duration_node(program, j), 1};
    }
    for (uint32_t p = 0; p < program->extra_count; p++)
        for (int side = 0; side < 2; side++)
            lp->terms[--lp->first_term[pairs[p].tasks[side]]] =
                (struct jb_term){JB_NODE_FIRST_EXTRA + p, -1};
    lp->row_count = program->task_count;
    lp->first_term[lp->row_count] = lp->term_count;
}

static int build(struct jb_program *program, struct jb_lp *lp)
{
    const struct jb_pairing *pairing = (struct jb_pairing *)program;
    size_t unknowns = (size_t)program->task_count + program->extra_count;
    int status = jb_lp_init(lp, (struct jb_lp_size){JB_NODE_FIRST_EXTRA + unknowns, unknowns + 1,
                                                    program->task_count + 1, 3 * unknowns + 1});
    if (status)
        return status;
    for (jb_task j = 0; j < program->task_count; j++)
        jb_lp_add_link(lp, JB_NODE_ORIGIN, duration_node(program, j), 0);
    for (uint32_t node = JB_NODE_MAKESPAN; node < duration_node(program, 0); node++)
        jb_lp_add_link(lp, JB_NODE_ORIGIN, node, 0);
    add_task_rows(program, pairing->pairs->items, lp);
    for (uint32_t node = JB_NODE_MAKESPAN; node < lp->node_count; node++)
        jb_lp_add_term(lp, node, node < duration_node(program, 0) ? 1 : -1);
    jb_lp_end_row(lp, 0);
    return 0;
}

static void place(struct jb_program *program, const double *point, double *nodes)
{
    const struct jb_pairing *pairing = (struct jb_pairing *)program;
    nodes[JB_NODE_MAKESPAN] = jb_pairing_adopt(program, point);
    for (uint32_t p = 0; p < program->extra_count; p++)
        nodes[JB_NODE_FIRST_EXTRA + p] = pairing->pairs->items[p].seconds;
    memcpy(nodes + duration_node(program, 0), point, program->task_count * sizeof *nodes);
}

double jb_pairing_heaviest(const struct jb_pairing *pairing, const double *weights)
{
    double heaviest = 0;
    for (jb_task j = 0; j < pairing->program.task_count; j++)
        heaviest = jb_max(heaviest, weights[j]);
    for (uint32_t p = 0; p < pairing->program.extra_count; p++) {
        const jb_task *tasks = pairing->pairs->items[p].tasks;
        heaviest = jb_max(heaviest, weights[tasks[0]] + weights[tasks[1]]);
    }
    return heaviest;
}

static int prove(struct jb_program *program, struct jb_multipliers multipliers,
                 struct jb_certificate *certificate, struct jb_inequality *inequality)
{
    const struct jb_pairing *pairing = (struct jb_pairing *)program;
    double *weights = JB_ARRAY(&certificate->arena, double, program->task_count);
    if (!weights)
        return jb_out_of_memory();
    for (jb_task j = 0; j < program->task_count; j++)
        inequality->weights[j] = weights[j] =
            jb_curves_cheapest(pairing->curves, j) > 0 ? multipliers.links[j] : 0;
    certificate->pair_weight = weights;
    inequality->flow = jb_pairing_heaviest(pairing, weights);
    inequality->constant = 0;
    return 0;
}

void jb_pairing_init(struct jb_pairing *pairing, const struct jb_curves *curves,
                     struct jb_pairs *pairs, double *scratch)
{
    static const struct jb_program_methods methods = {
        .makespan = jb_pairing_adopt, .build = build, .place = place, .prove = prove};
    *pairing = (struct jb_pairing){
        .program = {.methods = &methods,
                    .task_count = curves->task_count,
                    .extra_count = (uint32_t)pairs->count,
                    .cores = 2,
                    .size = 4.0 * curves->task_count + 2.0 * (double)pairs->count},
        .curves = curves,
        .pairs = pairs,
        .paired = scratch};
}
