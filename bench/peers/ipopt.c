/*
 * Solves a plan's program with Ipopt, on a power-law machine, and prints the time and the value.
 * Unknowns: durations, finishes, the makespan, then each delay's spared share. Row 0 is the energy.
 */
#include "bench/peers/program.h"
#include "solver/model/graph.h"
#include "solver/model/machine.h"

#include <IpStdCInterface.h>
#include <joulebound/joulebound.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double unbounded = 1e20;

struct model {
    const jb_graph *graph;
    double watts, alpha;
    int tasks, unknowns, rows, terms;
    double *point, *least, *most; /* by unknown */
    double *row_least, *row_most;
    int *term_row, *term_unknown; /* the first `tasks` terms are the energy's */
    double *term_factor;
};

static int add_row(struct model *model, double least, double most)
{
    model->row_least[model->rows] = least;
    model->row_most[model->rows] = most;
    return model->rows++;
}

static void add_term(struct model *model, int row, int unknown, double factor)
{
    model->term_row[model->terms] = row;
    model->term_unknown[model->terms] = unknown;
    model->term_factor[model->terms++] = factor;
}

/* At most one of the delays at each end of a task is spared. `row` is 0 until there is one. */
static void add_rival(struct model *model, int *row, int unknown)
{
    if (*row == 0)
        *row = add_row(model, -unbounded, 1);
    add_term(model, *row, unknown, 1);
}

static void add_edges(struct model *model)
{
    int n = model->tasks;
    struct ends {
        bool has_in, has_out;
        int in_row, out_row;
    } *ends = allocate((size_t)n, sizeof *ends);
    for (uint32_t e = 0; e < model->graph->edges.count; e++) {
        struct jb_edge edge = jb_graph_edge(model->graph, e);
        int row = add_row(model, edge.delay, unbounded);
        add_term(model, row, n + (int)edge.to, 1);
        add_term(model, row, (int)edge.to, -1);
        add_term(model, row, n + (int)edge.from, -1);
        ends[edge.from].has_out = ends[edge.to].has_in = true;
        if (edge.delay > 0) {
            int spared = model->unknowns++;
            model->most[spared] = 1;
            add_term(model, row, spared, edge.delay);
            add_rival(model, &ends[edge.from].out_row, spared);
            add_rival(model, &ends[edge.to].in_row, spared);
        }
        double *finish = model->point + n;
        finish[edge.to] =
            fmax(finish[edge.to], finish[edge.from] + edge.delay + model->point[edge.to]);
    }
    for (int j = 0; j < n; j++) {
        model->point[2 * n] = fmax(model->point[2 * n], model->point[n + j]);
        if (!ends[j].has_in) {
            int row = add_row(model, 0, unbounded);
            add_term(model, row, n + j, 1);
            add_term(model, row, j, -1);
        }
        if (!ends[j].has_out) {
            int row = add_row(model, 0, unbounded);
            add_term(model, row, 2 * n, 1);
            add_term(model, row, n + j, -1);
        }
    }
    free(ends);
}

/* Starts from the one common speed that spends the budget. */
static void add_tasks(struct model *model, const jb_plan *plan)
{
    int n = model->tasks;
    double work = 0;
    for (int j = 0; j < n; j++)
        work += jb_graph_cost(model->graph, (jb_task)j)->seconds;
    double stretch = pow(model->watts * work / jb_plan_budget(plan), 1 / (model->alpha - 1));
    int energy = add_row(model, -unbounded, jb_plan_budget(plan));
    int load = add_row(model, 0, unbounded);
    for (int j = 0; j < n; j++) {
        model->least[j] = jb_graph_cost(model->graph, (jb_task)j)->seconds;
        model->most[j] = model->least[j] / jb_plan_machine(plan)->power_law.min_speed;
        model->point[j] = model->point[n + j] = model->least[j] * stretch;
        add_term(model, energy, j, 0);
    }
    for (int j = 0; j < n; j++)
        add_term(model, load, j, -1.0 / jb_plan_cores(plan));
    add_term(model, load, 2 * n, 1);
    model->point[2 * n] = work * stretch / jb_plan_cores(plan);
    for (int k = n; k <= 2 * n; k++) {
        model->least[k] = -unbounded;
        model->most[k] = unbounded;
    }
}

static double joules(const struct model *model, int task, double seconds)
{
    return model->watts * seconds * pow(model->least[task] / seconds, model->alpha);
}

/* Ipopt sets these signatures. NOLINTBEGIN(misc-unused-parameters) */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"

static Bool objective(Index n, Number *x, Bool is_new, Number *value, UserDataPtr data)
{
    const struct model *model = data;
    *value = x[2 * model->tasks];
    return TRUE;
}

static Bool gradient(Index n, Number *x, Bool is_new, Number *values, UserDataPtr data)
{
    const struct model *model = data;
    for (int k = 0; k < n; k++)
        values[k] = k == 2 * model->tasks;
    return TRUE;
}

