/* Saving and loading from C. The tests of the command cover bad input. */
#include "solver/model/plan.h"
#include "tests/support/graphs.h"
#include "tests/support/testing.h"

#include <locale.h>
#include <stdio.h>
#include <unistd.h>

static char path[] = "/tmp/joulebound-files-XXXXXX";

static char *contents(void)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = fopen(path, "r");
    require(file && getdelim(&text, &size, '\0', file) > 0, "cannot read %s", path);
    fclose(file);
    return text;
}

static jb_plan *saved_plan(const jb_graph *graph, const jb_goal *goal)
{
    jb_machine *machine;
    jb_plan *plan;
    assert_ok(jb_machine_new_builtin(&machine, "snapdragon855-prime"));
    assert_ok(jb_plan_new(&plan, graph, machine, goal));
    assert_ok(jb_plan_save(plan, path));
    jb_machine_free(machine);
    return plan;
}

static void plans_survive_a_round_trip(void **state)
{
    (void)state;
    for (int costs = COSTS_SECONDS; costs <= COSTS_POWER_LAW; costs++) {
        jb_graph *graph = make_graph((struct graph_recipe){
            .tasks = 40, .width = 2, .delay = 0.5, .costs = (enum graph_costs)costs, .seed = 1});
        jb_plan *plan = saved_plan(graph, &JB_GOAL(.deadline_share = 1.2, .cores = 3));
        char *first = contents();
        jb_plan *loaded;
        assert_ok(jb_plan_load(&loaded, path, NULL));
        assert_ok(jb_plan_check(loaded));
        assert_int_equal(loaded->machine->origin, JB_MACHINE_BUILTIN);
        assert_true(loaded->energy == plan->energy && loaded->deadline == plan->deadline);
        assert_true(loaded->energy_certificate.price == plan->energy_certificate.price);
        assert_ok(jb_plan_save(loaded, path));
        char *second = contents();
        assert_string_equal(first, second);
        free(first);
        free(second);
        jb_plan_free(loaded);
        jb_plan_free(plan);
        jb_graph_free(graph);
    }
}

static void a_decimal_comma_changes_nothing(void **state)
{
    const char *folder = getenv("JB_TEST_LOCALES");
    if (folder)
        setenv("LOCPATH", folder, 1);
    bool has_locale = setlocale(LC_NUMERIC, "de_DE.UTF-8");
    unsetenv("LOCPATH"); /* while it is set, glibc leaks a copy in every newlocale() */
    if (!has_locale)
        skip();
    plans_survive_a_round_trip(state);
    setlocale(LC_NUMERIC, "C");
}

static void ids_are_unique_and_valid(void **state)
{
    (void)state;
    const char *names[] = {NULL, "0", "x", "x", "x#3", "\xff", "\xfe", "\"\\\n\x1b\xc2\x9b", NULL};
    const char *ids[] = {"0#0",    "0", "x", "x#3#3", "x#3", "\xef\xbf\xbd", "\xef\xbf\xbd#6",
                         names[7], "8"};
    jb_graph *graph;
    jb_graph *loaded;
    assert_ok(jb_graph_new(&graph));
    for (size_t k = 0; k < JB_COUNT(names); k++)
        assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.name = names[k])));
    assert_ok(jb_graph_save(graph, path));
    assert_ok(jb_graph_load(&loaded, path, NULL));
    for (jb_task j = 0; j < JB_COUNT(ids); j++)
        assert_string_equal(jb_graph_task_name(loaded, j), ids[j]);
    jb_graph_free(loaded);
    jb_graph_free(graph);
}

static int succeed(void *arg)
{
    (void)arg;
    return 0;
}

/* The chain a -> b -> c, with its tasks added in the order of `letters`. */
static jb_graph *chain(const char *letters)
{
    jb_graph *graph;
    jb_task tasks[3] = {0};
    assert_ok(jb_graph_new(&graph));
    for (; *letters; letters++) {
        const char name[] = {*letters, '\0'};
        assert_ok(jb_graph_add_task(
            graph, &tasks[*letters - 'a'],
            &JB_TASK(.name = name, .run = succeed, .seconds = *letters - 'a' + 1)));
    }
    assert_ok(jb_graph_add_edge(graph, tasks[0], tasks[1], 0));
    assert_ok(jb_graph_add_edge(graph, tasks[1], tasks[2], 0));
    return graph;
}

