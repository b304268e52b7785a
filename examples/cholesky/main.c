/* Factors a covariance matrix tile by tile: at full speed, then within two energy budgets. */
#include "../common.h"
#include "matrix.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    TILES = 5,
    MOST_TASKS = TILES * TILES * TILES,
    TILE_SIZE_STEP = 48,
    LARGEST_TILE_SIZE = 100 * TILE_SIZE_STEP
};

enum kind {
    POTRF,
    TRSM,
    SYRK,
    GEMM,
    KINDS
};

static const char *const kind_names[KINDS] = {"cholesky/potrf", "cholesky/trsm", "cholesky/syrk",
                                              "cholesky/gemm"};
static const jb_task_fn kernels[KINDS] = {potrf, trsm, syrk, gemm};
static const double shortest_task = 0.005;
static const double largest_residual = 1e-12;

struct job {
    struct matrix matrix;
    double seconds[KINDS]; /* 0 where they are learned */
    jb_graph *graph;
    enum kind kinds[MOST_TASKS];
    struct operands operands[MOST_TASKS];
    jb_task last_writer[TILES][TILES];
};

static void depend_on_tile(struct job *job, jb_task task, size_t row, size_t column)
{
    if (job->last_writer[row][column] != JB_NO_TASK)
        must(jb_graph_add_edge(job->graph, job->last_writer[row][column], task, 0));
}

/* In round k, tile (i, j) is changed using tiles (i, k) and (j, k). */
static void add_task(struct job *job, size_t k, size_t i, size_t j)
{
    enum kind kind = j == k ? (i == k ? POTRF : TRSM) : (i == j ? SYRK : GEMM);
    const struct matrix *matrix = &job->matrix;
    jb_task task = (jb_task)jb_graph_task_count(job->graph);
    job->kinds[task] = kind;
    job->operands[task] =
        (struct operands){matrix->tile_size, matrix_tile(matrix, i, j),
                          matrix_tile(matrix, kind == TRSM ? k : i, k), matrix_tile(matrix, j, k)};
    must(jb_graph_add_task(job->graph, NULL,
                           &JB_TASK(.kind = kind_names[kind], .run = kernels[kind],
                                    .arg = &job->operands[task], .seconds = job->seconds[kind],
                                    .size = pow((double)matrix->tile_size, 3))));
    depend_on_tile(job, task, i, j);
    depend_on_tile(job, task, i, k);
    depend_on_tile(job, task, j, k);
    job->last_writer[i][j] = task;
}

static void build_graph(struct job *job)
{
    jb_graph_free(job->graph);
    must(jb_graph_new(&job->graph));
    for (size_t i = 0; i < TILES; i++)
        for (size_t j = 0; j < TILES; j++)
            job->last_writer[i][j] = JB_NO_TASK;
    for (size_t k = 0; k < TILES; k++)
        for (size_t j = k; j < TILES; j++)
            for (size_t i = j; i < TILES; i++)
                add_task(job, k, i, j);
}

/* The best of three timings of the lightest kernel. */
static double time_potrf(size_t size)
{
    struct matrix tile = matrix_new(1, size);
    double best = INFINITY;
    for (int trial = 0; trial < 3; trial++) {
        matrix_fill(&tile);
        double start = now();
        potrf(&(struct operands){.size = size, .target = tile.values});
        best = fmin(best, now() - start);
    }
    free(tile.values);
    return best;
}

static int compare_doubles(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double upper_quartile(const struct job *job, const jb_report *report, enum kind kind)
{
    double seconds[MOST_TASKS] = {0};
    size_t count = 0;
    for (jb_task task = 0; task < jb_graph_task_count(job->graph); task++) {
        jb_segment segment;
        must(jb_report_segment(report, task, 0, &segment, NULL));
        if (job->kinds[task] == kind)
            seconds[count++] = segment.end - segment.start;
    }
    qsort(seconds, count, sizeof *seconds, compare_doubles);
    return seconds[3 * count / 4];
}

/* A trial run times the kernels as they will really run: side by side, sharing caches. */
static void time_kernels(struct job *job, jb_runtime *runtime)
{
    static const double relative_flops[KINDS] = {1, 3, 3, 6};
    for (enum kind kind = 0; states_costs(runtime) && kind < KINDS; kind++)
        job->seconds[kind] = 1e-6 * relative_flops[kind]; /* too short for emulation to stretch */
    build_graph(job);
    matrix_fill(&job->matrix);

    jb_plan *plan;
    jb_report *report;
    must(jb_plan_new(&plan, job->graph, jb_runtime_machine(runtime), NULL));
    must(jb_run(runtime, plan, &report));
    for (enum kind kind = 0; states_costs(runtime) && kind < KINDS; kind++)
        job->seconds[kind] = headroom * upper_quartile(job, report, kind);
    jb_report_free(report);
    jb_plan_free(plan);
}

static void describe(const struct job *job, const jb_runtime *runtime)
{
    size_t order = TILES * job->matrix.tile_size;
    printf("Cholesky factorisation of a %zu x %zu covariance matrix: %zu tasks on %d cores.\n",
           order, order, jb_graph_task_count(job->graph), jb_runtime_cores(runtime));
    if (!states_costs(runtime)) {
        puts("The kernels' costs are learned, from a trial run on.");
        return;
    }
    printf("Estimates from a trial run, with %.0f%% headroom for emulation:", 100 * (headroom - 1));
    for (enum kind kind = 0; kind < KINDS; kind++)
        printf(" %s %.1f ms%s", strchr(kind_names[kind], '/') + 1, 1e3 * job->seconds[kind],
               kind + 1 < KINDS ? "," : ".\n");
}

static size_t choose_tile_size(void)
{
    size_t tile_size = TILE_SIZE_STEP;
    while (time_potrf(tile_size) < shortest_task)
        tile_size += TILE_SIZE_STEP;
    return tile_size;
}

static size_t read_tile_size(const char *text)
{
    char *end;
    long size = strtol(text, &end, 10);
    if (!*end && size > 0 && size <= LARGEST_TILE_SIZE)
        return (size_t)size;
    fprintf(stderr, "error: the tile size must be from 1 to %d\n", LARGEST_TILE_SIZE);
    exit(EXIT_FAILURE);
}

int main(int argc, char **argv)
{
    jb_runtime *runtime = open_runtime();
    size_t tile_size = argc > 1 ? read_tile_size(argv[1]) : choose_tile_size();
    struct job job = {.matrix = matrix_new(TILES, tile_size)};
    time_kernels(&job, runtime);
    build_graph(&job);
    describe(&job, runtime);

    static const double shares[] = {1, 0.7, 0.4};
    bool all_right = true;
    jb_report *report = NULL;
    print_heading("residual");
    for (size_t k = 0; k < sizeof shares / sizeof *shares; k++) {
        jb_report_free(report);
        matrix_fill(&job.matrix);
        report = run_with_share(runtime, job.graph, shares[k]);
        double residual = matrix_residual(&job.matrix);
        bool is_right = residual < largest_residual;
        char verdict[32];
        snprintf(verdict, sizeof verdict, "%.1e %s", residual, is_right ? "verified" : "WRONG");
        print_run(report, shares[k], verdict);
        all_right = all_right && is_right;
    }
    print_notes(report);

    jb_report_free(report);
    jb_graph_free(job.graph);
    jb_runtime_free(runtime);
    free(job.matrix.values);
    return all_right ? EXIT_SUCCESS : EXIT_FAILURE;
}
