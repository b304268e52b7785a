/*
 * A task is a mixture of ways to run it, with one column for each way. A smooth curve starts with
 * a few and gains the most promising one after each solve, until none would help.
 */
#include "tests/solver/reference.h"

#include <glpk.h>

enum {
    MAX_COLUMN_LENGTH = 3
};

struct model {
    glp_prob *lp;
    struct trial trial;
    int makespan;
    int energy;
    int energy_row;
    int start[REFERENCE_MAX_TASKS];
    int duration[REFERENCE_MAX_TASKS];
    int mixture_row[REFERENCE_MAX_TASKS];
    int duration_row[REFERENCE_MAX_TASKS];
};

/* A coefficient, and the row or column that it belongs to. Index 0 ends a list. */
struct term {
    int index;
    double value;
};
#define TERMS(...) ((const struct term[]){__VA_ARGS__, {0, 0}})

static int add_column(struct model *model, const struct term *terms)
{
    int rows[MAX_COLUMN_LENGTH + 1];
    double values[MAX_COLUMN_LENGTH + 1];
    int count = 0;
    for (; terms && terms->index; terms++) {
        rows[++count] = terms->index;
        values[count] = terms->value;
    }
    int column = glp_add_cols(model->lp, 1);
    glp_set_col_bnds(model->lp, column, GLP_LO, 0, 0);
    glp_set_mat_col(model->lp, column, count, rows, values);
    return column;
}

static int add_row(struct model *model, const struct term *terms, int relation, double side)
{
    int columns[REFERENCE_MAX_TASKS + 2];
    double values[REFERENCE_MAX_TASKS + 2];
    int count = 0;
    for (; terms && terms->index; terms++) {
        columns[++count] = terms->index;
        values[count] = terms->value;
    }
    int row = glp_add_rows(model->lp, 1);
    glp_set_row_bnds(model->lp, row, relation, side, side);
    glp_set_mat_row(model->lp, row, count, columns, values);
    return row;
}

static void add_way(struct model *model, jb_task task, jb_point way)
{
    add_column(model, TERMS({model->mixture_row[task], 1}, {model->duration_row[task], way.seconds},
                            {model->energy_row, way.joules}));
}

static jb_point way_at_speed(const struct jb_cost *cost, double speed, double watts)
{
    double seconds = cost->seconds * (cost->memory_bound + (1 - cost->memory_bound) / speed);
    return (jb_point){.seconds = seconds, .joules = watts * seconds};
}

/* `position` runs from 0, the fastest, to 1. An open end is closed far from any solution. */
static jb_point way_on_curve(const struct jb_cost *cost, double position)
{
    const struct jb_own_curve *own = cost->own;
    if (!own)
        return way_at_speed(cost, pow(0.25, position), pow(0.25, 3 * position));
    double shortest = own->min_seconds > 0 ? own->min_seconds : 0.05;
    double seconds = shortest * pow(fmin(own->max_seconds, 200) / shortest, position);
    return (jb_point){.seconds = seconds,
                      .joules = own->energy ? own->energy(seconds, own->energy_arg)
                                            : own->work * pow(own->work / seconds, own->alpha - 1)};
}

static bool is_smooth(const struct model *model, const struct jb_cost *cost)
{
    size_t level_count;
    jb_machine_levels(model->trial.machine, &level_count);
    return cost->own ? cost->form != JB_COST_POINTS : level_count == 0;
}

static void add_task(struct model *model, jb_task task, double min_seconds)
{
    model->start[task] = add_column(model, NULL);
    model->duration[task] = add_column(model, NULL);
    glp_set_col_bnds(model->lp, model->duration[task], GLP_LO, min_seconds, 0);
    model->mixture_row[task] = add_row(model, NULL, GLP_FX, 1);
    model->duration_row[task] = add_row(model, TERMS({model->duration[task], -1}), GLP_FX, 0);

    const struct jb_cost *cost = jb_graph_cost(model->trial.graph, task);
    size_t level_count;
    const jb_level *levels = jb_machine_levels(model->trial.machine, &level_count);
    if (is_smooth(model, cost))
        for (int k = 0; k <= 32; k++)
            add_way(model, task, way_on_curve(cost, k / 32.0));
    else if (cost->own)
        for (size_t k = 0; k < cost->own->point_count; k++)
            add_way(model, task, cost->own->points[k]);
    else
        for (size_t k = 0; k < level_count; k++)
            add_way(model, task, way_at_speed(cost, levels[k].speed, levels[k].watts));
}

static int add_wait(struct model *model, jb_task from, jb_task to, double delay)
{
    return add_row(
        model, TERMS({model->start[to], 1}, {model->start[from], -1}, {model->duration[from], -1}),
        GLP_LO, delay);
}

static void add_ends(struct model *model)
{
    struct term load[REFERENCE_MAX_TASKS + 2] = {{model->makespan, model->trial.goal.cores}};
    for (jb_task j = 0; j < model->trial.graph->task_count; j++) {
        add_row(model, TERMS({model->makespan, 1}, {model->start[j], -1}, {model->duration[j], -1}),
                GLP_LO, 0);
        load[j + 1] = (struct term){model->duration[j], -1};
    }
    add_row(model, load, GLP_LO, 0);
}

/* An edge that was given twice counts once, with its longer delay. */
static bool is_repeat(const jb_graph *graph, uint32_t e)
{
    struct jb_edge edge = jb_graph_edge(graph, e);
    for (uint32_t k = 0; k < graph->edges.count; k++) {
        struct jb_edge twin = jb_graph_edge(graph, k);
        if (twin.from == edge.from && twin.to == edge.to &&
            (twin.delay > edge.delay || (twin.delay == edge.delay && k < e)))
            return true;
    }
    return false;
}

