#include "solver/frontier/station.h"

#include "solver/base/error.h"

enum {
    SECANT_STEPS = 12,
    PRICE_STEPS = 6
};

/* What a hundred solves take for each task and edge. */
static const double steps_to_retime = 2e4;

int jb_interpolator_init(struct jb_interpolator *interpolator, const struct jb_pursuit *pursuit)
{
    const struct jb_problem *problem = pursuit->problem;
    double size = 5.0 * problem->dag->task_count + problem->dag->edge_count;
    *interpolator = (struct jb_interpolator){.pursuit = pursuit,
                                             .retimes = problem->algorithm == JB_ALGORITHM_AUTO &&
                                                        size * steps_to_retime <=
                                                            problem->effort->search_steps};
    int status = jb_draft_init(&interpolator->draft, problem);
    interpolator->weights = JB_ARRAY(&interpolator->draft.arena, double, problem->dag->task_count);
    return status || interpolator->weights ? status : jb_out_of_memory();
}

void jb_interpolator_free(struct jb_interpolator *interpolator)
{
    jb_draft_free(&interpolator->draft);
}

static void mix(double *mixture, const double *a, const double *b, double share, uint32_t count)
{
    for (uint32_t j = 0; j < count; j++)
        mixture[j] = a[j] + share * (b[j] - a[j]);
}

/* Mixes as much of `fast` into `cheap` as `joules` allows, by secant steps inside a bracket.
 * Returns the tasks' joules. */
static double mix_durations(struct jb_interpolator *interpolator, const struct jb_draft *cheap,
                            const struct jb_draft *fast, double joules)
{
    const struct jb_problem *problem = interpolator->pursuit->problem;
    double *durations = interpolator->draft.durations;
    double slack = problem->gap / 2 * jb_min(joules, 10 * (joules - cheap->outcome.energy));
    struct probe {
        double share;
        double energy;
        double task_joules;
    } inside = {0, cheap->outcome.energy, 0}, outside = {1, fast->outcome.energy, 0};
    struct probe before = outside;
    struct probe last = inside;
    for (int step = 0; step < SECANT_STEPS && joules - inside.energy > slack; step++) {
        double share = last.share + (joules - slack / 2 - last.energy) *
                                        (last.share - before.share) / (last.energy - before.energy);
        if (!(share > inside.share && share < outside.share))
            share = (inside.share + outside.share) / 2;
        mix(durations, cheap->durations, fast->durations, share, problem->dag->task_count);
        double makespan =
            cheap->outcome.makespan + share * (fast->outcome.makespan - cheap->outcome.makespan);
        before = last;
        double spent = jb_curves_total_joules(&problem->curves, durations);
        last = (struct probe){share, spent + problem->machine->idle_watts * makespan, spent};
        *(last.energy <= joules ? &inside : &outside) = last;
    }
    if (inside.share > 0 && inside.share == last.share)
        return inside.task_joules;
    mix(durations, cheap->durations, fast->durations, inside.share, problem->dag->task_count);
    return jb_curves_total_joules(&problem->curves, durations);
}

int jb_estimate_makespan(struct jb_interpolator *interpolator, struct jb_station *station,
                         const struct jb_station *cheaper, const struct jb_station *faster)
{
    const struct jb_problem *problem = interpolator->pursuit->problem;
    const struct jb_draft *sides[] = {&cheaper->attempt.draft, &faster->attempt.draft};
    struct jb_target target = jb_pursuit_target(interpolator->pursuit, false, station->budget);
    struct jb_draft *draft = &interpolator->draft;
    station->makespan = jb_min(station->makespan, cheaper->makespan);
    if (!jb_can_estimate(problem))
        return 0;
    double joules = mix_durations(interpolator, sides[0], sides[1], target.limit);
    for (size_t k = 0; k < JB_COUNT(sides); k++) {
        struct jb_draft trial = *draft;
        trial.order = sides[k]->order;
        trial.outcome =
            jb_outcome_of(target,
                          jb_order_time(trial.order, jb_workload_of(problem, trial.durations),
                                        trial.finish, trial.core_free),
                          joules);
        bool retimes = interpolator->retimes && !jb_effort_stopped(problem->effort);
        /* Another station's order can take longer than the mix, and idle power then costs more. */
        if (retimes || !jb_target_met(target, trial.outcome)) {
            int status = jb_draft_retime(&trial, problem, target, retimes ? JB_FULLY : JB_QUICKLY);
            if (status)
                return status;
            joules = jb_curves_total_joules(&problem->curves, trial.durations);
        }
        if (jb_target_met(target, trial.outcome))
            station->makespan = jb_min(station->makespan, trial.outcome.makespan);
        if (station->makespan <= station->bound * (1 + problem->gap))
            break;
    }
    return 0;
}

