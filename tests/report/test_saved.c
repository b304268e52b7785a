/* What an application saves can be loaded, run again and drawn. */
#include "tests/support/testing.h"
#include "tools/report/sheet.h"

#include <unistd.h>

enum {
    TASK_COUNT = 3
};

static char path[] = "/tmp/joulebound-saved-XXXXXX";

struct work {
    int calls;
    int result;
};

struct application {
    struct work work[TASK_COUNT];
    jb_runtime *runtime;
    jb_graph *graph;
    jb_plan *plan;
};

static int perform(void *arg)
{
    struct work *work = arg;
    work->calls++;
    return work->result;
}

/* A chain, whose plan has been through a file. */
static int start(void **state)
{
    struct application *app = *state = calloc(1, sizeof *app);
    require(app, "out of memory");
    assert_ok(jb_runtime_new(&app->runtime, &JB_RUNTIME(.cores = 1, .dvfs = JB_DVFS_EMULATE)));
    assert_ok(jb_graph_new(&app->graph));
    for (jb_task j = 0, task; j < TASK_COUNT; j++) {
        assert_ok(jb_graph_add_task(
            app->graph, &task,
            &JB_TASK(.name = "twin \xff", .run = perform, .arg = &app->work[j], .seconds = 0.002)));
        if (j > 0)
            assert_ok(jb_graph_add_edge(app->graph, j - 1, j, 0));
    }
    jb_plan *plan;
    assert_ok(jb_plan_new(&plan, app->graph, jb_runtime_machine(app->runtime),
                          &JB_GOAL(.energy_share = 0.7)));
    assert_ok(jb_plan_save(plan, path));
    jb_plan_free(plan);
    assert_ok(jb_plan_load(&app->plan, path, &JB_LOAD(.graph = app->graph)));
    return 0;
}

static int finish(void **state)
{
    struct application *app = *state;
    jb_plan_free(app->plan);
    jb_graph_free(app->graph);
    jb_runtime_free(app->runtime);
    free(app);
    return 0;
}

static void a_loaded_plan_runs_and_its_run_is_drawn(void **state)
{
    struct application *app = *state;
    jb_report *report;
    assert_ok(jb_plan_check(app->plan));
    assert_ok(jb_run(app->runtime, app->plan, &report));
    for (int j = 0; j < TASK_COUNT; j++)
        assert_int_equal(app->work[j].calls, 1);

    struct sheet sheet = {0};
    assert_ok(jb_report_save(report, path));
    assert_ok(sheet_load(&sheet, path, NULL));
    assert_true(sheet_is_whole_run(&sheet));
    assert_near(sheet.actual.seconds, jb_report_seconds(report), 1e-12);
    assert_near(schedule_joules_by(&sheet.actual, INFINITY), jb_report_joules(report), 1e-6);
    assert_near(schedule_joules_by(&sheet.planned, INFINITY), jb_plan_joules(app->plan), 1e-9);
    assert_int_equal(sheet.actual.path_length, sheet.actual.bar_count);
    sheet_free(&sheet);
    jb_report_free(report);
}

static void a_failed_run_keeps_its_outcomes(void **state)
{
    struct application *app = *state;
    jb_report *report;
    app->work[1].result = 7;
    assert_int_equal(jb_run_with(app->runtime, app->plan,
                                 &JB_RUN(.on_failure = JB_ON_FAILURE_SKIP_DESCENDANTS), &report),
                     JB_ERROR_TASK);
    struct sheet sheet = {0};
    assert_ok(jb_report_save(report, path));
    assert_ok(sheet_load(&sheet, path, NULL));
    assert_false(sheet_is_whole_run(&sheet));
    assert_int_equal(sheet.actual.outcomes[0], JB_OUTCOME_DONE);
    assert_int_equal(sheet.actual.outcomes[1], JB_OUTCOME_FAILED);
    assert_int_equal(sheet.actual.outcomes[2], JB_OUTCOME_SKIPPED);
    sheet_free(&sheet);
    jb_report_free(report);
}

static void a_frontier_loads_as_it_was_saved(void **state)
{
    struct application *app = *state;
    jb_frontier *saved;
    jb_frontier *loaded;
    assert_fails(jb_frontier_load(&loaded, path, NULL), JB_ERROR_INVALID, "joulebound-plan");
    assert_null(loaded);
    assert_ok(jb_frontier_new(&saved, app->graph, jb_runtime_machine(app->runtime), NULL, 5));
    assert_ok(jb_frontier_save(saved, path));
    assert_ok(jb_frontier_load(&loaded, path, NULL));
    size_t count;
    const jb_frontier_point *points = jb_frontier_points(loaded, &count);
    assert_int_equal(count, 5);
    assert_memory_equal(points, jb_frontier_points(saved, NULL), count * sizeof *points);
    assert_ok(jb_frontier_save(loaded, path));
    jb_frontier_free(saved);
    jb_frontier_free(loaded);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_loaded_plan_runs_and_its_run_is_drawn, start, finish),
        cmocka_unit_test_setup_teardown(a_failed_run_keeps_its_outcomes, start, finish),
        cmocka_unit_test_setup_teardown(a_frontier_loads_as_it_was_saved, start, finish),
    };
    int descriptor = mkstemp(path);
    if (descriptor < 0)
        return 1;
    close(descriptor);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(path);
    return failures;
}
