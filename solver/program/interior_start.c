/* Sets the interior-point method up, and chooses its first iterate. */
#include "solver/base/error.h"
#include "solver/program/interior.h"

static void add_target(struct jb_interior *interior)
{
    struct jb_lp *lp = interior->lp;
    struct jb_target target = interior->target;
    if (isinf(target.limit))
        return;
    if (target.is_deadline) {
        jb_lp_add_link(lp, JB_NODE_MAKESPAN, JB_NODE_ORIGIN, -target.limit);
        return;
    }
    /* The tasks' terms stand for their eliminated energies, and are set at every step. */
    interior->has_budget = true;
    for (uint32_t j = 0; j < interior->samples->task_count; j++) {
        lp->terms[lp->term_count++] = (struct jb_term){lp->links[j].from, 0};
        lp->terms[lp->term_count++] = (struct jb_term){lp->links[j].to, 0};
    }
    jb_lp_add_term(lp, JB_NODE_MAKESPAN, -target.idle_watts);
    jb_lp_end_row(lp, -target.limit);
}

int jb_interior_init(struct jb_interior *interior, struct jb_lp *lp,
                     const struct jb_samples *samples, struct jb_target target, double step_limit)
{
    *interior = (struct jb_interior){.lp = lp, .samples = samples, .target = target};
    add_target(interior);
    interior->first_sample = lp->link_count + lp->row_count;
    size_t pairs = interior->first_sample + samples->capacity;
    size_t unknowns = (size_t)lp->node_count + lp->row_count;
    struct jb_arena *arena = &interior->arena;
    interior->nodes = JB_ARRAY(arena, double, lp->node_count);
    interior->primal = JB_ARRAY(arena, double, pairs);
    interior->dual = JB_ARRAY(arena, double, pairs);
    interior->responses = JB_ARRAY(arena, struct jb_response, samples->task_count);
    interior->primal_step = JB_ARRAY(arena, double, pairs);
    interior->dual_step = JB_ARRAY(arena, double, pairs);
    interior->push = JB_ARRAY(arena, double, pairs);
    interior->inverse_dual = JB_ARRAY(arena, double, pairs);
    interior->conductance = JB_ARRAY(arena, double, lp->link_count);
    interior->resistance = JB_ARRAY(arena, double, lp->row_count);
    interior->shortfall = JB_ARRAY(arena, double, interior->first_sample);
    interior->imbalance = JB_ARRAY(arena, double, lp->node_count);
    interior->right = JB_ARRAY(arena, double, unknowns);
    interior->solution = JB_ARRAY(arena, double, unknowns);
    if (arena->failed)
        return jb_out_of_memory();
    interior->system = (struct jb_system){lp->node_count, lp->link_count,        lp->row_count,
                                          lp->links,      interior->conductance, lp->first_term,
                                          lp->terms,      interior->resistance};
    return jb_linear_init(&interior->linear, &interior->system, step_limit);
}

void jb_interior_free(struct jb_interior *interior)
{
    jb_linear_free(&interior->linear);
    jb_arena_free(&interior->arena);
}

/* The joules that a second more saves a typical task at `durations`. */
static double typical_watts(const struct jb_samples *samples, const double *durations)
{
    double joules = 0;
    double seconds = 0;
    for (uint32_t j = 0; j < samples->task_count; j++) {
        const struct jb_sample *fast = samples->points + samples->first[j];
        const struct jb_sample *slow = samples->points + samples->first[j + 1] - 1;
        while (fast + 1 < slow && fast[1].seconds < durations[j] / 1.5)
            fast++;
        while (fast + 1 < slow && slow[-1].seconds > durations[j] * 1.5)
            slow--;
        joules += fast->joules - slow->joules;
        seconds += slow->seconds - fast->seconds;
    }
    return joules > 0 && seconds > 0 ? joules / seconds : 0;
}

/* Gives the mix shares that sum to 1, each with the product `product`. */
static void centre_mix(struct jb_interior *interior, uint32_t task, double weight, double price,
                       double product)
{
    uint32_t first = interior->samples->first[task];
    uint32_t count = interior->samples->first[task + 1] - first;
    const struct jb_sample *points = interior->samples->points + first;
    double *share = interior->primal + interior->first_sample + first;
    double *excess = interior->dual + interior->first_sample + first;
    double least = JB_INFINITY;
    for (uint32_t k = 0; k < count; k++) {
        excess[k] = weight * points[k].seconds + price * points[k].joules;
        least = jb_min(least, excess[k]);
    }
    double lift = product;
    double total = 1;
    for (int round = 0; round < 3; round++) {
        lift *= total;
        total = 0;
        for (uint32_t k = 0; k < count; k++)
            total += share[k] = product / (excess[k] - least + lift);
    }
    for (uint32_t k = 0; k < count; k++) {
        share[k] /= total;
        excess[k] = excess[k] - least + lift;
    }
}

void jb_interior_start(struct jb_interior *interior, const double *durations)
{
    const struct jb_samples *samples = interior->samples;
    interior->pair_count = interior->first_sample + samples->first[samples->task_count];
    double work = 0;
    for (uint32_t j = 0; j < samples->task_count; j++)
        work += durations[j];
    double makespan = interior->nodes[JB_NODE_MAKESPAN];
    double width = jb_max(1, work / makespan);
    double watts = typical_watts(samples, durations) + interior->target.idle_watts / width;
    watts = watts > 0 ? watts : 1;

    /* A unit of flow spreads over the graph's width; under a deadline a joule costs 1. */
    double weight = interior->target.is_deadline ? watts : 1 / width;
    double price = jb_target_is_fastest(interior->target) ? 0 : weight / watts;
    double margin = makespan * width / samples->task_count;
    double product = weight * margin;
    for (uint32_t j = 0; j < samples->task_count; j++)
        centre_mix(interior, j, weight, price, product);

    for (uint32_t k = 0; k < interior->first_sample; k++)
        interior->primal[k] = interior->dual[k] = 0;
    jb_interior_measure(interior);
    for (uint32_t k = 0; k < interior->first_sample; k++) {
        bool is_task = k < samples->task_count;
        interior->primal[k] = margin + (is_task ? 0 : jb_max(0, -interior->shortfall[k]));
        interior->dual[k] = product / interior->primal[k];
    }
    if (interior->has_budget) {
        interior->dual[interior->first_sample - 1] = price;
        interior->primal[interior->first_sample - 1] = product / price;
    }
    interior->infeasibility = 1;
    jb_interior_measure(interior);
}
