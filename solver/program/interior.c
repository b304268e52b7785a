/* One step of the method: Mehrotra's predictor and corrector. */
#include "solver/program/interior.h"

#include <string.h>

struct lengths {
    double primal;
    double dual;
};

static uint32_t budget_pair(const struct jb_interior *interior)
{
    return interior->first_sample - 1;
}

double jb_interior_price(const struct jb_interior *interior)
{
    return interior->has_budget ? interior->dual[budget_pair(interior)]
                                : (double)interior->target.is_deadline;
}

static double measure_mixes(struct jb_interior *interior)
{
    const struct jb_samples *samples = interior->samples;
    const double *share = interior->primal + interior->first_sample;
    double joules = 0;
    for (uint32_t j = 0; j < samples->task_count; j++) {
        struct jb_sample mix = {0, 0};
        for (uint32_t k = samples->first[j]; k < samples->first[j + 1]; k++) {
            mix.seconds += share[k] * samples->points[k].seconds;
            mix.joules += share[k] * samples->points[k].joules;
        }
        interior->responses[j].mix = mix;
        interior->shortfall[j] += mix.seconds;
        joules += mix.joules;
    }
    return joules;
}

void jb_interior_measure(struct jb_interior *interior)
{
    const struct jb_lp *lp = interior->lp;
    struct jb_target target = interior->target;
    const double *nodes = interior->nodes;
    double *imbalance = interior->imbalance;
    memset(imbalance, 0, lp->node_count * sizeof *imbalance);
    imbalance[JB_NODE_MAKESPAN] = target.is_deadline ? -target.idle_watts : -1;
    for (uint32_t k = 0; k < lp->link_count; k++) {
        struct jb_link link = lp->links[k];
        interior->shortfall[k] =
            lp->length[k] + interior->primal[k] - (nodes[link.to] - nodes[link.from]);
        imbalance[link.to] += interior->dual[k];
        imbalance[link.from] -= interior->dual[k];
    }
    for (uint32_t row = 0; row + interior->has_budget < lp->row_count; row++) {
        uint32_t pair = lp->link_count + row;
        double sum = 0;
        for (uint32_t k = lp->first_term[row]; k < lp->first_term[row + 1]; k++) {
            sum += lp->terms[k].factor * nodes[lp->terms[k].node];
            imbalance[lp->terms[k].node] += lp->terms[k].factor * interior->dual[pair];
        }
        interior->shortfall[pair] = lp->floor[row] + interior->primal[pair] - sum;
    }
    struct jb_outcome outcome =
        jb_outcome_of(target, nodes[JB_NODE_MAKESPAN], measure_mixes(interior));
    if (interior->has_budget) {
        uint32_t pair = budget_pair(interior);
        interior->shortfall[pair] = outcome.energy - target.limit + interior->primal[pair];
        imbalance[JB_NODE_MAKESPAN] -= target.idle_watts * interior->dual[pair];
    }
    interior->objective = jb_target_value(target, outcome);
    interior->gap = 0;
    for (uint32_t k = 0; k < interior->pair_count; k++)
        interior->gap += interior->primal[k] * interior->dual[k];
}

/* Sets the task's conductance, and returns its share of the budget row's resistance. */
static double eliminate_mix(struct jb_interior *interior, uint32_t task)
{
    uint32_t first = interior->samples->first[task];
    uint32_t end = interior->samples->first[task + 1];
    const struct jb_sample *points = interior->samples->points;
    const double *share = interior->primal + interior->first_sample;
    const double *inverse_excess = interior->inverse_dual + interior->first_sample;
    struct jb_response *response = &interior->responses[task];

    double freedom = 0;
    struct jb_sample centre = {0, 0};
    for (uint32_t k = first; k < end; k++) {
        double weight = share[k] * inverse_excess[k];
        freedom += weight;
        centre.seconds += weight * points[k].seconds;
        centre.joules += weight * points[k].joules;
    }
    centre = (struct jb_sample){centre.seconds / freedom, centre.joules / freedom};
    double variance = 0;
    double coupling = 0;
    for (uint32_t k = first; k < end; k++) {
        double moment = share[k] * inverse_excess[k] * (points[k].seconds - centre.seconds);
        variance += moment * (points[k].seconds - centre.seconds);
        coupling += moment * (points[k].joules - centre.joules);
    }
    double resistance = interior->primal[task] * interior->inverse_dual[task];
    interior->conductance[task] = 1 / (resistance + variance);
    double slope = coupling * interior->conductance[task];
    *response = (struct jb_response){response->mix, centre, freedom, slope, coupling, 0};

    /* As a sum of squares; the usual difference of moments cancels to nothing near the end. */
    double rest = resistance * slope * slope;
    for (uint32_t k = first; k < end && interior->has_budget; k++) {
        double off =
            points[k].joules - centre.joules - slope * (points[k].seconds - centre.seconds);
        rest += share[k] * inverse_excess[k] * off * off;
    }
    return rest;
}

