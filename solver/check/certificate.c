#include "solver/check/certificate.h"

#include <math.h>

static const double tolerance = 1e-9;

/* Counted against the bound, so that huge multipliers cannot prove things by rounding error. */
static const double rounding = 1e-15;

static double entry(const double *array, size_t index)
{
    return array ? array[index] : 0;
}

static bool are_multipliers(const double *array, size_t count)
{
    for (size_t k = 0; array && k < count; k++)
        if (!(array[k] >= 0 && isfinite(array[k])))
            return false;
    return true;
}

static int check_form(const jb_plan *plan, const struct jb_certificate *certificate)
{
    size_t tasks = plan->graph->task_count;
    double scalars[] = {certificate->price, certificate->load_share, certificate->min_duration};
    if (!are_multipliers(scalars, JB_COUNT(scalars)) ||
        !are_multipliers(certificate->task_flow, tasks) ||
        !are_multipliers(certificate->edge_flow, plan->graph->edges.count) ||
        !are_multipliers(certificate->sender_price, tasks) ||
        !are_multipliers(certificate->receiver_price, tasks) ||
        !are_multipliers(certificate->pair_weight, tasks))
        return jb_fail(JB_ERROR_CHECK, "a multiplier is negative or not finite");
    if (certificate->delay_rule == JB_DELAYS_SCALED && !(certificate->delay_ratio >= 1))
        return jb_fail(JB_ERROR_CHECK, "its delay_ratio is below 1");
    if ((certificate->delay_rule != JB_DELAYS_IGNORED || certificate->window_count > 0) &&
        !(plan->bound_assumes & JB_ASSUMES_NO_PREEMPTION))
        return jb_fail(JB_ERROR_CHECK,
                       "it rules out preemption, but bound_assumes does not say so");
    if (certificate->min_duration > 0 && !(plan->bound_assumes & JB_ASSUMES_MIN_DURATION))
        return jb_fail(JB_ERROR_CHECK, "it has a min_duration, but bound_assumes does not say so");
    return 0;
}

/* The two shortest of a task's successors, or of its predecessors. */
struct rivals {
    jb_task shortest_task;
    double shortest;
    double runner_up;
};

static void add_rival(struct rivals *rivals, const struct jb_derivation *derivation, jb_task task)
{
    double seconds = fmax(jb_cost_shortest(jb_graph_cost(derivation->plan->graph, task)),
                          derivation->certificate->min_duration);
    if (seconds < rivals->shortest)
        *rivals = (struct rivals){task, seconds, rivals->shortest};
    else
        rivals->runner_up = fmin(rivals->runner_up, seconds);
}

static double shortest_other_than(const struct rivals *rivals, jb_task task)
{
    return rivals->shortest_task == task ? rivals->runner_up : rivals->shortest;
}

static int derive_delays(struct jb_derivation *derivation)
{
    const struct jb_certificate *certificate = derivation->certificate;
    const jb_graph *graph = derivation->plan->graph;
    struct rivals *successors = JB_ARRAY(&derivation->arena, struct rivals, graph->task_count);
    struct rivals *predecessors = JB_ARRAY(&derivation->arena, struct rivals, graph->task_count);
    if (derivation->arena.failed)
        return jb_out_of_memory();
    for (jb_task j = 0; j < graph->task_count; j++) {
        successors[j] = predecessors[j] = (struct rivals){JB_NO_TASK, HUGE_VAL, HUGE_VAL};
        derivation->constant -= (long double)entry(certificate->sender_price, j) +
                                (long double)entry(certificate->receiver_price, j);
    }
    for (uint32_t e = 0; e < graph->edges.count; e++) {
        add_rival(&successors[graph->edges.ends[e].from], derivation, graph->edges.ends[e].to);
        add_rival(&predecessors[graph->edges.ends[e].to], derivation, graph->edges.ends[e].from);
    }
    double ratio = certificate->delay_rule == JB_DELAYS_SCALED ? certificate->delay_ratio : 1;
    for (uint32_t e = 0; e < graph->edges.count; e++) {
        struct jb_edge edge = jb_graph_edge(graph, e);
        double delay =
            fmin(edge.delay / ratio, fmin(shortest_other_than(&successors[edge.from], edge.to),
                                          shortest_other_than(&predecessors[edge.to], edge.from)));
        derivation->constant += (long double)fmin(entry(certificate->edge_flow, e) * delay,
                                                  entry(certificate->sender_price, edge.from) +
                                                      entry(certificate->receiver_price, edge.to));
    }
    return 0;
}

