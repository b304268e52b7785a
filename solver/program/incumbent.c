#include "solver/program/incumbent.h"

#include "solver/base/error.h"

#include <stdlib.h>
#include <string.h>

enum {
    STRETCH_STEPS = 3
};

int jb_incumbent_init(struct jb_incumbent *incumbent, struct jb_program *program,
                      const struct jb_curves *curves, struct jb_target target)
{
    size_t size = (size_t)program->task_count + program->extra_count;
    *incumbent = (struct jb_incumbent){.program = program,
                                       .curves = curves,
                                       .target = target,
                                       .point_size = size,
                                       .outcome = {JB_INFINITY, JB_INFINITY},
                                       .anchor_outcome = {JB_INFINITY, JB_INFINITY}};
    incumbent->point = JB_ARRAY(&incumbent->arena, double, size);
    incumbent->anchor = JB_ARRAY(&incumbent->arena, double, size);
    incumbent->trial = JB_ARRAY(&incumbent->arena, double, size);
    incumbent->inequality.weights = JB_ARRAY(&incumbent->arena, double, program->task_count);
    incumbent->bound.inequality.weights = calloc((size_t)program->task_count + 1, sizeof(double));
    if (incumbent->arena.failed || !incumbent->bound.inequality.weights)
        return jb_out_of_memory();
    memcpy(incumbent->point, curves->shortest, program->task_count * sizeof(double));
    return 0;
}

void jb_incumbent_free(struct jb_incumbent *incumbent)
{
    jb_bound_free(&incumbent->bound);
    jb_arena_free(&incumbent->arena);
}

static struct jb_outcome measure_trial(const struct jb_incumbent *incumbent)
{
    struct jb_program *program = incumbent->program;
    return jb_outcome_of(incumbent->target, program->methods->makespan(program, incumbent->trial),
                         jb_curves_total_joules(incumbent->curves, incumbent->trial));
}

/* The use is convex, so this share of the way to the anchor is enough. */
static void pull_inside(struct jb_incumbent *incumbent, double use)
{
    struct jb_target target = incumbent->target;
    struct jb_program *program = incumbent->program;
    if (target.is_deadline && program->methods->trim && incumbent->curves->has_top_speed) {
        program->methods->trim(program, incumbent->trial, incumbent->curves->shortest,
                               target.limit);
        use = program->methods->makespan(program, incumbent->trial);
        if (use <= target.limit * (1 + jb_rounding))
            return;
    }
    double anchor_use = jb_target_use(target, incumbent->anchor_outcome);
    double share = jb_min(1, (use - target.limit) / (use - anchor_use));
    /* The extras cost no energy but through idle power, so a plain budget leaves them be. */
    bool moves_extras = target.is_deadline || target.idle_watts > 0;
    for (size_t k = 0; k < (moves_extras ? incumbent->point_size : program->task_count); k++)
        incumbent->trial[k] = (1 - share) * incumbent->trial[k] + share * incumbent->anchor[k];
}

struct scaling {
    const struct jb_curves *curves;
    double *durations;
    double factor;
};

static void scale_part(void *arg, struct jb_part part)
{
    struct scaling scaling = *(const struct scaling *)arg;
    const double *shortest = scaling.curves->shortest;
    for (jb_task j = part.first; j < part.end; j++) {
        double seconds =
            jb_min(scaling.durations[j] * scaling.factor, jb_curves_cheapest(scaling.curves, j));
        scaling.durations[j] = seconds > shortest[j] * (1 + 1e-13) ? seconds : shortest[j];
    }
}

/* Keeps each duration within its curve's range. */
static void scale_trial(struct jb_incumbent *incumbent, double factor)
{
    const struct jb_curves *curves = incumbent->curves;
    struct scaling scaling = {curves, incumbent->trial, factor};
    jb_team_run(curves->team,
                (struct jb_loop){.count = curves->task_count, .work = scale_part, .arg = &scaling});
}

void jb_incumbent_stretch_trial(struct jb_incumbent *incumbent)
{
    struct jb_target target = incumbent->target;
    /* Of the use against the stretch, on logarithmic scales; at first, that of a cubic law. */
    double slope = target.is_deadline ? 1 : -2;
    double before = 0;
    double stretch = 1;
    for (int step = 0; step < STRETCH_STEPS; step++) {
        bool needs_time = target.is_deadline || target.idle_watts > 0;
        double use = needs_time ? jb_target_use(target, measure_trial(incumbent))
                                : jb_curves_total_joules(incumbent->curves, incumbent->trial);
        double excess = log(use / target.limit);
        if (step > 0)
            slope = (excess - before) / log(stretch);
        bool helps = target.is_deadline ? slope > 0.1 : slope < -0.1;
        if (!helps || !(fabs(excess) > 1e-7 && fabs(excess) < 1))
            return;
        before = excess;
        stretch = exp(-excess / slope);
        scale_trial(incumbent, stretch);
    }
}

void jb_incumbent_offer_trial(struct jb_incumbent *incumbent)
{
    struct jb_target target = incumbent->target;
    size_t bytes = incumbent->point_size * sizeof(double);
    scale_trial(incumbent, 1);
    struct jb_outcome outcome = measure_trial(incumbent);
    double use = jb_target_use(target, outcome);
    double anchor_use = jb_target_use(target, incumbent->anchor_outcome);
    if (use < anchor_use && isfinite(jb_target_value(target, outcome))) {
        memcpy(incumbent->anchor, incumbent->trial, bytes);
        incumbent->anchor_outcome = outcome;
    } else if (use > target.limit && use > anchor_use && isfinite(use) &&
               jb_target_met(target, incumbent->anchor_outcome)) {
        pull_inside(incumbent, use);
        scale_trial(incumbent, 1);
        outcome = measure_trial(incumbent);
    }
    if (jb_target_prefers(target, outcome, incumbent->outcome) ||
        (isinf(incumbent->outcome.makespan) && isinf(incumbent->outcome.energy))) {
        memcpy(incumbent->point, incumbent->trial, bytes);
        incumbent->outcome = outcome;
    }
}

double jb_incumbent_offer_proof(struct jb_incumbent *incumbent, struct jb_certificate *certificate,
                                double price)
{
    struct jb_bound *bound = &incumbent->bound;
    double best = bound->value;
    double value =
        jb_bound_raise(bound, &incumbent->inequality, price, incumbent->curves, incumbent->target);
    if (value > best) {
        struct jb_certificate former = bound->certificate;
        bound->certificate = *certificate;
        bound->certificate.price = former.price;
        *certificate = former;
    }
    jb_arena_free(&certificate->arena);
    *certificate = (struct jb_certificate){0};
    return value;
}

double jb_incumbent_gap(const struct jb_incumbent *incumbent)
{
    if (!jb_target_met(incumbent->target, incumbent->outcome))
        return JB_INFINITY;
    return jb_relative_gap(jb_target_value(incumbent->target, incumbent->outcome),
                           incumbent->bound.value);
}