static int update_system(struct jb_interior *interior)
{
    const struct jb_lp *lp = interior->lp;
    uint32_t task_count = interior->samples->task_count;
    for (uint32_t k = 0; k < interior->pair_count; k++)
        interior->inverse_dual[k] = 1 / interior->dual[k];
    for (uint32_t k = task_count; k < lp->link_count; k++)
        interior->conductance[k] = interior->dual[k] / interior->primal[k];
    for (uint32_t row = 0; row < lp->row_count; row++)
        interior->resistance[row] =
            interior->primal[lp->link_count + row] / interior->dual[lp->link_count + row];
    for (uint32_t j = 0; j < task_count; j++) {
        double rest = eliminate_mix(interior, j);
        if (!interior->has_budget)
            continue;
        struct jb_term *terms = lp->terms + lp->first_term[lp->row_count - 1] + 2 * j;
        terms[0].factor = interior->responses[j].slope;
        terms[1].factor = -interior->responses[j].slope;
        interior->resistance[lp->row_count - 1] += rest;
    }
    return jb_linear_update(&interior->linear);
}

/* Until the system is solved, `dual_step` holds how far each link and row wants to open. */
static void form_right_side(struct jb_interior *interior)
{
    const struct jb_lp *lp = interior->lp;
    const struct jb_samples *samples = interior->samples;
    double *opening = interior->dual_step;
    for (uint32_t k = 0; k < interior->first_sample; k++)
        opening[k] = interior->push[k] + interior->shortfall[k];

    const double *push = interior->push + interior->first_sample;
    double joules = 0;
    for (uint32_t j = 0; j < samples->task_count; j++) {
        struct jb_response *response = &interior->responses[j];
        struct jb_sample moved = {0, 0};
        double total = 0;
        for (uint32_t k = samples->first[j]; k < samples->first[j + 1]; k++) {
            total += push[k];
            moved.seconds += push[k] * (samples->points[k].seconds - response->centre.seconds);
            moved.joules += push[k] * (samples->points[k].joules - response->centre.joules);
        }
        response->drift = total / response->freedom;
        opening[j] += moved.seconds;
        joules += moved.joules - response->slope * opening[j];
    }
    if (interior->has_budget)
        opening[budget_pair(interior)] += joules;

    double *right = interior->right;
    memcpy(right, interior->imbalance, lp->node_count * sizeof *right);
    for (uint32_t k = 0; k < lp->link_count; k++) {
        right[lp->links[k].to] += interior->conductance[k] * opening[k];
        right[lp->links[k].from] -= interior->conductance[k] * opening[k];
    }
    right[JB_NODE_ORIGIN] = 0;
    memcpy(right + lp->node_count, opening + lp->link_count, lp->row_count * sizeof *right);
}

static void expand_solution(struct jb_interior *interior)
{
    const struct jb_lp *lp = interior->lp;
    const struct jb_samples *samples = interior->samples;
    const double *solution = interior->solution;
    double *dual_step = interior->dual_step;
    for (uint32_t k = 0; k < lp->link_count; k++)
        dual_step[k] = interior->conductance[k] *
                       (dual_step[k] - (solution[lp->links[k].to] - solution[lp->links[k].from]));
    for (uint32_t row = 0; row < lp->row_count; row++)
        dual_step[lp->link_count + row] = -solution[lp->node_count + row];

    double price_step = interior->has_budget ? dual_step[budget_pair(interior)] : 0;
    double *excess_step = dual_step + interior->first_sample;
    for (uint32_t j = 0; j < samples->task_count; j++) {
        struct jb_response response = interior->responses[j];
        double weight_step = dual_step[j] -= response.slope * price_step;
        for (uint32_t k = samples->first[j]; k < samples->first[j + 1]; k++)
            excess_step[k] = response.drift +
                             weight_step * (samples->points[k].seconds - response.centre.seconds) +
                             price_step * (samples->points[k].joules - response.centre.joules);
    }
}

