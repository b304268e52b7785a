/* Auto is never worse than the paper's algorithms or HEFT, and gives the same plan each time. */
#include "tests/solver/planning.h"

enum {
    MAX_TASKS = 64
};

static const double effort = 0.005;

static void beat(jb_algorithm rival, int cores, double delay)
{
    for (uint32_t seed = 0; seed < 30; seed++) {
        struct trial named =
            trial_of(varied_recipe(seed, 8 + seed, delay), rival, cores, seed % 7 < 2 ? 0.2 : 0);
        bool has_deadline = seed % 4 == 1;
        struct trial fastest = named;
        fastest.goal.fastest = true;
        if (seed % 4 == 0)
            named = fastest;
        else if (has_deadline)
            named.goal.deadline = 1.3 * figures_of(fastest).seconds;
        else
            set_budget(&named, seed % 4 == 2 ? 0.15 : 0.6);
        struct trial trial = named;
        trial.goal.algorithm = JB_ALGORITHM_AUTO;
        trial.goal.effort = seed == 7 ? 0 : effort;
        struct figures paper = figures_of(named);
        struct figures plan = figures_of(trial);
        if (has_deadline) {
            require_at_most(named, plan.joules, paper.joules);
            require_at_most(named, paper.energy_bound, plan.energy_bound * 1.002);
        } else {
            require_at_most(named, plan.seconds, paper.seconds);
            require_at_most(named, paper.bound, plan.bound * 1.002);
        }
        trial_free(named);
    }
}

static void never_worse_without_delays(void **state)
{
    (void)state;
    beat(JB_ALGORITHM_UNLIMITED, 0, 0);
    beat(JB_ALGORITHM_LIST, 3, 0);
}

static void never_worse_with_small_delays(void **state)
{
    (void)state;
    beat(JB_ALGORITHM_SMALL_DELAYS, 0, 1);
    beat(JB_ALGORITHM_SMALL_DELAYS, 3, 1);
}

static void never_worse_with_large_delays(void **state)
{
    (void)state;
    beat(JB_ALGORITHM_LARGE_DELAYS, 0, 7);
}

/* Here the paper's schedule depends on where its solver starts. */
static void never_worse_with_delays_and_a_deadline(void **state)
{
    (void)state;
    const uint32_t seeds[] = {2, 4, 46, 118, 277, 279, 466};
    for (size_t k = 0; k < JB_COUNT(seeds); k++) {
        struct trial trial = trial_of(varied_recipe(seeds[k], 8 + seeds[k] % 23, 1),
                                      JB_ALGORITHM_SMALL_DELAYS, 3, seeds[k] % 4 == 3 ? 0 : 0.2);
        trial.goal.fastest = true;
        trial.goal.deadline = 1.3 * figures_of(trial).seconds;
        trial.goal.fastest = false;
        struct figures paper = figures_of(trial);
        trial.goal.algorithm = JB_ALGORITHM_AUTO;
        trial.goal.effort = effort;
        struct figures plan = figures_of(trial);
        require_at_most(trial, plan.joules, paper.joules);
        trial_free(trial);
    }
}

struct heft {
    const jb_graph *graph;
    double seconds[MAX_TASKS];
    double rank[MAX_TASKS];
    double start[MAX_TASKS];
    int core[MAX_TASKS]; /* from 1; 0 while the task has no place */
};

/* In the first gap that is long enough. */
static double heft_start(const struct heft *heft, jb_task task, int core)
{
    double start = 0;
    for (uint32_t e = 0; e < heft->graph->edges.count; e++) {
        struct jb_edge edge = jb_graph_edge(heft->graph, e);
        if (edge.to == task)
            start = fmax(start, heft->start[edge.from] + heft->seconds[edge.from] +
                                    (heft->core[edge.from] == core ? 0 : edge.delay));
    }
    for (bool has_moved = true; has_moved;) {
        has_moved = false;
        for (jb_task j = 0; j < heft->graph->task_count; j++) {
            double end = heft->start[j] + heft->seconds[j];
            if (heft->core[j] == core && start < end &&
                heft->start[j] < start + heft->seconds[task]) {
                start = end;
                has_moved = true;
            }
        }
    }
    return start;
}

static double heft_place_next(struct heft *heft, int cores)
{
    jb_task next = 0;
    for (jb_task j = 1; j < heft->graph->task_count; j++)
        if (heft->core[next] || (!heft->core[j] && heft->rank[j] > heft->rank[next]))
            next = j;
    int best = 1;
    for (int core = 2; core <= cores; core++)
        if (heft_start(heft, next, core) < heft_start(heft, next, best))
            best = core;
    heft->start[next] = heft_start(heft, next, best);
    heft->core[next] = best;
    return heft->start[next] + heft->seconds[next];
}