static bool is_usable(const struct jb_bound *proof)
{
    return proof->inequality.weights && proof->inequality.flow > 0;
}

/* A golden-section search on the logarithm of the price. Every price proves a bound. */
static double best_bound(const struct jb_inequality *inequality, const struct jb_curves *curves,
                         struct jb_target target, double low, double high)
{
    const double golden = 0.6180339887498949;
    if (low >= high)
        return jb_bound_value(inequality, high, curves, target);
    double inner = low * pow(high / low, golden);
    double best = jb_bound_value(inequality, inner, curves, target);
    for (int step = 0; step < PRICE_STEPS; step++) {
        double rival = low * high / inner;
        double value = jb_bound_value(inequality, rival, curves, target);
        /* Too high a price proves nothing, so a tie goes to the lower. */
        bool wins = value > best || (value == best && rival < inner);
        double loser = wins ? inner : rival;
        inner = wins ? rival : inner;
        best = jb_max(best, value);
        *(loser < inner ? &low : &high) = loser;
    }
    return best;
}

/* The inequality that is `share` of the way from `a` to `b`, with a flow of 1. */
static struct jb_inequality mix_proofs(struct jb_interpolator *interpolator,
                                       const struct jb_inequality *a, const struct jb_inequality *b,
                                       double share)
{
    double of_a = (1 - share) / a->flow;
    double of_b = share / b->flow;
    for (jb_task j = 0; j < interpolator->pursuit->problem->dag->task_count; j++)
        interpolator->weights[j] = of_a * a->weights[j] + of_b * b->weights[j];
    return (struct jb_inequality){interpolator->weights, 1,
                                  of_a * a->constant + of_b * b->constant};
}

void jb_estimate_bound(struct jb_interpolator *interpolator, struct jb_station *station,
                       const struct jb_station *cheaper, const struct jb_station *faster)
{
    const struct jb_curves *curves = &interpolator->pursuit->problem->curves;
    struct jb_target target = jb_pursuit_target(interpolator->pursuit, false, station->budget);
    station->bound = jb_max(station->bound, faster->bound);
    const struct jb_bound *a = is_usable(cheaper->proof) ? cheaper->proof : faster->proof;
    const struct jb_bound *b = is_usable(faster->proof) ? faster->proof : a;
    if (!is_usable(a))
        return;
    double price_a = a->certificate.price / a->inequality.flow;
    double price_b = b->certificate.price / b->inequality.flow;
    double slope = (cheaper->makespan - faster->makespan) / (faster->budget - cheaper->budget);
    double high = slope > 0 ? jb_clamp(price_a, slope, 30 * slope) : price_a;
    double low = slope > 0 ? jb_clamp(price_b, slope / 30, slope) : high;

    /* A pinned flow may take a single path, which says little once the durations can move. */
    double share = (station->budget - cheaper->budget) / (faster->budget - cheaper->budget);
    if (!station->proof && cheaper->is_pinned != faster->is_pinned)
        share = cheaper->is_pinned;
    struct jb_inequality mixed = mix_proofs(interpolator, &a->inequality, &b->inequality, share);
    double bounds[] = {best_bound(&mixed, curves, target, low, high), jb_bound_along(a, target),
                       jb_bound_along(b, target)};
    for (size_t k = 0; k < JB_COUNT(bounds); k++)
        station->bound = jb_max(station->bound, bounds[k]);
}