/* Finds the direction for `push`, and returns the longest steps that keep every pair positive. */
static struct lengths find_direction(struct jb_interior *interior, struct jb_accuracy accuracy)
{
    form_right_side(interior);
    jb_linear_solve(&interior->linear, interior->right, interior->solution, accuracy);
    expand_solution(interior);
    double primal_fall = 1e-9;
    double dual_fall = 1e-9;
    for (uint32_t k = 0; k < interior->pair_count; k++) {
        double dual_change = interior->dual_step[k] * interior->inverse_dual[k];
        interior->primal_step[k] = interior->push[k] - interior->primal[k] * dual_change;
        primal_fall = jb_max(primal_fall, -interior->primal_step[k] / interior->primal[k]);
        dual_fall = jb_max(dual_fall, -dual_change);
    }
    return (struct lengths){1 / primal_fall, 1 / dual_fall};
}

static double gap_after(const struct jb_interior *interior, struct lengths lengths)
{
    double gap = 0;
    for (uint32_t k = 0; k < interior->pair_count; k++)
        gap += (interior->primal[k] + lengths.primal * interior->primal_step[k]) *
               (interior->dual[k] + lengths.dual * interior->dual_step[k]);
    return gap;
}

static struct lengths shorten(struct lengths lengths, double share)
{
    return (struct lengths){jb_min(1, share * lengths.primal), jb_min(1, share * lengths.dual)};
}

static void advance(struct jb_interior *interior, struct lengths lengths)
{
    for (uint32_t node = 0; node < interior->lp->node_count; node++)
        interior->nodes[node] += lengths.primal * interior->solution[node];
    for (uint32_t k = 0; k < interior->pair_count; k++) {
        interior->primal[k] += lengths.primal * interior->primal_step[k];
        interior->dual[k] += lengths.dual * interior->dual_step[k];
    }
    const struct jb_samples *samples = interior->samples;
    double *share = interior->primal + interior->first_sample;
    for (uint32_t j = 0; j < samples->task_count; j++) {
        double total = 0;
        for (uint32_t k = samples->first[j]; k < samples->first[j + 1]; k++)
            total += share[k];
        for (uint32_t k = samples->first[j]; fabs(total - 1) > 1e-14 && k < samples->first[j + 1];
             k++)
            share[k] /= total;
    }
    interior->infeasibility *= 1 - jb_min(lengths.primal, lengths.dual);
    jb_interior_measure(interior);
}

int jb_interior_step(struct jb_interior *interior, bool *moved)
{
    int status = update_system(interior);
    if (status)
        return status;
    for (uint32_t k = 0; k < interior->pair_count; k++)
        interior->push[k] = -interior->primal[k];
    memset(interior->solution, 0,
           (interior->lp->node_count + interior->lp->row_count) * sizeof *interior->solution);
    struct lengths reach = shorten(
        find_direction(interior, (struct jb_accuracy){0.1 * interior->gap, JB_INFINITY}), 1);

    double shrink = jb_clamp(gap_after(interior, reach) / interior->gap, 0.01, 1);
    double product = shrink * shrink * shrink * interior->gap / interior->pair_count;
    /* A predictor that was cut short overstates the second-order term. */
    double trust = jb_min(1, 2 * jb_min(reach.primal, reach.dual));
    for (uint32_t k = 0; k < interior->pair_count; k++)
        interior->push[k] = (product - trust * interior->primal_step[k] * interior->dual_step[k]) *
                                interior->inverse_dual[k] -
                            interior->primal[k];
    /* Flow that goes astray costs the bound about its own amount times the makespan. */
    double astray = 10 * interior->gap / fabs(interior->nodes[JB_NODE_MAKESPAN]);
    struct lengths lengths =
        shorten(find_direction(interior, (struct jb_accuracy){0.01 * interior->gap, astray}), 0.98);

    *moved = isfinite(gap_after(interior, lengths)) && lengths.primal + lengths.dual > 1e-8;
    if (*moved)
        advance(interior, lengths);
    return 0;
}
