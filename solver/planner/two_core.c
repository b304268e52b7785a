/* The preemptive optimum on two cores. Pairs join the program as its multipliers ask for them. */
#include "solver/base/error.h"
#include "solver/planner/methods.h"
#include "solver/program/solve.h"
#include "solver/schedule/list.h"
#include "solver/two_core/pairing.h"
#include "solver/two_core/peel.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_ROUNDS = 200
};

/* This algorithm promises the optimum, and the further digits cost only a few steps. */
static const double widest_gap = 1e-6;

/* Added to the fastest makespan, so that a deadline of exactly that leaves the solver some room. */
static const double room_per_gap = 0.1;

struct job {
    const struct jb_problem *problem;
    struct jb_target target;
    struct jb_attempt *attempt;
    struct jb_pairs pairs;
    double gap;
};

/* The draft's order is kept as a guide to which tasks belong near each other. */
static int seed_pairs(struct job *job, const struct jb_draft *known)
{
    const struct jb_problem *problem = job->problem;
    struct jb_draft *draft = &job->attempt->draft;
    uint32_t count = problem->dag->task_count;
    memcpy(draft->durations, known ? known->durations : problem->curves.shortest,
           count * sizeof *draft->durations);
    int status = jb_list_schedule(draft->order, jb_workload_of(problem, draft->durations), NULL);
    if (status == 0 && known)
        status = jb_pairs_add_overlaps(&job->pairs, known->pieces, known->piece_count);

    double *ones = draft->finish;
    for (jb_task j = 0; j < count; j++)
        ones[j] = jb_curves_cheapest(&problem->curves, j) > 0;
    double heaviest;
    return status ? status
                  : jb_pairs_add_heavy(&job->pairs, &heaviest, problem->dag, draft->order.sequence,
                                       ones, 1);
}

/* Brings in the pairs that break the proof, and weakens its bound to what holds for all pairs. */
static int widen(struct job *job, const struct jb_pairing *pairing, struct jb_incumbent *solution)
{
    struct jb_certificate *certificate = &solution->bound.certificate;
    if (!certificate->pair_weight)
        return 0;
    double limit = jb_pairing_heaviest(pairing, certificate->pair_weight);
    double heaviest;
    int status =
        jb_pairs_add_heavy(&job->pairs, &heaviest, job->problem->dag,
                           job->attempt->draft.order.sequence, certificate->pair_weight, limit);
    struct jb_inequality inequality = {certificate->pair_weight, jb_max(limit, heaviest), 0};
    solution->bound.value = -1;
    jb_bound_raise(&solution->bound, &inequality, certificate->price, solution->curves,
                   solution->target);
    return status;
}

static int solve_round(struct job *job, bool *is_done)
{
    const struct jb_problem *problem = job->problem;
    struct jb_draft *draft = &job->attempt->draft;
    size_t count = problem->dag->task_count;
    size_t pair_count = job->pairs.count;
    double *hint = malloc((count + pair_count + 1) * sizeof *hint);
    if (!hint)
        return jb_out_of_memory();
    memcpy(hint, draft->durations, count * sizeof *hint);
    for (size_t p = 0; p < pair_count; p++)
        hint[count + p] = job->pairs.items[p].seconds;

    struct jb_pairing pairing;
    struct jb_incumbent solution;
    jb_pairing_init(&pairing, &problem->curves, &job->pairs, draft->finish);
    int status = jb_program_solve(
        &solution, &pairing.program, &problem->curves,
        (struct jb_solve_options){job->target, job->gap / 4, hint, problem->effort});
    if (status == 0) {
        jb_pairing_adopt(&pairing.program, solution.point);
        memcpy(draft->durations, solution.point, count * sizeof *hint);
        status = widen(job, &pairing, &solution);
    }
    if (status == 0) {
        if (solution.target.is_deadline == job->target.is_deadline)
            jb_bound_take_better(&job->attempt->bound, &solution.bound);
        double bound =
            jb_max(solution.bound.value,
                   jb_target_met(job->target, solution.outcome) ? job->attempt->bound.value : 0);
        *is_done = job->pairs.count == pair_count || jb_effort_stopped(problem->effort) ||
                   jb_target_value(solution.target, solution.outcome) <= bound * (1 + job->gap / 2);
    }
    jb_incumbent_free(&solution);
    free(hint);
    return status;
}

static struct jb_outcome outcome_without(const struct job *job, double share, bool drops)
{
    const double *durations = job->attempt->draft.durations;
    double makespan = 0;
    for (jb_task j = 0; j < job->problem->dag->task_count; j++)
        makespan += durations[j];
    for (size_t p = 0; p < job->pairs.count; p++) {
        struct jb_pair *pair = &job->pairs.items[p];
        if (pair->seconds >= share * jb_min(durations[pair->tasks[0]], durations[pair->tasks[1]]))
            makespan -= pair->seconds;
        else if (drops)
            pair->seconds = 0;
    }
    return jb_outcome_of(job->target, makespan,
                         jb_curves_total_joules(&job->problem->curves, durations));
}

/* The solver leaves slivers of time on useless pairs; drop as many as the target allows. */
static void drop_slivers(const struct job *job)
{
    double value = jb_target_value(job->target, outcome_without(job, 0, false));
    for (int digits = 4; digits <= 12; digits++) {
        struct jb_outcome outcome = outcome_without(job, pow(10, -digits), false);
        if (jb_target_met(job->target, outcome) &&
            jb_target_value(job->target, outcome) <= value * (1 + job->gap / 4)) {
            outcome_without(job, pow(10, -digits), true);
            return;
        }
    }
}

static int lay_out(struct job *job)
{
    const struct jb_problem *problem = job->problem;
    struct jb_draft *draft = &job->attempt->draft;
    struct jb_pieces pieces = {0};
    drop_slivers(job);
    draft->outcome = outcome_without(job, 0, false);
    int status = jb_pairs_thin_out(&job->pairs, problem->dag->task_count);
    if (status == 0)
        status =
            jb_peel(&pieces, problem->dag, draft->order.sequence, draft->durations, &job->pairs);
    if (status == 0) {
        draft->pieces =
            jb_arena_copy(&draft->arena, pieces.items, pieces.count, sizeof *pieces.items);
        draft->piece_count = pieces.count;
        status = draft->pieces ? 0 : jb_out_of_memory();
    }
    free(pieces.items);
    return status;
}

int jb_plan_two_cores(struct jb_attempt *attempt, const struct jb_problem *problem,
                      struct jb_target target, const struct jb_draft *known)
{
    struct job job = {problem, target, attempt, {0}, jb_min(problem->gap, widest_gap)};
    int status = seed_pairs(&job, known);
    bool is_done = false;
    for (int round = 0; status == 0 && !is_done && round < MOST_ROUNDS; round++)
        status = solve_round(&job, &is_done);
    if (status == 0)
        status = lay_out(&job);
    free(job.pairs.items);
    if (jb_target_is_fastest(target))
        attempt->draft.outcome.makespan *= 1 + room_per_gap * job.gap;
    attempt->gap =
        jb_relative_gap(jb_target_value(target, attempt->draft.outcome), attempt->bound.value);
    return status;
}
