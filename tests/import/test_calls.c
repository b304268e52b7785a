/* The importers as a program calls them: again after a failure, and in the program's locale. */
#include "solver/model/graph.h"
#include "tests/support/testing.h"
#include "tools/import/import.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

static void assert_reads_diamond(const char *path)
{
    jb_graph *graph;
    assert_int_equal(import_graph(&graph, path, &(struct import_options){.bandwidth = 2000}), 0);
    assert_int_equal(graph->task_count, 4);
    assert_true(jb_graph_cost(graph, 0)->seconds == 1.5 &&
                jb_graph_cost(graph, 2)->seconds == 0.25);
    assert_true(jb_graph_edge(graph, 0).delay == 0.5);
    jb_graph_free(graph);
}

static void test_a_decimal_comma_in_the_locale_changes_nothing(void **state)
{
    (void)state;
    const char *folder = getenv("JB_TEST_LOCALES");
    if (!folder || setenv("LOCPATH", folder, 1) != 0 || !setlocale(LC_NUMERIC, "de_DE.UTF-8"))
        skip();
    const char *const paths[] = {"diamond.dot", "diamond.json", "diamond.xml", "diamond-1.5.json"};
    for (size_t k = 0; k < JB_COUNT(paths); k++)
        assert_reads_diamond(paths[k]);
    jb_machine *machine;
    size_t count;
    assert_int_equal(import_machine(&machine, "levels.csv", NULL), 0);
    assert_true(jb_machine_levels(machine, &count)[0].watts == 0.2434);
    jb_machine_free(machine);
    setlocale(LC_NUMERIC, "C");
}

static void test_bad_dot_leaves_no_state_behind(void **state)
{
    (void)state;
    const char *const texts[] = {"digraph { a -> ; b }", "digraph { subgraph { a [x] } c }",
                                 "digraph { \"open", "digraph { a } digraph { b }"};
    for (size_t k = 0; k < JB_COUNT(texts); k++) {
        FILE *file = tmpfile();
        assert_non_null(file);
        fputs(texts[k], file);
        fflush(file);
        char path[64];
        snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
        jb_graph *graph;
        assert_int_equal(import_graph(&graph, path, NULL), JB_ERROR_INVALID);
        assert_null(graph);
        fclose(file);
        assert_reads_diamond("diamond.dot");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_decimal_comma_in_the_locale_changes_nothing),
        cmocka_unit_test(test_bad_dot_leaves_no_state_behind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