static void a_loaded_plan_binds_by_id(void **state)
{
    (void)state;
    jb_graph *graph = chain("abc");
    jb_graph *shuffled = chain("cab");
    jb_plan_free(saved_plan(graph, &JB_GOAL(.deadline_share = 1.2, .cores = 2)));
    jb_plan *plan;
    assert_ok(jb_plan_load(&plan, path, &JB_LOAD(.graph = shuffled)));
    assert_ok(jb_plan_check(plan));
    assert_true(jb_graph_profile(plan->graph, 0)->run == succeed);
    assert_true(jb_plan_segments(plan, 1, NULL)->start == 0);
    jb_plan_free(plan);

    assert_ok(jb_graph_add_edge(shuffled, 1, 0, 0));
    assert_fails(jb_plan_load(&plan, path, &JB_LOAD(.graph = shuffled)), JB_ERROR_CHECK,
                 "lacks edge \"a\" -> \"c\"");
    assert_null(plan);
    jb_graph_free(shuffled);
    jb_graph_free(graph);
}

static void a_refused_graph_leaves_the_old_file(void **state)
{
    (void)state;
    jb_graph *graph =
        make_graph((struct graph_recipe){.tasks = 2, .width = 1, .costs = COSTS_CALLBACK});
    jb_graph *old = chain("abc");
    assert_ok(jb_graph_save(old, path));
    assert_fails(jb_graph_save(graph, path), JB_ERROR_INVALID, "task \"0\": an energy callback");
    jb_graph_free(old);
    assert_ok(jb_graph_load(&old, path, NULL));
    assert_int_equal(jb_graph_task_count(old), 3);
    jb_graph_free(old);
    jb_graph_free(graph);
}

/* One task, which is tied to core `tie`, on a machine whose first two cores share a clock. */
static int load_plan_of(jb_plan **plan, int cores, int machine_cores, int tie, jb_segment at)
{
    FILE *file = fopen(path, "w");
    require(file, "cannot write %s", path);
    fprintf(file,
            "{\"format\": \"joulebound-plan\", \"version\": 1, \"cores\": %d, \"makespan\": 1,"
            " \"energy\": 1, \"machine\": {\"format\": \"joulebound-machine\", \"version\": 1,"
            " \"cores\": %d, \"domains\": [[0, 1]]}, \"graph\": {\"format\": \"joulebound-graph\","
            " \"version\": 1, \"tasks\": [{\"id\": \"a\", \"seconds\": 1, \"core\": %d}]},"
            " \"tasks\": [{\"id\": \"a\", \"segments\":"
            " [{\"core\": %d, \"start\": %g, \"end\": %g, \"speed\": %g}]}]}",
            cores, machine_cores, tie, at.core, at.start, at.end, at.speed);
    fclose(file);
    return jb_plan_load(plan, path, NULL);
}

static void a_plan_that_is_out_of_range_is_not_played(void **state)
{
    (void)state;
    jb_plan *plan;
    assert_fails(load_plan_of(&plan, 4, 2, 3, (jb_segment){.core = 3, .end = 1, .speed = 1}),
                 JB_ERROR_CHECK, "the plan is for 4 cores, but the machine has 2");
    const struct {
        jb_segment segment;
        const char *words;
    } cases[] = {{{.core = 2, .end = 1, .speed = 1}, "the cores are 0 to 1"},
                 {{.core = -1, .end = 1, .speed = 1}, "the cores are 0 to 1"},
                 {{.core = 1, .end = 1, .speed = 1}, "tied to core 0"},
                 {{.start = -1, .speed = 1}, "before time 0"},
                 {{.start = 1, .speed = 1}, "before its start"},
                 {{.end = 1}, "speed 0"},
                 {{.end = 1, .speed = -1}, "speed -1"}};
    for (size_t k = 0; k < JB_COUNT(cases); k++) {
        jb_report *report;
        assert_ok(load_plan_of(&plan, 2, 2, 0, cases[k].segment));
        assert_fails(jb_simulate(plan, NULL, &report), JB_ERROR_INVALID, cases[k].words);
        assert_fails(jb_plan_check(plan), JB_ERROR_CHECK, cases[k].words);
        jb_plan_free(plan);
    }
}

/* Work that is quadratic in the cores would take many minutes. */
static void a_small_plan_may_name_a_million_cores(void **state)
{
    (void)state;
    const int last = 999999;
    jb_plan *plan;
    jb_report *report;
    assert_ok(load_plan_of(&plan, last + 1, last + 1, last,
                           (jb_segment){.core = last, .end = 1, .speed = 1}));
    assert_ok(jb_simulate(plan, NULL, &report));
    jb_report_free(report);
    jb_plan_free(plan);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plans_survive_a_round_trip),
        cmocka_unit_test(a_decimal_comma_changes_nothing),
        cmocka_unit_test(ids_are_unique_and_valid),
        cmocka_unit_test(a_loaded_plan_binds_by_id),
        cmocka_unit_test(a_plan_that_is_out_of_range_is_not_played),
        cmocka_unit_test(a_small_plan_may_name_a_million_cores),
        cmocka_unit_test(a_refused_graph_leaves_the_old_file),
    };
    int descriptor = mkstemp(path);
    if (descriptor < 0)
        return EXIT_FAILURE;
    close(descriptor);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(path);
    return failures;
}