static Bool constraints(Index n, Number *x, Bool is_new, Index m, Number *values, UserDataPtr data)
{
    const struct model *model = data;
    for (int row = 0; row < m; row++)
        values[row] = 0;
    for (int k = 0; k < model->terms; k++)
        values[model->term_row[k]] += k < model->tasks
                                          ? joules(model, k, x[k])
                                          : model->term_factor[k] * x[model->term_unknown[k]];
    return TRUE;
}

static Bool jacobian(Index n, Number *x, Bool is_new, Index m, Index count, Index *rows,
                     Index *columns, Number *values, UserDataPtr data)
{
    const struct model *model = data;
    for (int k = 0; k < count && !values; k++) {
        rows[k] = model->term_row[k];
        columns[k] = model->term_unknown[k];
    }
    for (int k = 0; k < count && values; k++)
        values[k] = k < model->tasks ? (1 - model->alpha) * joules(model, k, x[k]) / x[k]
                                     : model->term_factor[k];
    return TRUE;
}

static Bool hessian(Index n, Number *x, Bool is_new, Number weight, Index m, Number *prices,
                    Bool are_new, Index count, Index *rows, Index *columns, Number *values,
                    UserDataPtr data)
{
    const struct model *model = data;
    for (int k = 0; k < count && !values; k++)
        rows[k] = columns[k] = k;
    for (int k = 0; k < count && values; k++)
        values[k] =
            prices[0] * model->alpha * (model->alpha - 1) * joules(model, k, x[k]) / (x[k] * x[k]);
    return TRUE;
}

#pragma GCC diagnostic pop
/* NOLINTEND(misc-unused-parameters) */

/* Ipopt takes no gap. Its gap is the sum of its complementarities, so each gets an equal share. */
static void configure(IpoptProblem problem, const struct model *model, double gap, double scale)
{
    int inequalities = model->rows + 2 * (model->unknowns - model->tasks - 1);
    require(AddIpoptNumOption(problem, (char[]){"tol"}, gap) &&
                AddIpoptNumOption(problem, (char[]){"compl_inf_tol"}, gap * scale / inequalities) &&
                AddIpoptStrOption(problem, (char[]){"mu_strategy"}, (char[]){"adaptive"}) &&
                AddIpoptStrOption(problem, (char[]){"sb"}, (char[]){"yes"}) &&
                AddIpoptIntOption(problem, (char[]){"print_level"}, 0),
            "Ipopt refused an option");
}

static void solve(struct model *model, double gap, double scale)
{
    IpoptProblem problem = CreateIpoptProblem(
        model->unknowns, model->least, model->most, model->rows, model->row_least, model->row_most,
        model->terms, model->tasks, 0, objective, constraints, gradient, jacobian, hessian);
    require(problem, "Ipopt refused the program");
    configure(problem, model, gap, scale);
    double value = 0;
    double start = seconds_now();
    int status = IpoptSolve(problem, model->point, NULL, &value, NULL, NULL, NULL, model);
    double seconds = seconds_now() - start;
    FreeIpoptProblem(problem);
    require(status == Solve_Succeeded || status == Solved_To_Acceptable_Level,
            "Ipopt did not converge");
    printf("{\"seconds\": %.9g, \"objective\": %.17g}\n", seconds, value);
}

int main(int argc, char **argv)
{
    require(argc == 3, "arguments: PLAN GAP");
    jb_plan *plan;
    if (jb_plan_load(&plan, argv[1], NULL) != 0)
        require(false, jb_last_error());
    const jb_machine *machine = jb_plan_machine(plan);
    const jb_graph *graph = jb_plan_graph(plan);
    require(machine->level_count == 0, "the plan's machine is not a power law");

    /* Room for the unknowns, for the rows, and for a sixth of the terms. */
    size_t room = 4 * (size_t)graph->task_count + graph->edges.count + 2;
    double *numbers = allocate(11 * room, sizeof *numbers);
    int *indices = allocate(12 * room, sizeof *indices);
    struct model model = {.graph = graph,
                          .watts = machine->power_law.watts,
                          .alpha = machine->power_law.alpha,
                          .tasks = (int)graph->task_count,
                          .unknowns = 2 * (int)graph->task_count + 1,
                          .point = numbers,
                          .least = numbers + room,
                          .most = numbers + 2 * room,
                          .row_least = numbers + 3 * room,
                          .row_most = numbers + 4 * room,
                          .term_factor = numbers + 5 * room,
                          .term_row = indices,
                          .term_unknown = indices + 6 * room};
    add_tasks(&model, plan);
    add_edges(&model);
    solve(&model, number_of(argv[2]), jb_plan_lower_bound(plan));
    free(numbers);
    free(indices);
    jb_plan_free(plan);
    return 0;
}