static void add_precedence(struct model *model, double ratio)
{
    const jb_graph *graph = model->trial.graph;
    int senders[REFERENCE_MAX_TASKS] = {0};
    int receivers[REFERENCE_MAX_TASKS] = {0};
    for (jb_task j = 0; j < graph->task_count; j++) {
        senders[j] = add_row(model, NULL, GLP_UP, 1);
        receivers[j] = add_row(model, NULL, GLP_UP, 1);
    }
    for (uint32_t e = 0; e < graph->edges.count; e++) {
        struct jb_edge edge = jb_graph_edge(graph, e);
        if (is_repeat(graph, e))
            continue;
        int wait = add_wait(model, edge.from, edge.to, edge.delay / ratio);
        add_column(model, TERMS({wait, edge.delay / ratio}, {senders[edge.from], 1},
                                {receivers[edge.to], 1}));
    }
    add_ends(model);
}

static void add_placement(struct model *model, struct program program)
{
    const jb_graph *graph = model->trial.graph;
    for (uint32_t e = 0; e < graph->edges.count; e++) {
        struct jb_edge edge = jb_graph_edge(graph, e);
        bool is_local = program.core[edge.from] == program.core[edge.to];
        add_wait(model, edge.from, edge.to, is_local ? 0 : edge.delay);
    }
    for (jb_task j = 0; j < graph->task_count; j++)
        if (program.previous[j] != JB_NO_TASK)
            add_wait(model, program.previous[j], j, 0);
    add_ends(model);
}

static void add_pairs(struct model *model)
{
    const jb_graph *graph = model->trial.graph;
    uint64_t ancestors[REFERENCE_MAX_TASKS] = {0};
    int covered[REFERENCE_MAX_TASKS];
    int total = add_row(model, TERMS({model->makespan, -1}), GLP_FX, 0);
    for (jb_task j = 0; j < graph->task_count; j++) {
        for (const struct jb_ends *edge = graph->edges.ends;
             edge < graph->edges.ends + graph->edges.count; edge++)
            if (edge->to == j)
                ancestors[j] |= ancestors[edge->from] | (uint64_t)1 << edge->from;
        covered[j] = add_row(model, TERMS({model->duration[j], -1}), GLP_FX, 0);
        add_column(model, TERMS({total, 1}, {covered[j], 1}));
        for (jb_task i = 0; i < j; i++)
            if (!(ancestors[j] >> i & 1))
                add_column(model, TERMS({total, 1}, {covered[i], 1}, {covered[j], 1}));
    }
}

static double gain_of(const struct model *model, jb_task task, double position)
{
    jb_point way = way_on_curve(jb_graph_cost(model->trial.graph, task), position);
    return glp_get_row_dual(model->lp, model->mixture_row[task]) +
           glp_get_row_dual(model->lp, model->duration_row[task]) * way.seconds +
           glp_get_row_dual(model->lp, model->energy_row) * way.joules;
}

static bool add_better_ways(struct model *model)
{
    bool has_added = false;
    for (jb_task j = 0; j < model->trial.graph->task_count; j++) {
        const struct jb_cost *cost = jb_graph_cost(model->trial.graph, j);
        if (!is_smooth(model, cost))
            continue;
        double low = 0;
        double high = 1;
        while (high - low > 1e-8) {
            double third = (high - low) / 3;
            if (gain_of(model, j, low + third) < gain_of(model, j, high - third))
                low += third;
            else
                high -= third;
        }
        if (gain_of(model, j, low) > 2e-7) {
            add_way(model, j, way_on_curve(cost, low));
            has_added = true;
        }
    }
    return has_added;
}

static double solve(struct model *model)
{
    glp_smcp options;
    glp_init_smcp(&options);
    options.msg_lev = GLP_MSG_OFF;
    options.tol_dj = 1e-9;
    options.tol_bnd = 1e-9;
    for (int round = 0;; round++) {
        require(round < 100 && glp_simplex(model->lp, &options) == 0, "GLPK gave up");
        if (glp_get_status(model->lp) != GLP_OPT)
            return HUGE_VAL;
        if (!add_better_ways(model))
            return glp_get_obj_val(model->lp);
    }
}

double reference_value(struct trial trial, struct program program)
{
    require(trial.graph->task_count <= REFERENCE_MAX_TASKS, "too many tasks for the reference");
    struct model model = {.lp = glp_create_prob(), .trial = trial};
    model.makespan = add_column(&model, NULL);
    model.energy = add_column(&model, NULL);
    model.energy_row = add_row(
        &model, TERMS({model.makespan, jb_machine_idle_watts(trial.machine)}, {model.energy, -1}),
        GLP_FX, 0);
    bool has_deadline = trial.goal.deadline > 0;
    glp_set_obj_coef(model.lp, has_deadline ? model.energy : model.makespan, 1);
    if (!trial.goal.fastest)
        glp_set_col_bnds(model.lp, has_deadline ? model.makespan : model.energy, GLP_DB, 0,
                         has_deadline ? trial.goal.deadline : trial.goal.joules);
    for (jb_task j = 0; j < trial.graph->task_count; j++)
        add_task(&model, j, program.min_seconds);
    if (program.kind == PROGRAM_PAIRS)
        add_pairs(&model);
    else if (program.kind == PROGRAM_PLACED)
        add_placement(&model, program);
    else
        add_precedence(&model, program.ratio > 0 ? program.ratio : 1);
    double value = solve(&model);
    glp_delete_prob(model.lp);
    return value;
}
