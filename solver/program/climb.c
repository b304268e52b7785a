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
static const double huge_size = 4e6;     /* about 200,000 tasks with delays */

/* A bold ascent has lost its way if it is still this far off at its first verdict, */
static const double lost_gap = 0.07;
/* or sooner if it is this far off and has kept this share of the gap since the last look. */
static const double stuck_gap = 0.2;
static const double stuck_share = 0.9;

/* The gap falls with about this power of the steps, and seldom with more than the second. */
static const double usual_rate = 1.7;
static const double best_rate = 2;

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

/* The gap when the durations were last offered. */
struct sighting {
    int step;
    double gap;
};

struct climb {
    struct jb_incumbent *incumbent;
    struct jb_effort *effort;
    double gap;
    int steps;
    struct sighting seen;
    bool is_lost;
};

static double expected_gap(struct sighting seen, int step, double rate)
{
    return seen.gap * pow((double)seen.step / step, rate);
}

static bool may_be_lost(const struct climb *climb, double gap)
{
    const struct jb_incumbent *incumbent = climb->incumbent;
    return !climb->effort->needs_caution && gap > jb_max(lost_gap, climb->gap) &&
           !jb_pins_durations(incumbent->target, incumbent->curves);
}

/* Offering the durations costs several steps, so a lean climb does it only where it may end. */
static bool may_end(const struct climb *climb, int step)
{
    return !climb->effort->is_lean || climb->seen.step == 0 ||
           may_be_lost(climb, climb->seen.gap) ||
           expected_gap(climb->seen, step, best_rate) <= climb->gap;
}

static bool gives_up(struct climb *climb, struct sighting now)
{
    bool is_stuck =
        climb->seen.step > 0 && now.gap > jb_max(stuck_gap, stuck_share * climb->seen.gap);
    climb->seen = now;
    if (jb_can_iterate(climb->incumbent->program, climb->effort))
        return now.step >= FIRST_VERDICT &&
               expected_gap(now, climb->steps, usual_rate) > climb->gap;
    climb->is_lost = (now.step >= FIRST_VERDICT || is_stuck) && may_be_lost(climb, now.gap);
    return climb->is_lost;
}

/* Sparing is half the cost of a step. Under a budget it mostly keeps up, and else the gap shows it.
 */
static bool spares_at_half_pace(const struct climb *climb)
{
    const struct jb_incumbent *incumbent = climb->incumbent;
    return climb->effort->is_lean && !climb->effort->needs_caution &&
           incumbent->program->size > huge_size && !incumbent->target.is_deadline &&
           !jb_pins_durations(incumbent->target, incumbent->curves);
}

static int ascend(struct climb *climb)
{
    struct jb_incumbent *incumbent = climb->incumbent;
    struct jb_effort *effort = climb->effort;
    if (effort->needs_caution && effort->is_lean && climb->steps < FEWEST_CAUTIOUS_STEPS)
        climb->steps = FEWEST_CAUTIOUS_STEPS;
    struct jb_ascent ascent;
    int status = jb_ascent_init(&ascent, incumbent, effort);
    climb->seen = (struct sighting){0};
    if (spares_at_half_pace(climb))
        ascent.sparing_period = 2;
    for (int step = 1, look = FIRST_LOOK; status == 0; step++) {
        jb_ascent_step(&ascent);
        effort->spent += PASSES_PER_STEP * incumbent->program->size;
        bool is_last = step == climb->steps || jb_effort_stopped(effort);
        if (step < look && !is_last)
            continue;
        look += 5 + look / 6;
        bool offers_points = is_last || may_end(climb, step);
        if (offers_points)
            jb_ascent_offer_points(&ascent, incumbent);
        status = jb_ascent_offer_proof(&ascent, incumbent);
        effort->spent += PASSES_PER_LOOK * incumbent->program->size;
        effort->gap = jb_incumbent_gap(incumbent);
        if (effort->gap > lost_gap)
            ascent.sparing_period = 1;
        if (is_last || effort->gap <= climb->gap ||
            (offers_points && gives_up(climb, (struct sighting){step, effort->gap})))
            break;
    }
    jb_arena_free(&ascent.arena);
    return status;
}

int jb_climb(struct jb_incumbent *incumbent, double gap, struct jb_effort *effort)
{
    struct climb climb = {.incumbent = incumbent,
                          .effort = effort,
                          .gap = gap,
                          .steps = count_steps(incumbent, gap, effort)};
    effort->gap = jb_incumbent_gap(incumbent);
    if (climb.steps < FIRST_LOOK || effort->gap <= gap || jb_effort_stopped(effort))
        return 0;
    int status = ascend(&climb);
    if (status || !climb.is_lost)
        return status;
    effort->needs_caution = true;
    return ascend(&climb);
}
