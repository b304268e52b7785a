#include "tests/support/graphs.h"

#include "solver/base/numeric.h"

#include <stdio.h>
#include <stdlib.h>

const char *const shape_names[SHAPE_COUNT] = {"random", "layered", "wavefront", "cholesky",
                                              "fork-join"};

struct maker {
    struct graph_recipe recipe;
    jb_graph *graph;
    uint64_t random;
};

static void must(int status)
{
    if (status != 0) {
        fprintf(stderr, "cannot make the graph: %s\n", jb_last_error());
        abort();
    }
}

/* Convex, with a kink at 3 s, and with leakage that makes it rise again. */
static double leaky_energy(double seconds, void *arg)
{
    (void)arg;
    return 9 / (seconds * seconds) + 0.05 * seconds + 0.3 * fmax(0, 3 - seconds);
}

static void add_task(struct maker *maker, double size)
{
    const struct graph_recipe *recipe = &maker->recipe;
    double draw = jb_random_share(&maker->random);
    double seconds = size * (recipe->decades > 0 ? pow(10, recipe->decades * draw) : 1 + 2 * draw);
    double share = jb_random_share(&maker->random);
    enum graph_costs costs = recipe->costs;
    if (costs == COSTS_MIXED)
        costs = (enum graph_costs)jb_random_below(&maker->random, COSTS_MIXED);

    jb_point points[] = {{2 * seconds, (0.2 + 0.3 * share) * seconds, share < 0.5 ? 0.5 : 0},
                         {seconds, seconds, share < 0.5 ? 1 : 0},
                         {1.4 * seconds, (0.45 + 0.5 * share) * seconds, share < 0.5 ? 0.7 : 0}};
    const jb_task_options options[COSTS_COUNT] = {
        [COSTS_SECONDS] = JB_TASK(.seconds = seconds),
        [COSTS_MEMORY_BOUND] = JB_TASK(.seconds = seconds, .memory_bound = fmin(1, 1.1 * share)),
        [COSTS_POINTS] = JB_TASK(.points = points, .point_count = 3),
        [COSTS_POWER_LAW] = JB_TASK(.work = seconds, .alpha = 2 + share, .min_seconds = seconds,
                                    .max_seconds = 5 * seconds),
        [COSTS_CALLBACK] = JB_TASK(.energy = leaky_energy, .min_seconds = seconds),
        [COSTS_UNBOUNDED] = JB_TASK(.work = seconds)};
    bool is_zero = jb_random_share(&maker->random) < recipe->zero_share;
    must(jb_graph_add_task(maker->graph, NULL, is_zero ? NULL : &options[costs]));
}

static void add_edge(struct maker *maker, jb_task from, jb_task to)
{
    if (from != JB_NO_TASK)
        must(jb_graph_add_edge(maker->graph, from, to,
                               maker->recipe.delay * jb_random_share(&maker->random)));
}

static void add_predecessors(struct maker *maker, jb_task task)
{
    uint32_t width = maker->recipe.width > 0 ? maker->recipe.width : 1;
    if (maker->recipe.shape == SHAPE_RANDOM) {
        for (uint32_t k = jb_random_below(&maker->random, 2 * width + 1); k > 0 && task > 0; k--)
            add_edge(maker, jb_random_below(&maker->random, task), task);
    } else if (maker->recipe.shape == SHAPE_LAYERED && maker->recipe.is_stencil) {
        for (uint32_t k = 0; k < 3 && task >= width; k++)
            add_edge(maker, task % width + k - 1 < width ? task - width + k - 1 : JB_NO_TASK, task);
    } else if (maker->recipe.shape == SHAPE_LAYERED) {
        for (int k = 0; k < 3 && task >= width; k++)
            add_edge(maker, (task / width - 1) * width + jb_random_below(&maker->random, width),
                     task);
    } else if (maker->recipe.shape == SHAPE_WAVEFRONT) {
        add_edge(maker, task % width > 0 ? task - 1 : JB_NO_TASK, task);
        add_edge(maker, task >= width ? task - width : JB_NO_TASK, task);
    } else if (task % (width + 1) > 0) {
        add_edge(maker, task - task % (width + 1), task);
    } else {
        for (uint32_t k = 1; k <= width && task > 0; k++)
            add_edge(maker, task - k, task);
    }
}

static void add_cholesky(struct maker *maker)
{
    size_t tiles = 1;
    while ((tiles + 1) * (tiles + 2) * (tiles + 3) / 6 <= maker->recipe.tasks)
        tiles++;
    jb_task *writer = calloc(tiles * tiles, sizeof *writer);
    must(writer ? 0 : JB_ERROR_MEMORY);
    for (size_t step = 0; step < tiles; step++) {
        for (size_t column = step; column < tiles; column++) {
            for (size_t row = column; row < tiles; row++) {
                jb_task task = (jb_task)jb_graph_task_count(maker->graph);
                add_task(maker, row > column && column > step ? 2 : 1);
                add_edge(maker, step > 0 ? writer[row * tiles + column] : JB_NO_TASK, task);
                add_edge(maker, row > step ? writer[column * tiles + step] : JB_NO_TASK, task);
                if (row > column && column > step)
                    add_edge(maker, writer[row * tiles + step], task);
                writer[row * tiles + column] = task;
            }
        }
    }
    free(writer);
}

jb_graph *make_graph(struct graph_recipe recipe)
{
    struct maker maker = {.recipe = recipe, .random = recipe.seed};
    must(jb_graph_new(&maker.graph));
    if (recipe.shape == SHAPE_CHOLESKY)
        add_cholesky(&maker);
    for (jb_task task = 0; recipe.shape != SHAPE_CHOLESKY && task < recipe.tasks; task++) {
        add_task(&maker, 1);
        add_predecessors(&maker, task);
    }
    return maker.graph;
}
