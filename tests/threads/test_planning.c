/* Graphs that are large enough for the planner to share its loops. */
#include "solver/base/team.h"
#include "tests/solver/planning.h"
#include "tests/threads/census.h"

#include <pthread.h>

enum {
    TASKS = 31000, /* lean too, which keeps the tests short */
    WIDTH = 16
};

static void assert_same_certificate(const struct jb_certificate *a, const struct jb_certificate *b,
                                    const jb_graph *graph)
{
    assert_true(a->price == b->price && !a->edge_flow == !b->edge_flow);
    for (uint32_t e = 0; a->edge_flow && b->edge_flow && e < graph->edges.count; e++)
        assert_true(a->edge_flow[e] == b->edge_flow[e]);
}

static void assert_same_plan(const jb_plan *a, const jb_plan *b)
{
    assert_true(a->makespan == b->makespan && a->energy == b->energy && a->gap == b->gap);
    assert_true(a->lower_bound == b->lower_bound);
    assert_int_equal(a->first_segment[a->graph->task_count],
                     b->first_segment[b->graph->task_count]);
    for (uint32_t s = 0; s < a->first_segment[a->graph->task_count]; s++) {
        jb_segment ours = a->segments[s];
        jb_segment theirs = b->segments[s];
        require(ours.start == theirs.start && ours.end == theirs.end && ours.core == theirs.core,
                "segment %u differs", s);
    }
    assert_same_certificate(&a->makespan_certificate, &b->makespan_certificate, a->graph);
    assert_same_certificate(&a->energy_certificate, &b->energy_certificate, a->graph);
}

static void a_plan_does_not_depend_on_the_threads(void **state)
{
    (void)state;
    const struct graph_recipe recipes[] = {
        {.shape = SHAPE_LAYERED, .seed = 1, .delay = 0.5, .zero_share = 0.02},
        {.shape = SHAPE_FORK_JOIN, .costs = COSTS_POINTS, .seed = 2},
        {.shape = SHAPE_WAVEFRONT, .costs = COSTS_POWER_LAW, .seed = 3}};
    for (size_t k = 0; k < JB_COUNT(recipes); k++) {
        struct graph_recipe recipe = recipes[k];
        recipe.tasks = TASKS;
        recipe.width = WIDTH;
        struct trial trial = trial_of(recipe, JB_ALGORITHM_AUTO, k == 1 ? WIDTH - 3 : WIDTH, 0);
        *(k == 2 ? &trial.goal.deadline_share : &trial.goal.energy_share) = k == 2 ? 1.3 : 0.8;
        trial.goal.threads = 1;
        jb_plan *alone = checked_plan(trial);
        trial.goal.threads = 2 + 2 * k;
        jb_plan *shared = checked_plan(trial);
        await_no_helpers();
        assert_same_plan(alone, shared);
        jb_plan_free(alone);
        jb_plan_free(shared);
        trial_free(trial);
    }
}

struct watch {
    pthread_t caller;
    _Atomic bool was_elsewhere;
};

static void note_thread(struct watch *watch)
{
    if (!pthread_equal(pthread_self(), watch->caller))
        watch->was_elsewhere = true;
}

static double watched_energy(double seconds, void *arg)
{
    note_thread(arg);
    return 1 / (seconds * seconds);
}

static int watch_progress(const jb_planning_state *state, void *arg)
{
    (void)state;
    note_thread(arg);
    return 0;
}

static void callbacks_stay_on_the_calling_thread(void **state)
{
    (void)state;
    struct watch watch = {.caller = pthread_self()};
    struct trial trial = trial_of(
        (struct graph_recipe){
            .shape = SHAPE_LAYERED, .tasks = TASKS, .width = WIDTH, .seed = 1, .delay = 0.5},
        JB_ALGORITHM_AUTO, WIDTH, 0);
    for (int k = 0; k < 100; k++)
        assert_ok(jb_graph_add_task(trial.graph, NULL,
                                    &JB_TASK(.energy = watched_energy, .energy_arg = &watch,
                                             .min_seconds = 1, .max_seconds = 4)));
    trial.goal = JB_GOAL(.energy_share = 0.8, .cores = WIDTH, .threads = 4,
                         .progress = watch_progress, .progress_arg = &watch);
    jb_plan_free(checked_plan(trial));
    assert_false(watch.was_elsewhere);
    trial_free(trial);
}

static void a_bad_number_of_threads_is_refused(void **state)
{
    (void)state;
    struct trial trial = trial_of((struct graph_recipe){.tasks = 3}, JB_ALGORITHM_AUTO, 2, 0);
    jb_goal goal = JB_GOAL(.fastest = true, .cores = 2, .threads = SIZE_MAX);
    jb_plan *plan;
    assert_fails(jb_plan_new(&plan, trial.graph, trial.machine, &goal), JB_ERROR_INVALID,
                 "threads must be");
    const char *const texts[] = {"0", "-1", "2.5", "two", " 2", "2 "};
    goal.threads = 0;
    for (size_t k = 0; k < JB_COUNT(texts); k++) {
        setenv(JB_THREADS_VARIABLE, texts[k], 1);
        assert_fails(jb_plan_new(&plan, trial.graph, trial.machine, &goal), JB_ERROR_INVALID,
                     "JOULEBOUND_THREADS must be a whole number");
    }
    unsetenv(JB_THREADS_VARIABLE);
    trial_free(trial);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plan_does_not_depend_on_the_threads),
        cmocka_unit_test(callbacks_stay_on_the_calling_thread),
        cmocka_unit_test(a_bad_number_of_threads_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
