#include "solver/program/iterate.h"

#include "solver/program/interior.h"

#include <string.h>

enum {
    MOST_ROUNDS = 40,
    MOST_STEPS = 200,
    MOST_IDLE_ROUNDS = 8,
    USUAL_STEPS = 20,
    PASSES_PER_STEP = 24 /* over the program, apart from its linear system */
};

/* A limit that leaves no room has no interior, so the linear form gets a little more. */
static const double room_per_gap = 1e-4;

/* The first samples are too coarse to be worth a smaller gap. */
static const double first_resolution = 1e-3;

struct run {
    struct jb_incumbent *incumbent;
    struct jb_effort *effort;
    double gap;
    struct jb_lp lp;
    struct jb_samples samples;
    struct jb_interior interior;
};

bool jb_can_iterate(const struct jb_program *program, const struct jb_effort *effort)
{
    return !effort->is_lean && USUAL_STEPS * PASSES_PER_STEP * program->size <= effort->solve_steps;
}

static void read_iterate(const struct run *run)
{
    struct jb_incumbent *incumbent = run->incumbent;
    struct jb_program *program = incumbent->program;
    const struct jb_interior *interior = &run->interior;
    for (jb_task j = 0; j < program->task_count; j++)
        incumbent->trial[j] = interior->responses[j].mix.seconds;
    memcpy(incumbent->trial + program->task_count, interior->nodes + JB_NODE_FIRST_EXTRA,
           program->extra_count * sizeof(double));
}

static int offer_iterate(struct run *run)
{
    struct jb_incumbent *incumbent = run->incumbent;
    struct jb_program *program = incumbent->program;
    const struct jb_interior *interior = &run->interior;
    read_iterate(run);
    jb_incumbent_offer_trial(incumbent);

    struct jb_certificate certificate = {0};
    struct jb_multipliers multipliers = {interior->dual, interior->dual + run->lp.link_count};
    int status =
        program->methods->prove(program, multipliers, &certificate, &incumbent->inequality);
    if (status == 0)
        jb_incumbent_offer_proof(incumbent, &certificate, jb_interior_price(interior));
    jb_arena_free(&certificate.arena);
    return status;
}

static bool is_exactly_linear(const struct run *run)
{
    return run->incumbent->curves->is_piecewise || jb_target_is_fastest(run->incumbent->target);
}

static bool is_done(struct run *run)
{
    run->effort->gap = jb_incumbent_gap(run->incumbent);
    return run->effort->gap <= run->gap || jb_effort_stopped(run->effort);
}

/* Steps until the gap is closed, or until the samples are what keeps it open. */
static int solve_round(struct run *run, double resolution)
{
    struct jb_interior *interior = &run->interior;
    double worth_a_look = is_exactly_linear(run) ? 3 * run->gap : jb_max(3 * run->gap, 1e-2);
    for (int step = 1;; step++) {
        bool moved;
        int status = jb_interior_step(interior, &moved);
        if (status)
            return status;
        run->effort->spent +=
            PASSES_PER_STEP * run->incumbent->program->size + interior->linear.steps;
        double linear_gap = interior->gap / fabs(interior->objective);
        bool is_last =
            !moved || step == MOST_STEPS || linear_gap < 1e-14 || jb_effort_stopped(run->effort);
        if (linear_gap > worth_a_look && !is_last)
            continue;
        status = offer_iterate(run);
        if (status || is_last || is_done(run))
            return status;
        if (!is_exactly_linear(run) &&
            jb_max(interior->infeasibility, linear_gap) <
                jb_min(0.05 * jb_incumbent_gap(run->incumbent), resolution))
            return 0;
    }
}

static int solve_rounds(struct run *run)
{
    struct jb_incumbent *incumbent = run->incumbent;
    struct jb_program *program = incumbent->program;
    int idle_rounds = 0;
    double resolution = first_resolution;
    memcpy(incumbent->trial, incumbent->point, incumbent->point_size * sizeof(double));
    for (int round = 0; round < MOST_ROUNDS && idle_rounds < MOST_IDLE_ROUNDS; round++) {
        if (jb_target_is_fastest(incumbent->target))
            jb_samples_take_shortest(&run->samples, incumbent->curves);
        else
            jb_samples_take(&run->samples, incumbent->curves, incumbent->trial, incumbent->point);
        program->methods->place(program, incumbent->trial, run->interior.nodes);
        jb_interior_start(&run->interior, incumbent->trial);
        double gap_before = jb_incumbent_gap(incumbent);
        int status = solve_round(run, resolution);
        if (status || is_done(run) || is_exactly_linear(run))
            return status;
        idle_rounds = jb_incumbent_gap(incumbent) > 0.9 * gap_before ? idle_rounds + 1 : 0;
        resolution = jb_max(resolution / 16, 1e-12);
        read_iterate(run);
    }
    return 0;
}

static struct jb_target widened_target(const struct jb_incumbent *incumbent, double gap)
{
    struct jb_target target = incumbent->target;
    double least_use = jb_target_use(target, incumbent->anchor_outcome);
    if (target.is_deadline && incumbent->program->methods->trim)
        target.limit = jb_max(target.limit, least_use * (1 + room_per_gap * gap));
    else
        target.limit = jb_max(target.limit, least_use);
    return target;
}

int jb_iterate(struct jb_incumbent *incumbent, double gap, struct jb_effort *effort)
{
    struct jb_program *program = incumbent->program;
    struct run run = {.incumbent = incumbent, .effort = effort, .gap = gap};
    if (is_done(&run) || !jb_can_iterate(program, effort))
        return 0;
    int status = program->methods->build(program, &run.lp);
    if (status == 0)
        status = jb_samples_init(&run.samples, incumbent->curves);
    if (status == 0)
        status =
            jb_interior_init(&run.interior, &run.lp, &run.samples, widened_target(incumbent, gap),
                             effort->solve_steps / USUAL_STEPS);
    if (status == 0 && isfinite(run.interior.linear.steps))
        status = solve_rounds(&run);
    jb_interior_free(&run.interior);
    jb_arena_free(&run.samples.arena);
    jb_arena_free(&run.lp.arena);
    return status;
}
