#include "solver/program/climb.h"

#include "solver/program/ascent.h"
#include "solver/program/iterate.h"
#include "solver/program/pinned.h"

enum {
    FEWEST_TASKS = 1000, /* below this the interior-point method is as quick, and more exact */
    FIRST_LOOK = 16,
    FIRST_VERDICT = 40,
    FEWEST_CAUTIOUS_STEPS = 200,
    MOST_STEPS = 320,
    MOST_STEPS_WITH_DELAYS = 1280, /* their linear systems cost far more, so giving up pays later */
    MOST_LEAN_STEPS = 160,
    LEAN_STEPS_AT_ANY_SIZE = 48,
    PASSES_PER_STEP = 3,
    PASSES_PER_LOOK = 8
};

static const double least_gap = 2e-4;
static const double lean_passes = 1.2e7; /* steps times size */

/* A bold ascent that is still this far off at its first verdict has lost its way. */
static const double lost_gap = 0.07;

/* The gap falls with about this power of the steps. */
static const double usual_rate = 1.7;

static int count_steps(const struct jb_incumbent *incumbent, double gap,
                       const struct jb_effort *effort)
{
    const struct jb_program *program = incumbent->program;
    bool is_only_way = !jb_can_iterate(program, effort);
    if (!program->is_a_network ||
        (incumbent->target.is_deadline && isinf(incumbent->target.limit)) ||
        !(incumbent->outcome.energy > 0) ||
        (!is_only_way && (program->task_count < FEWEST_TASKS || gap < least_gap)))
        return 0;
    double lean_steps =
        jb_clamp(lean_passes / program->size, LEAN_STEPS_AT_ANY_SIZE, MOST_LEAN_STEPS);
    double steps = program->extra_count > 0 ? MOST_STEPS_WITH_DELAYS : MOST_STEPS;
    return (int)jb_min(effort->is_lean ? lean_steps : steps,
                       effort->solve_steps / (PASSES_PER_STEP * program->size));
}

struct climb {
    struct jb_incumbent *incumbent;
    struct jb_effort *effort;
    double gap;
    int steps;
    bool is_lost;
};

static bool gives_up(struct climb *climb, int step, double left)
{
    const struct jb_incumbent *incumbent = climb->incumbent;
    if (step < FIRST_VERDICT)
        return false;
    if (jb_can_iterate(incumbent->program, climb->effort))
        return left * pow((double)step / climb->steps, usual_rate) > climb->gap;
    climb->is_lost = !climb->effort->needs_caution && left > jb_max(lost_gap, climb->gap) &&
                     !jb_pins_durations(incumbent->target, incumbent->curves);
    return climb->is_lost;
}

static int ascend(struct climb *climb)
{
    struct jb_incumbent *incumbent = climb->incumbent;
    struct jb_effort *effort = climb->effort;
    if (effort->needs_caution && effort->is_lean && climb->steps < FEWEST_CAUTIOUS_STEPS)
        climb->steps = FEWEST_CAUTIOUS_STEPS;
    struct jb_ascent ascent;
    int status = jb_ascent_init(&ascent, incumbent, effort->needs_caution);
    for (int step = 1, look = FIRST_LOOK; status == 0; step++) {
        jb_ascent_step(&ascent);
        effort->spent += PASSES_PER_STEP * incumbent->program->size;
        bool is_last = step == climb->steps || jb_effort_stopped(effort);
        if (step < look && !is_last)
            continue;
        look += 5 + look / 6;
        status = jb_ascent_offer(&ascent, incumbent);
        effort->spent += PASSES_PER_LOOK * incumbent->program->size;
        effort->gap = jb_incumbent_gap(incumbent);
        if (is_last || effort->gap <= climb->gap || gives_up(climb, step, effort->gap))
            break;
    }
    jb_arena_free(&ascent.arena);
    return status;
}

int jb_climb(struct jb_incumbent *incumbent, double gap, struct jb_effort *effort)
{
    struct climb climb = {incumbent, effort, gap, count_steps(incumbent, gap, effort), false};
    effort->gap = jb_incumbent_gap(incumbent);
    if (climb.steps < FIRST_LOOK || effort->gap <= gap || jb_effort_stopped(effort))
        return 0;
    int status = ascend(&climb);
    if (status || !climb.is_lost)
        return status;
    effort->needs_caution = true;
    return ascend(&climb);
}
