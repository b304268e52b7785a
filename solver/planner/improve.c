#include "solver/planner/contest.h"
#include "solver/schedule/list.h"
#include "solver/schedule/search.h"

#include <string.h>

enum {
    MOST_TASKS_TO_ANNEAL = 300, /* every move times the whole schedule */
    ROUNDS = 16
};

static const double least_steps_per_round = 200; /* for each task and edge */
static const double chance_of_fresh_start = 0.25;
static const double chance_of_uniform = 0.3;

/* Searches from `entry` at its durations, for about `steps`. */
static int search_entry(struct jb_contest *contest, double steps, double good_enough)
{
    const struct jb_problem *problem = contest->problem;
    struct jb_effort *effort = problem->effort;
    jb_order_obey_ties(contest->entry.order, problem->dag);
    jb_draft_measure(&contest->entry, problem);
    double end = effort->spent + steps;
    bool anneals = problem->dag->task_count <= MOST_TASKS_TO_ANNEAL;
    double share = !anneals ? 1 : problem->longest_delay > 0 ? 0.2 : 0.7;
    struct jb_search search = {.order = contest->entry.order,
                               .workload = jb_workload_of(problem, contest->entry.durations),
                               .makespan = contest->entry.outcome.makespan,
                               .good_enough = good_enough,
                               .until = effort->spent + share * steps,
                               .effort = effort,
                               .random = jb_random_bits(&contest->random)};
    int status = jb_search_justify(&search);
    search.until = end;
    return status || !anneals ? status : jb_search_anneal(&search);
}

static int improve_at_top_speed(struct jb_contest *contest)
{
    jb_draft_copy(&contest->entry, &contest->attempt->draft, contest->problem);
    int status = search_entry(contest, contest->until - contest->problem->effort->spent,
                              jb_contest_good_enough(contest));
    return status ? status : jb_contest_judge(contest, JB_FULLY);
}

/*
 * The best draft's own durations fill every gap, which leaves a search no room to move. So each
 * round mixes them with the relaxation's, which belong to no schedule in particular.
 */
static int run_round(struct jb_contest *contest, int round, double steps)
{
    const struct jb_problem *problem = contest->problem;
    struct jb_draft *entry = &contest->entry;
    jb_draft_copy(entry, &contest->attempt->draft, problem);
    double pull = round == 0 ? 1 : jb_min(1, 1.3 * jb_random_share(&contest->random));
    bool starts_afresh = round == 0 || jb_random_share(&contest->random) < chance_of_fresh_start;
    double share = jb_random_share(&contest->random);
    double work = 0;
    for (jb_task j = 0; j < problem->dag->task_count; j++) {
        double goal =
            round > 0 && share < chance_of_uniform ? contest->uniform[j] : contest->relaxed[j];
        entry->durations[j] += pull * (goal - entry->durations[j]);
        work += entry->durations[j];
    }
    int status = 0;
    if (starts_afresh && problem->longest_delay == 0)
        status = jb_list_schedule(entry->order, jb_workload_of(problem, entry->durations), NULL);
    if (status == 0)
        status = search_entry(contest, steps, work / problem->cores * (1 + problem->gap / 4));
    return status ? status : jb_contest_judge(contest, JB_FULLY);
}

int jb_contest_improve(struct jb_contest *contest)
{
    struct jb_effort *effort = contest->problem->effort;
    double size = (double)contest->problem->dag->task_count + contest->problem->dag->edge_count;
    if (!jb_contest_is_open(contest) ||
        effort->spent + least_steps_per_round * size > contest->until)
        return 0;
    if (jb_target_is_fastest(contest->target))
        return improve_at_top_speed(contest);
    double steps = (contest->until - effort->spent) / ROUNDS;
    int status = 0;
    for (int round = 0;
         status == 0 && jb_contest_is_open(contest) && effort->spent < contest->until; round++)
        status = run_round(contest, round, steps);
    return status;
}
