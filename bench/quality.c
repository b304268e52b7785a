/* How good the plans are on public graphs, beside HEFT and the paper's algorithm. */
#include "bench/rivals.h"
#include "runtime/clock.h"
#include "solver/base/numeric.h"
#include "tools/import/import.h"

#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum contender {
    AUTO,
    HEFT,
    PAPER,
    CONTENDERS
};

static const char *const contender_names[] = {"auto", "HEFT", "paper"};
static const double seconds_for_a_small_graph = 0.2;
static const double budget_position = 0.4;

struct score {
    int cases;
    int matches;
    double log_sum;
    double worst;
};

struct set {
    const char *title;
    struct score scores[CONTENDERS];
    double seconds;
    double longest;
    int faults;
};

struct trial {
    const char *path;
    const jb_graph *graph;
    const jb_machine *machine;
    jb_goal goal;
    double optimum; /* the best published; NAN to measure against our bound */
};

static void add_ratio(struct score *score, double ratio)
{
    if (isnan(ratio))
        return;
    score->cases++;
    score->matches += ratio <= 1 + 1e-9;
    score->log_sum += log(ratio);
    score->worst = jb_max(score->worst, ratio);
}

static void report_fault(struct set *set, const struct trial *trial, const char *fault)
{
    fprintf(stderr, "%s on %d cores: %s\n", trial->path, trial->goal.cores, fault);
    set->faults++;
}

static void run_trial(struct set *set, const struct trial *trial)
{
    jb_plan *plan = NULL;
    double start = jb_now();
    int status = jb_plan_new(&plan, trial->graph, trial->machine, &trial->goal);
    double seconds = jb_now() - start;
    if (status || jb_plan_check(plan)) {
        report_fault(set, trial, jb_last_error());
    } else if (jb_plan_lower_bound(plan) > trial->optimum * (1 + 1e-9)) {
        report_fault(set, trial, "the bound is above the published optimum");
    } else {
        double yardstick = isnan(trial->optimum) ? jb_plan_lower_bound(plan) : trial->optimum;
        add_ratio(&set->scores[AUTO], jb_plan_seconds(plan) / yardstick);
        add_ratio(&set->scores[HEFT], heft_seconds(plan) / yardstick);
        add_ratio(&set->scores[PAPER], paper_seconds(plan) / yardstick);
        set->seconds += seconds;
        set->longest = jb_max(set->longest, seconds);
        if (getenv("VERBOSE"))
            printf("%.4f %7.3f s %3d cores %s\n", jb_plan_seconds(plan) / yardstick, seconds,
                   trial->goal.cores, trial->path);
    }
    jb_plan_free(plan);
}

static int print_set(const struct set *set)
{
    int cases = set->scores[AUTO].cases;
    printf("\n%s\n%-8s %6s %10s %8s %10s\n", set->title, "", "cases", "geom. mean", "worst",
           "reached");
    for (int k = 0; k < CONTENDERS; k++) {
        const struct score *score = &set->scores[k];
        if (score->cases > 0)
            printf("%-8s %6d %10.4f %8.3f %9.1f%%\n", contender_names[k], score->cases,
                   exp(score->log_sum / score->cases), score->worst,
                   100.0 * score->matches / score->cases);
    }
    if (cases > 0)
        printf("auto took %.3f s on average and %.3f s at most (measured)\n", set->seconds / cases,
               set->longest);
    return set->faults + (cases == 0);
}

/* A row of an index holds the file, the cores, and last the best published makespan. */
static void run_row(struct set *set, const char *folder, char *row, const jb_machine *machine)
{
    char *cores = strchr(row, '\t');
    if (!cores)
        return;
    double optimum = strtod(strrchr(row, '\t'), NULL);
    *cores++ = '\0';
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, row);
    struct trial trial = {path, NULL, machine,
                          JB_GOAL(.fastest = true, .cores = (int)strtol(cores, NULL, 10),
                                  .time_limit = seconds_for_a_small_graph, .effort = 1),
                          optimum};
    jb_graph *graph;
    if (import_graph(&graph, path, NULL)) {
        report_fault(set, &trial, jb_last_error());
        return;
    }
    trial.graph = graph;
    run_trial(set, &trial);
    jb_graph_free(graph);
}

static int run_index(const char *title, const char *data, const char *name,
                     bool (*takes)(const char *row))
{
    char folder[PATH_MAX];
    char path[2 * PATH_MAX];
    snprintf(folder, sizeof folder, "%s/%s", data, name);
    snprintf(path, sizeof path, "%s/index.tsv", folder);
    FILE *index = fopen(path, "r");
    if (!index) {
        perror(path);
        return 1;
    }
    struct set set = {.title = title};
    jb_machine *machine = NULL;
    set.faults += jb_machine_new(&machine, NULL) != 0;
    char row[PATH_MAX];
    for (int line = 0; machine && fgets(row, sizeof row, index); line++)
        if (line > 0 && (!takes || takes(row)))
            run_row(&set, folder, row, machine);
    jb_machine_free(machine);
    fclose(index);
    return print_set(&set);
}

static bool is_small_stg(const char *row)
{
    return strncmp(row, "50/", 3) == 0 || strncmp(row, "100/", 4) == 0;
}

static void run_workflow(struct set *set, const char *path, const jb_machine *machine)
{
    jb_graph *graph;
    if (import_graph(&graph, path, &(struct import_options){.negative = IMPORT_NEGATIVE_ZERO})) {
        fprintf(stderr, "left out: %s\n", jb_last_error());
        return;
    }
    double joules = budget_between_ends(graph, machine, budget_position);
    for (int cores = 4; cores <= 64; cores *= 4)
        run_trial(set, &(struct trial){path, graph, machine,
                                       JB_GOAL(.joules = joules, .cores = cores, .effort = 1),
                                       (double)NAN});
    jb_graph_free(graph);
}

static int run_workflows(const char *data)
{
    struct set set = {.title =
                          "Workflows on 4, 16 and 64 cores of hi3660-a73: makespan / our bound"};
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof pattern, "%s/{wfformat/*/*.json,dax/*.xml}", data);
    jb_machine *machine = NULL;
    glob_t files = {0};
    if (jb_machine_new_builtin(&machine, "hi3660-a73") == 0 &&
        glob(pattern, GLOB_BRACE, NULL, &files) == 0)
        for (size_t k = 0; k < files.gl_pathc; k++)
            run_workflow(&set, files.gl_pathv[k], machine);
    globfree(&files);
    jb_machine_free(machine);
    return print_set(&set);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr,
                "Usage: %s DATA\nDATA holds the folders optimal, stg, wfformat and dax. "
                "Set VERBOSE to list every case.\n",
                argv[0]);
        return 2;
    }
    puts("Makespans are modelled. The paper has no algorithm for some cases with delays.");
    int faults =
        run_index("Auckland optima at full speed: makespan / optimum", argv[1], "optimal", NULL);
    faults += run_index("STG, 50 and 100 tasks, at full speed: makespan / best published", argv[1],
                        "stg", is_small_stg);
    faults += run_workflows(argv[1]);
    return faults > 0;
}
