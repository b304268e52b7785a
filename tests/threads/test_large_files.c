/* Files that are large enough for helpers to write and to lex them. */
#include "formats/text.h"
#include "solver/base/team.h"
#include "tests/solver/planning.h"
#include "tests/threads/census.h"

#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    TASKS = 40000,
    LINES_BEFORE_TASKS = 4
};

static char path[] = "/tmp/joulebound-threads-XXXXXX";

static char *take_text(void)
{
    FILE *file = fopen(path, "r");
    char *text = NULL;
    size_t room = 0;
    assert_true(file && getdelim(&text, &room, '\0', file) > 0 && fclose(file) == 0);
    return text;
}

/* A stretch of tasks has names of `long_length` bytes. */
static char *name_of(uint32_t task, int long_length)
{
    char *name;
    assert_true(asprintf(&name, "t%0*u", task / 300 == 70 ? long_length - 1 : 1, task) > 0);
    return name;
}

static jb_graph *named_tasks(uint32_t count, int long_length)
{
    jb_graph *graph;
    assert_ok(jb_graph_new(&graph));
    for (uint32_t j = 0; j < count; j++) {
        char *name = name_of(j, long_length);
        assert_ok(jb_graph_add_task(graph, NULL, &JB_TASK(.name = name, .seconds = j + 0.5)));
        free(name);
    }
    return graph;
}

/* The long names overflow the draft that holds them. */
static void every_item_is_written_once_and_in_order(void **state)
{
    (void)state;
    const uint32_t counts[] = {16383, 16384, 16385, 16386, TASKS};
    for (size_t k = 0; k < JB_COUNT(counts); k++) {
        jb_graph *graph = named_tasks(counts[k], 2000);
        assert_ok(jb_graph_save(graph, path));
        char *text = take_text();
        char *rest = text;
        for (int line = 0; line < LINES_BEFORE_TASKS; line++)
            strsep(&rest, "\n");
        for (uint32_t j = 0; j < counts[k]; j++) {
            char *name = name_of(j, 2000);
            char expected[2100];
            snprintf(expected, sizeof expected, "    {\"id\": \"%s\", \"seconds\": %u.5}%s", name,
                     j, j + 1 < counts[k] ? "," : "");
            assert_string_equal(strsep(&rest, "\n"), expected);
            free(name);
        }
        assert_string_equal(rest, "  ],\n  \"edges\": []\n}\n");
        free(text);
        jb_graph_free(graph);
    }
}

static void a_plan_read_and_written_by_a_team_is_unchanged(void **state)
{
    (void)state;
    struct trial trial = trial_of(
        (struct graph_recipe){.shape = SHAPE_LAYERED, .tasks = TASKS, .width = 8, .seed = 1},
        JB_ALGORITHM_AUTO, 8, 0);
    trial.goal.energy_share = 0.8;
    setenv(JB_THREADS_VARIABLE, "1", 1);
    jb_plan *plan = checked_plan(trial);
    assert_ok(jb_plan_save(plan, path));
    char *alone = take_text();
    jb_plan_free(plan);

    setenv(JB_THREADS_VARIABLE, "3", 1);
    assert_ok(jb_plan_load(&plan, path, NULL));
    assert_ok(jb_plan_check(plan));
    assert_ok(jb_plan_save(plan, path));
    await_no_helpers();
    char *shared = take_text();
    assert_true(strcmp(alone, shared) == 0);
    free(alone);
    free(shared);
    jb_plan_free(plan);
    trial_free(trial);
}

static void a_failure_to_write_reaches_the_caller(void **state)
{
    (void)state;
    jb_graph *graph = named_tasks(TASKS, JB_MAX_TEXT + 1);
    assert_fails(jb_graph_save(graph, path), JB_ERROR_INVALID, "a text may have at most");
    jb_graph_free(graph);
    graph = named_tasks(TASKS, 2);
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){500000, usual.rlim_max});
    int status = jb_graph_save(graph, path);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_fails(status, JB_ERROR_FILE, "File too large");
    jb_graph_free(graph);
}

/* Task j is on line j + 2. The byte-order mark makes a byte that is not UTF-8 an error. */
static int load_with_faults(uint32_t task, const char *seconds, uint32_t later_task,
                            const char *later_seconds)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs("\xef\xbb\xbf{\"format\": \"joulebound-graph\", \"version\": 1, \"tasks\": [\n", file);
    for (uint32_t j = 0; j < TASKS; j++)
        fprintf(file, "{\"id\": \"task %u\", \"seconds\": %s},\n", j,
                j == task         ? seconds
                : j == later_task ? later_seconds
                                  : "1.25");
    fputs("{\"id\": \"last\", \"seconds\": 1}]}\n", file);
    assert_int_equal(fclose(file), 0);
    jb_graph *graph;
    int status = jb_graph_load(&graph, path, NULL);
    jb_graph_free(graph);
    await_no_helpers();
    return status;
}

static void the_first_fault_is_named_though_the_lexer_is_ahead(void **state)
{
    (void)state;
    assert_ok(load_with_faults(0, "1", 1, "1"));
    assert_fails(load_with_faults(30000, "1,5", 0, "1"), JB_ERROR_INVALID,
                 "line 30002: task \"task 30000\": not valid JSON");
    assert_fails(load_with_faults(30000, "\"\xff\"", 0, "1"), JB_ERROR_INVALID, "line 30002: ");
    for (uint32_t later = 20001; later < 24000; later += 700) {
        const char *words = "line 20002: task \"task 20000\": seconds: expected a number";
        assert_fails(load_with_faults(20000, "true", later, "?"), JB_ERROR_INVALID, words);
        assert_fails(load_with_faults(20000, "true", later, "\"\xff\""), JB_ERROR_INVALID, words);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_item_is_written_once_and_in_order),
        cmocka_unit_test(a_plan_read_and_written_by_a_team_is_unchanged),
        cmocka_unit_test(a_failure_to_write_reaches_the_caller),
        cmocka_unit_test(the_first_fault_is_named_though_the_lexer_is_ahead),
    };
    int descriptor = mkstemp(path);
    if (descriptor < 0)
        return EXIT_FAILURE;
    close(descriptor);
    setenv(JB_THREADS_VARIABLE, "3", 1);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(path);
    return failures;
}
