/* How well the closed loop keeps a budget when estimates are wrong, in simulation. */
#include "solver/base/memory.h"
#include "solver/base/numeric.h"
#include "tests/support/graphs.h"
#include "tests/support/noise.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const struct graph_recipe recipes[] = {
    {.shape = SHAPE_CHOLESKY, .tasks = 455},
    {.shape = SHAPE_LAYERED, .tasks = 400, .width = 20},
    {.shape = SHAPE_WAVEFRONT, .tasks = 400, .width = 20},
    {.shape = SHAPE_LAYERED, .tasks = 512, .width = 128},
    {.shape = SHAPE_CHOLESKY, .tasks = 2024},
    {.shape = SHAPE_LAYERED, .tasks = 2000, .width = 100},
    {.shape = SHAPE_WAVEFRONT, .tasks = 2025, .width = 45},
};
static const int core_counts[] = {4, 8, 16, 64, 256};
static const double factors[] = {0.8, 1, 1.2};
static const double sigma = 0.3;
static const double seconds_scale = 0.01; /* tasks of 10 to 60 ms */

/* Energies are shares of the budget, and makespans multiples of the plan that knew the truth. */
struct score {
    int runs;
    double log_makespan;
    double worst_makespan;
    double energy;
    double most_energy;
    double most_blind_energy;
};

struct trial {
    struct graph_recipe recipe;
    const jb_machine *machine;
    int cores;
};

static void must(int status)
{
    if (status != 0) {
        fprintf(stderr, "control: %s\n", jb_last_error());
        exit(EXIT_FAILURE);
    }
}

static void add_score(struct score *sum, const struct score *score)
{
    sum->runs += score->runs;
    sum->log_makespan += score->log_makespan;
    sum->worst_makespan = jb_max(sum->worst_makespan, score->worst_makespan);
    sum->energy += score->energy;
    sum->most_energy = jb_max(sum->most_energy, score->most_energy);
    sum->most_blind_energy = jb_max(sum->most_blind_energy, score->most_blind_energy);
}

static struct score score_run(const jb_plan *plan, const jb_graph *actual, const jb_goal *goal)
{
    jb_plan *knowing;
    jb_report *closed;
    jb_report *blind;
    must(jb_plan_new(&knowing, actual, jb_plan_machine(plan), goal));
    must(jb_simulate(plan, &JB_SIMULATION(.actual = actual), &closed));
    must(jb_simulate(
        plan, &JB_SIMULATION(.actual = actual, .open_loop = true, .no_rebalancing = true), &blind));
    double makespan = jb_report_seconds(closed) / jb_plan_seconds(knowing);
    double energy = jb_report_joules(closed) / goal->joules;
    struct score score = {1,      log(makespan), makespan,
                          energy, energy,        jb_report_joules(blind) / goal->joules};
    jb_report_free(closed);
    jb_report_free(blind);
    jb_plan_free(knowing);
    return score;
}

static void run_trial(struct score *score, struct trial trial)
{
    uint64_t random = trial.recipe.seed;
    trial.recipe.seed = jb_random_bits(&random);
    jb_graph *shape = make_graph(trial.recipe);
    jb_graph *graph;
    jb_plan *plan;
    jb_goal goal = JB_GOAL(.cores = trial.cores, .effort = 1);
    must(perturb_graph(&graph, shape, seconds_scale, 0, 0));
    must(joules_between(&goal.joules, graph, trial.machine, 0.5));
    must(jb_plan_new(&plan, graph, trial.machine, &goal));
    for (size_t k = 0; k < JB_COUNT(factors); k++) {
        jb_graph *actual;
        must(perturb_graph(&actual, graph, factors[k], sigma, jb_random_bits(&random)));
        struct score one = score_run(plan, actual, &goal);
        add_score(score, &one);
        jb_graph_free(actual);
    }
    jb_plan_free(plan);
    jb_graph_free(graph);
    jb_graph_free(shape);
}

static double mean_makespan(const struct score *score)
{
    return exp(score->log_makespan / score->runs);
}

static bool print_summary(const char *title, const struct score *score, double target)
{
    bool is_met = mean_makespan(score) <= target && score->most_energy <= 1.005;
    printf("%s, %d runs: makespan %.3f (target %.2f, worst %.3f); energy %.4f on average and "
           "%.4f at most (target 1.005; open loop %.3f): %s\n",
           title, score->runs, mean_makespan(score), target, score->worst_makespan,
           score->energy / score->runs, score->most_energy, score->most_blind_energy,
           is_met ? "met" : "MISSED");
    return is_met;
}

int main(int argc, char **argv)
{
    long seeds = argc > 1 ? strtol(argv[1], NULL, 10) : 5;
    uint64_t seed = argc > 2 ? strtoull(argv[2], NULL, 10) : (uint64_t)time(NULL);
    if (seeds < 1 || argc > 3) {
        fputs("usage: control [SEEDS [FIRST_SEED]]\n", stderr);
        return 2;
    }
    jb_machine *machine;
    must(jb_machine_new_builtin(&machine, "hi3660-a73"));
    printf("Modelled makespan / that of a plan that knew the true times; first seed %llu\n%-24s",
           (unsigned long long)seed, "cores");
    for (size_t c = 0; c < JB_COUNT(core_counts); c++)
        printf("%7d", core_counts[c]);
    struct score few = {0};
    struct score many = {0};
    for (const struct graph_recipe *recipe = recipes; recipe < recipes + JB_COUNT(recipes);
         recipe++) {
        printf("\n%-9s %4u, width %3u", shape_names[recipe->shape], recipe->tasks, recipe->width);
        for (size_t c = 0; c < JB_COUNT(core_counts); c++) {
            struct score score = {0};
            struct trial trial = {*recipe, machine, core_counts[c]};
            for (long k = 0; k < seeds; k++) {
                trial.recipe.seed = seed++;
                run_trial(&score, trial);
            }
            add_score(core_counts[c] <= 16 ? &few : &many, &score);
            printf("%7.3f", mean_makespan(&score));
            fflush(stdout);
        }
    }
    putchar('\n');
    jb_machine_free(machine);
    bool few_met = print_summary("4 to 16 cores", &few, 1.10);
    return print_summary("64 and 256 cores", &many, 1.15) && few_met ? EXIT_SUCCESS : EXIT_FAILURE;
}