/* Flow may enter or leave at any task, since each starts after 0 and ends before the makespan. */
static void derive_flow(struct jb_derivation *derivation)
{
    const struct jb_certificate *certificate = derivation->certificate;
    const jb_graph *graph = derivation->plan->graph;
    for (uint32_t e = 0; e < graph->edges.count; e++) {
        derivation->outflow[graph->edges.ends[e].from] += entry(certificate->edge_flow, e);
        derivation->inflow[graph->edges.ends[e].to] += entry(certificate->edge_flow, e);
    }
    derivation->flow += (long double)certificate->load_share;
    for (jb_task j = 0; j < graph->task_count; j++) {
        double through = fmax(entry(certificate->task_flow, j),
                              fmax(derivation->inflow[j], derivation->outflow[j]));
        derivation->flow += (long double)(through - derivation->outflow[j]);
        derivation->weights[j] += through + certificate->load_share / derivation->plan->cores;
    }
}

static int derive(struct jb_derivation *derivation)
{
    size_t count = derivation->plan->graph->task_count;
    derivation->weights = JB_ARRAY(&derivation->arena, double, count);
    derivation->inflow = JB_ARRAY(&derivation->arena, double, count);
    derivation->outflow = JB_ARRAY(&derivation->arena, double, count);
    int status = derivation->arena.failed ? jb_out_of_memory()
                                          : check_form(derivation->plan, derivation->certificate);
    if (status == 0 && derivation->certificate->window_count > 0)
        status = jb_derive_windows(derivation);
    if (status == 0 && derivation->certificate->pair_weight)
        status = jb_derive_pairs(derivation);
    if (status == 0 && derivation->certificate->delay_rule != JB_DELAYS_IGNORED)
        status = derive_delays(derivation);
    if (status == 0)
        derive_flow(derivation);
    return status;
}

/* From (flow - price * idle_watts) * makespan + price * energy >= the least that tasks can cost. */
static double proven_bound(const struct jb_derivation *derivation, enum jb_objective objective)
{
    const jb_plan *plan = derivation->plan;
    double price = derivation->certificate->price;
    long double sum = derivation->constant;
    for (jb_task j = 0; j < plan->graph->task_count; j++)
        sum += (long double)jb_check_least_cost(jb_graph_cost(plan->graph, j), plan->machine,
                                                derivation->certificate->min_duration,
                                                derivation->weights[j], price);
    sum -= fabsl(sum) * (long double)rounding;
    double time_price =
        (double)derivation->flow * (1 + rounding) - price * plan->machine->idle_watts;
    double bound = 0;
    if (objective == JB_OBJECTIVE_ENERGY && price > 0)
        bound = ((double)sum - (time_price > 0 ? time_price * plan->deadline : 0)) / price;
    else if (objective == JB_OBJECTIVE_MAKESPAN && time_price > 0)
        bound = ((double)sum - (price > 0 ? price * plan->budget : 0)) / time_price;
    return bound > 0 && isfinite(bound) ? bound : 0;
}

static bool is_blank(const struct jb_certificate *certificate)
{
    return certificate->price == 0 && certificate->load_share == 0 && !certificate->task_flow &&
           !certificate->edge_flow && !certificate->pair_weight && certificate->window_count == 0;
}

/* What needs no certificate: the longest path and the work for each core, at top speed. */
static double evident_bound(struct jb_derivation *derivation)
{
    const jb_graph *graph = derivation->plan->graph;
    double *finish = derivation->inflow;
    double longest = 0;
    double work = 0;
    for (uint32_t k = 0; k < graph->task_count; k++) {
        jb_task j = graph->dag.order[k];
        JB_EACH_PREDECESSOR (arc, &graph->dag, j)
            finish[j] = fmax(finish[j], finish[arc->task]);
        finish[j] += jb_cost_shortest(jb_graph_cost(graph, j));
        work += jb_cost_shortest(jb_graph_cost(graph, j));
        longest = fmax(longest, finish[j]);
    }
    return fmax(longest, work / derivation->plan->cores);
}

static int check_bound(const jb_plan *plan, enum jb_objective objective)
{
    bool is_energy = objective == JB_OBJECTIVE_ENERGY;
    double claimed = is_energy ? plan->energy_lower_bound : plan->lower_bound;
    const char *key = is_energy ? "energy_lower_bound" : "lower_bound";
    if (!(claimed > 0))
        return 0;
    struct jb_derivation derivation = {.plan = plan,
                                       .certificate = is_energy ? &plan->energy_certificate
                                                                : &plan->makespan_certificate};
    int status = derive(&derivation);
    double proven = status == 0 ? proven_bound(&derivation, objective) : 0;
    if (status == 0 && !is_energy && is_blank(derivation.certificate))
        proven = evident_bound(&derivation);
    jb_arena_free(&derivation.arena);
    if (status == JB_ERROR_CHECK)
        return jb_fail(status, "the certificate of %s is not valid: %s", key, jb_last_error());
    if (status == 0 && claimed > proven * (1 + tolerance))
        return jb_fail(JB_ERROR_CHECK, "%s is %.12g, but its certificate proves only %.12g", key,
                       claimed, proven);
    return status;
}

int jb_check_certificates(const jb_plan *plan)
{
    int status = check_bound(plan, JB_OBJECTIVE_MAKESPAN);
    return status ? status : check_bound(plan, JB_OBJECTIVE_ENERGY);
}
