#include "solver/linear/solver.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

#include <string.h>

enum {
    SAMPLED_STEPS_PER_LINK = 120,
    MOST_SAMPLED_ROWS = 48,
    MOST_REFINEMENTS = 3,
    MOST_GRADIENT_STEPS = 100
};

int jb_linear_init(struct jb_linear_solver *solver, const struct jb_system *system,
                   double step_limit)
{
    *solver = (struct jb_linear_solver){.system = system};
    size_t size = (size_t)system->node_count + system->row_count;
    solver->residual = JB_ARRAY(&solver->arena, double, size);
    solver->guess = JB_ARRAY(&solver->arena, double, size);
    solver->direction = JB_ARRAY(&solver->arena, double, size);
    solver->image = JB_ARRAY(&solver->arena, double, size);
    if (solver->arena.failed)
        return jb_out_of_memory();

    double sampled_steps = JB_INFINITY;
    if (system->row_count <= MOST_SAMPLED_ROWS)
        sampled_steps = SAMPLED_STEPS_PER_LINK * (double)system->link_count +
                        20.0 * system->row_count * system->node_count;
    int status = jb_exact_init(&solver->exact, system, jb_min(sampled_steps, step_limit));
    if (status)
        return status;
    solver->steps = solver->exact.fronts.steps;
    solver->is_exact = isfinite(solver->steps);
    if (solver->is_exact || isinf(sampled_steps) || sampled_steps > step_limit)
        return 0;
    jb_exact_free(&solver->exact);
    solver->steps = sampled_steps;
    return jb_sampled_init(&solver->sampled, system);
}

void jb_linear_free(struct jb_linear_solver *solver)
{
    jb_exact_free(&solver->exact);
    jb_sampled_free(&solver->sampled);
    jb_arena_free(&solver->arena);
}

int jb_linear_update(struct jb_linear_solver *solver)
{
    if (!solver->is_exact)
        return jb_sampled_update(&solver->sampled, solver->system);
    jb_exact_update(&solver->exact, solver->system);
    return 0;
}

/* Works on differences across links, which keeps the digits that an assembled diagonal loses. */
static void multiply(const struct jb_system *system, const double *vector, double *image)
{
    memset(image, 0, system->node_count * sizeof *image);
    for (uint32_t k = 0; k < system->link_count; k++) {
        struct jb_link link = system->links[k];
        double current = system->conductance[k] * (vector[link.to] - vector[link.from]);
        image[link.to] += current;
        image[link.from] -= current;
    }
    for (uint32_t row = 0; row < system->row_count; row++) {
        double current = vector[system->node_count + row];
        double sum = -system->resistance[row] * current;
        for (uint32_t k = system->first_term[row]; k < system->first_term[row + 1]; k++) {
            sum += system->terms[k].factor * vector[system->terms[k].node];
            image[system->terms[k].node] += system->terms[k].factor * current;
        }
        image[system->node_count + row] = sum;
    }
    image[0] = 0;
}

static double dot(const double *a, const double *b, size_t size)
{
    double sum = 0;
    for (size_t k = 0; k < size; k++)
        sum += a[k] * b[k];
    return sum;
}

static double imbalance_of(const struct jb_linear_solver *solver)
{
    double sum = 0;
    for (uint32_t node = 1; node < solver->system->node_count; node++)
        sum += fabs(solver->residual[node]);
    return sum;
}

static void find_residual(struct jb_linear_solver *solver, const double *right,
                          const double *solution, size_t size)
{
    multiply(solver->system, solution, solver->image);
    for (size_t k = 1; k < size; k++)
        solver->residual[k] = right[k] - solver->image[k];
}

static void refine(struct jb_linear_solver *solver, const double *right, double *solution,
                   size_t size, struct jb_accuracy accuracy)
{
    jb_exact_solve(&solver->exact, right, solution);
    for (int round = 0; round < MOST_REFINEMENTS && isfinite(accuracy.imbalance); round++) {
        find_residual(solver, right, solution, size);
        if (imbalance_of(solver) <= accuracy.imbalance)
            return;
        jb_exact_solve(&solver->exact, solver->residual, solver->guess);
        for (size_t k = 0; k < size; k++)
            solution[k] += solver->guess[k];
    }
}

/* The first correction satisfies the rows. From there on the system acts as a definite one. */
static void conjugate_gradients(struct jb_linear_solver *solver, const double *right,
                                double *solution, size_t size, struct jb_accuracy accuracy)
{
    find_residual(solver, right, solution, size);
    jb_sampled_solve(&solver->sampled, solver->residual, solver->guess);
    for (size_t k = 0; k < size; k++)
        solution[k] += solver->guess[k];
    find_residual(solver, right, solution, size);

    double previous_energy = JB_INFINITY;
    for (int step = 0; step < MOST_GRADIENT_STEPS; step++) {
        jb_sampled_solve(&solver->sampled, solver->residual, solver->guess);
        double energy = dot(solver->residual, solver->guess, size);
        double memory = energy / previous_energy;
        for (size_t k = 0; k < size; k++)
            solver->direction[k] = solver->guess[k] + memory * solver->direction[k];
        multiply(solver->system, solver->direction, solver->image);
        double length = energy / dot(solver->direction, solver->image, size);
        if (!(energy > 0 && length > 0 && isfinite(length)))
            return;
        for (size_t k = 0; k < size; k++) {
            solution[k] += length * solver->direction[k];
            solver->residual[k] -= length * solver->image[k];
        }
        if (energy <= accuracy.energy && imbalance_of(solver) <= accuracy.imbalance)
            return;
        previous_energy = energy;
    }
}

void jb_linear_solve(struct jb_linear_solver *solver, const double *right, double *solution,
                     struct jb_accuracy accuracy)
{
    size_t size = (size_t)solver->system->node_count + solver->system->row_count;
    if (solver->is_exact)
        refine(solver, right, solution, size, accuracy);
    else
        conjugate_gradients(solver, right, solution, size, accuracy);
}