static struct figures heft_at(struct trial trial, jb_level level)
{
    const jb_graph *graph = trial.graph;
    struct heft heft = {.graph = graph};
    struct figures result = {0};
    for (jb_task j = graph->task_count; j-- > 0;) {
        struct jb_cost cost = *jb_graph_cost(graph, j);
        heft.seconds[j] =
            cost.seconds * (cost.memory_bound + (1 - cost.memory_bound) / level.speed);
        result.joules += level.watts * heft.seconds[j];
        for (uint32_t e = 0; e < graph->edges.count; e++) {
            struct jb_edge edge = jb_graph_edge(graph, e);
            if (edge.from == j)
                heft.rank[j] = fmax(heft.rank[j], edge.delay + heft.rank[edge.to]);
        }
        heft.rank[j] += heft.seconds[j];
    }
    for (jb_task j = 0; j < graph->task_count; j++)
        result.seconds = fmax(result.seconds, heft_place_next(&heft, trial.goal.cores));
    result.joules += jb_machine_idle_watts(trial.machine) * result.seconds;
    return result;
}

/* Auto is given HEFT's energy as a budget, or its makespan as a deadline. */
static void never_worse_than_heft_at_one_speed(void **state)
{
    (void)state;
    const double delays[] = {0, 1, 4, 15};
    for (uint32_t seed = 0; seed < 120; seed++) {
        struct graph_recipe recipe = varied_recipe(seed, 10 + seed % 53, delays[seed % 4]);
        recipe.costs = seed % 7 < 4 ? COSTS_SECONDS : COSTS_MEMORY_BOUND;
        struct trial trial =
            trial_of(recipe, JB_ALGORITHM_AUTO, 2 + (int)(seed % 3), seed % 11 < 3 ? 0.3 : 0);
        trial.goal.effort = effort;
        size_t count;
        const jb_level *levels = jb_machine_levels(trial.machine, &count);
        double speed = 0.4 + 0.1 * (seed % 7);
        struct figures heft =
            heft_at(trial, count ? levels[seed % count]
                                 : (jb_level){.speed = speed, .watts = pow(speed, 3)});
        if (seed % 9 < 6)
            trial.goal.joules = heft.joules * (1 + 1e-9);
        else
            trial.goal.deadline = heft.seconds * (1 + 1e-9);
        struct figures plan = figures_of(trial);
        require_at_most(trial, plan.seconds, heft.seconds * (1 + 1e-8));
        require_at_most(trial, plan.joules, heft.joules * (1 + 1e-8));
        trial_free(trial);
    }
}

static void expect_same_segments(const jb_plan *plan, const jb_plan *twin, jb_task task)
{
    size_t count;
    size_t twin_count;
    const jb_segment *ours = jb_plan_segments(plan, task, &count);
    const jb_segment *theirs = jb_plan_segments(twin, task, &twin_count);
    assert_int_equal(count, twin_count);
    for (size_t k = 0; k < count; k++)
        assert_true(ours[k].core == theirs[k].core && ours[k].start == theirs[k].start &&
                    ours[k].end == theirs[k].end && ours[k].speed == theirs[k].speed);
}

static void the_same_input_gives_the_same_plan(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 10; seed++) {
        jb_plan *plans[2];
        for (size_t k = 0; k < 2; k++) {
            struct trial trial =
                trial_of(varied_recipe(seed, 60, seed % 3 * 2), JB_ALGORITHM_AUTO, 4, 0.05);
            trial.goal.energy_share = 0.75;
            trial.goal.effort = effort;
            plans[k] = checked_plan(trial);
            trial_free(trial);
        }
        assert_true(jb_plan_lower_bound(plans[0]) == jb_plan_lower_bound(plans[1]));
        for (jb_task j = 0; j < jb_graph_task_count(jb_plan_graph(plans[0])); j++)
            expect_same_segments(plans[0], plans[1], j);
        jb_plan_free(plans[0]);
        jb_plan_free(plans[1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(never_worse_without_delays),
        cmocka_unit_test(never_worse_with_small_delays),
        cmocka_unit_test(never_worse_with_large_delays),
        cmocka_unit_test(never_worse_with_delays_and_a_deadline),
        cmocka_unit_test(never_worse_than_heft_at_one_speed),
        cmocka_unit_test(the_same_input_gives_the_same_plan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
