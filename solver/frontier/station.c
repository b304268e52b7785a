#include "solver/frontier/station.h"

#include "solver/base/error.h"

enum {
    SECANT_STEPS = 12,
    PRICE_STEPS = 6
};

/* What a hundred solves take for each task and edge. */
static const double steps_to_retime = 2e4;

int jb_estimator_init(struct jb_estimator *estimator, const struct jb_pursuit *pursuit)
{
    const struct jb_problem *problem = pursuit->problem;
    double size = 5.0 * problem->dag->task_count + problem->dag->edge_count;
    *estimator =
        (struct jb_estimator){.pursuit = pursuit,
                              .retimes = problem->algorithm == JB_ALGORITHM_AUTO &&
                                         size * steps_to_retime <= problem->effort->search_steps};
    int status = jb_draft_init(&estimator->draft, problem);
    estimator->weights = JB_ARRAY(&estimator->draft.arena, double, problem->dag->task_count);
    return status || estimator->weights ? status : jb_out_of_memory();
}

void jb_estimator_free(struct jb_estimator *estimator)
{
    jb_draft_free(&estimator->draft);
}

static void mix(double *mixture, const double *a, const double *b, double share, uint32_t count)
{
    for (uint32_t j = 0; j < count; j++)
        mixture[j] = a[j] + share * (b[j] - a[j]);
}

/* Mixes as much of `fast` into `cheap` as `joules` allows, by secant steps inside a bracket. */
static void mix_durations(struct jb_estimator *estimator, const struct jb_draft *cheap,
                          const struct jb_draft *fast, double joules)
{
    const struct jb_problem *problem = estimator->pursuit->problem;
    double *durations = estimator->draft.durations;
    double slack = problem->gap / 10 * (joules - cheap->outcome.energy);
    struct probe {
        double share;
        double energy;
    } inside = {0, cheap->outcome.energy}, outside = {1, fast->outcome.energy};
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
        last = (struct probe){share, jb_curves_total_joules(&problem->curves, durations) +
                                         problem->machine->idle_watts * makespan};
        *(last.energy <= joules ? &inside : &outside) = last;
    }
    mix(durations, cheap->durations, fast->durations, inside.share, problem->dag->task_count);
}

int jb_estimate_makespan(struct jb_estimator *estimator, struct jb_station *station,
                         const struct jb_station *cheaper, const struct jb_station *faster)
{
    const struct jb_problem *problem = estimator->pursuit->problem;
    const struct jb_draft *sides[] = {&cheaper->attempt.draft, &faster->attempt.draft};
    struct jb_target target = jb_pursuit_target(estimator->pursuit, false, station->budget);
    struct jb_draft *draft = &estimator->draft;
    station->makespan = jb_min(station->makespan, cheaper->makespan);
    if (!jb_can_estimate(problem))
        return 0;
    mix_durations(estimator, sides[0], sides[1], target.limit);
    for (size_t k = 0; k < JB_COUNT(sides); k++) {
        struct jb_draft trial = *draft;
        trial.order = sides[k]->order;
        jb_draft_measure(&trial, problem);
        bool retimes = estimator->retimes && !jb_effort_stopped(problem->effort);
        /* Another station's order can take longer than the mix, and idle power then costs more. */
        if (retimes || !jb_target_met(target, trial.outcome)) {
            int status = jb_draft_retime(&trial, problem, target, !retimes);
            if (status)
                return status;
        }
        if (jb_target_met(target, trial.outcome))
            station->makespan = jb_min(station->makespan, trial.outcome.makespan);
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

void jb_estimate_bound(struct jb_estimator *estimator, struct jb_station *station,
                       const struct jb_station *cheaper, const struct jb_station *faster)
{
    const struct jb_curves *curves = &estimator->pursuit->problem->curves;
    struct jb_target target = jb_pursuit_target(estimator->pursuit, false, station->budget);
    station->bound = jb_max(station->bound, faster->bound);
    const struct jb_bound *a = is_usable(cheaper->proof) ? cheaper->proof : faster->proof;
    const struct jb_bound *b = is_usable(faster->proof) ? faster->proof : a;
    if (!is_usable(a))
        return;
    double share = (station->budget - cheaper->budget) / (faster->budget - cheaper->budget);
    double of_a = (1 - share) / a->inequality.flow;
    double of_b = share / b->inequality.flow;
    for (jb_task j = 0; j < curves->task_count; j++)
        estimator->weights[j] = of_a * a->inequality.weights[j] + of_b * b->inequality.weights[j];
    struct jb_inequality mixed = {estimator->weights, 1,
                                  of_a * a->inequality.constant + of_b * b->inequality.constant};

    double price_a = a->certificate.price / a->inequality.flow;
    double price_b = b->certificate.price / b->inequality.flow;
    double slope = (cheaper->makespan - faster->makespan) / (faster->budget - cheaper->budget);
    double high = slope > 0 ? jb_clamp(price_a, slope, 30 * slope) : price_a;
    double low = slope > 0 ? jb_clamp(price_b, slope / 30, slope) : high;
    double bounds[] = {best_bound(&mixed, curves, target, low, high), jb_bound_along(a, target),
                       jb_bound_along(b, target)};
    for (size_t k = 0; k < JB_COUNT(bounds); k++)
        station->bound = jb_max(station->bound, bounds[k]);
}
