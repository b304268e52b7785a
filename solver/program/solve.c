#include "solver/program/solve.h"

#include "solver/program/climb.h"
#include "solver/program/iterate.h"
#include "solver/program/pinned.h"
#include "solver/program/uniform.h"

#include <string.h>

/* The extreme decides whether a target can be met at all, so it is worth more digits. */
static const double extreme_gap = 1e-7;

static void offer_point(struct jb_incumbent *incumbent, const double *point)
{
    memcpy(incumbent->trial, point, incumbent->point_size * sizeof *point);
    jb_incumbent_offer_trial(incumbent);
}

/* The optimum of the program without its precedence, and the bound that goes with it. */
static int try_load_alone(struct jb_incumbent *incumbent)
{
    uint32_t cores = incumbent->program->cores;
    struct jb_uniform uniform = {.cores = cores, .point = incumbent->trial};
    int status = jb_uniform_fit(&uniform, incumbent->curves, incumbent->target);
    if (status)
        return status;
    jb_incumbent_offer_trial(incumbent);

    struct jb_certificate certificate = {.load_share = uniform.watts > 0};
    struct jb_inequality *inequality = &incumbent->inequality;
    *inequality = (struct jb_inequality){inequality->weights, certificate.load_share, 0};
    for (jb_task j = 0; j < incumbent->program->task_count; j++)
        inequality->weights[j] = certificate.load_share / cores;
    jb_incumbent_offer_proof(incumbent, &certificate,
                             uniform.watts > 0 ? 1 / (uniform.watts * cores) : 1);
    return 0;
}

static int try_uniform(struct jb_incumbent *incumbent, struct jb_target target)
{
    struct jb_uniform uniform = {.program = incumbent->program, .point = incumbent->trial};
    int status = jb_uniform_fit(&uniform, incumbent->curves, target);
    if (status == 0)
        jb_incumbent_offer_trial(incumbent);
    return status;
}

/* What needs no trade between time and energy: a pinned makespan, or the least joules. */
static int try_plain_bound(struct jb_incumbent *incumbent)
{
    struct jb_program *program = incumbent->program;
    struct jb_inequality *inequality = &incumbent->inequality;
    struct jb_certificate certificate = {0};
    memset(inequality->weights, 0, program->task_count * sizeof(double));
    inequality->flow = inequality->constant = 0;
    int status = 0;
    double price = incumbent->target.is_deadline;
    if (!incumbent->target.is_deadline && program->methods->prove_at) {
        price = jb_pin_durations(incumbent->trial, incumbent->curves, incumbent->target);
        status = program->methods->prove_at(program, incumbent->trial, &certificate, inequality);
    }
    if (status == 0)
        jb_incumbent_offer_proof(incumbent, &certificate, price);
    jb_arena_free(&certificate.arena);
    return status;
}

/* A point well inside the limit: the far end of the curves, or a step towards it if it is open. */
static int try_anchor(struct jb_incumbent *incumbent)
{
    const struct jb_curves *curves = incumbent->curves;
    struct jb_target inner = incumbent->target;
    if (inner.is_deadline ? curves->has_top_speed : curves->has_cheapest || inner.idle_watts > 0)
        return try_uniform(incumbent, jb_target_opposite(inner));
    double floor = curves->least_joules;
    if (inner.is_deadline) {
        memcpy(incumbent->trial, curves->shortest, curves->task_count * sizeof(double));
        floor = incumbent->program->methods->makespan(incumbent->program, incumbent->trial);
    }
    inner.limit -= 0.2 * jb_max(0, inner.limit - floor);
    return try_uniform(incumbent, inner);
}

static int try_closed_forms(struct jb_incumbent *incumbent, const double *hint, double gap)
{
    if (hint)
        offer_point(incumbent, hint);
    int status = incumbent->program->cores > 0 ? try_load_alone(incumbent) : 0;
    if (status == 0 && jb_incumbent_gap(incumbent) > jb_min(gap, 1e-9))
        status = try_plain_bound(incumbent);
    if (status || jb_incumbent_gap(incumbent) <= gap)
        return status;
    status = try_uniform(incumbent, incumbent->target);
    if (status == 0 && isfinite(incumbent->target.limit) && jb_incumbent_gap(incumbent) > gap)
        status = try_anchor(incumbent);
    return status;
}

/* Without idle power, and without extras to tune, the ends of the curves are the extremes. */
static int solve_extreme(struct jb_incumbent *extreme, const struct jb_incumbent *incumbent,
                         struct jb_solve_options options)
{
    int status = jb_incumbent_init(extreme, incumbent->program, incumbent->curves,
                                   jb_target_opposite(incumbent->target));
    double gap = jb_min(options.gap, extreme_gap);
    if (status == 0)
        status = try_closed_forms(extreme, NULL, gap);
    if (status == 0 && jb_target_met(extreme->target, extreme->outcome))
        status = jb_iterate(extreme, gap, options.effort);
    return status;
}

int jb_program_solve(struct jb_incumbent *result, struct jb_program *program,
                     const struct jb_curves *curves, struct jb_solve_options options)
{
    int status = jb_incumbent_init(result, program, curves, options.target);
    if (status == 0)
        status = try_closed_forms(result, options.hint, options.gap);
    options.effort->spent += 30 * program->size;
    if (status == 0 && isfinite(options.target.limit) &&
        !jb_target_met(options.target, result->outcome)) {
        struct jb_incumbent extreme;
        status = solve_extreme(&extreme, result, options);
        if (status == 0)
            offer_point(result, extreme.point);
        if (status == 0 && !jb_target_met(options.target, result->outcome)) {
            jb_incumbent_free(result);
            *result = extreme;
            return 0;
        }
        jb_incumbent_free(&extreme);
    }
    if (status || !jb_target_met(options.target, result->outcome))
        return status;
    status = jb_climb(result, options.gap, options.effort);
    return status ? status : jb_iterate(result, options.gap, options.effort);
}
