/* Makes the planning jobs' graphs and checks their plans. Prints the figures as JSON. */
#include "bench/peers/program.h"
#include "solver/model/graph.h"
#include "tests/support/graphs.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* make_graph() adds every edge into a task before any edge out of it. */
static void print_measures(const jb_graph *graph)
{
    double *start = allocate(graph->task_count, sizeof *start);
    for (uint32_t e = 0; e < graph->edges.count; e++) {
        struct jb_edge edge = jb_graph_edge(graph, e);
        double ready = start[edge.from] + jb_graph_cost(graph, edge.from)->seconds;
        start[edge.to] = fmax(start[edge.to], ready);
    }
    double work = 0;
    double path = 0;
    for (jb_task j = 0; j < graph->task_count; j++) {
        work += jb_graph_cost(graph, j)->seconds;
        path = fmax(path, start[j] + jb_graph_cost(graph, j)->seconds);
    }
    printf("{\"tasks\": %u, \"work\": %.17g, \"path\": %.17g}\n", graph->task_count, work, path);
    free(start);
}

static void make(const char *path, char **words)
{
    struct graph_recipe recipe = {.tasks = (uint32_t)number_of(words[1]),
                                  .width = (uint32_t)number_of(words[2]),
                                  .delay = number_of(words[3]),
                                  .seed = 1};
    recipe.is_stencil = strcmp(words[0], "stencil") == 0;
    const char *shape = recipe.is_stencil ? shape_names[SHAPE_LAYERED] : words[0];
    while (recipe.shape < SHAPE_COUNT && strcmp(shape_names[recipe.shape], shape) != 0)
        recipe.shape++;
    require(recipe.shape < SHAPE_COUNT, "no such shape");
    jb_graph *graph = make_graph(recipe);
    if (jb_graph_save(graph, path) != 0)
        require(false, jb_last_error());
    print_measures(graph);
    jb_graph_free(graph);
}

static void check(const char *path)
{
    jb_plan *plan;
    if (jb_plan_load(&plan, path, NULL) != 0 || jb_plan_check(plan) != 0)
        require(false, jb_last_error());
    printf("{\"tasks\": %zu, \"makespan\": %.17g, \"lower_bound\": %.17g}\n",
           jb_graph_task_count(jb_plan_graph(plan)), jb_plan_seconds(plan),
           jb_plan_lower_bound(plan));
    jb_plan_free(plan);
}

int main(int argc, char **argv)
{
    if (argc == 7 && strcmp(argv[1], "make") == 0)
        make(argv[2], argv + 3);
    else if (argc == 3 && strcmp(argv[1], "check") == 0)
        check(argv[2]);
    else
        require(false, "arguments: make GRAPH SHAPE TASKS WIDTH DELAY, or check PLAN");
    return 0;
}
