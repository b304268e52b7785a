/* Turns multipliers of the precedence program into a flow that is conserved, and so a proof. */
#include "solver/base/error.h"
#include "solver/base/numeric.h"
#include "solver/program/precedence.h"

#include <string.h>

int jb_precedence_begin_proof(const struct jb_precedence *precedence,
                              struct jb_certificate *certificate)
{
    const struct jb_dag *dag = precedence->options.dag;
    struct jb_arena *arena = &certificate->arena;
    certificate->task_flow = JB_ARRAY(arena, double, dag->task_count);
    certificate->edge_flow = JB_ARRAY(arena, double, dag->edge_count);
    certificate->windows = JB_ARRAY(arena, struct jb_window, precedence->span_count);
    if (precedence->extra_of) {
        certificate->sender_price = JB_ARRAY(arena, double, dag->task_count);
        certificate->receiver_price = JB_ARRAY(arena, double, dag->task_count);
        certificate->delay_rule = precedence->options.delay_rule;
        certificate->delay_ratio = precedence->options.delay_ratio;
    }
    if (arena->failed)
        return jb_out_of_memory();
    for (uint32_t s = 0; s < precedence->span_count; s++)
        certificate->windows[s] = precedence->spans[s].window;
    return 0;
}

static void read_delay_multipliers(const struct jb_precedence *precedence, const double *row,
                                   struct jb_certificate *certificate)
{
    const struct jb_dag *dag = precedence->options.dag;
    for (uint32_t k = 0; k < dag->edge_count; k++)
        if (precedence->extra_of[dag->out[k].edge] != JB_NO_INDEX)
            certificate->edge_flow[dag->out[k].edge] += *row++;
    for (jb_task j = 0; j < dag->task_count; j++) {
        if (jb_precedence_rivals(precedence, dag->out, dag->first_out, j) > 1)
            certificate->sender_price[j] = *row++ * precedence->unit;
        if (jb_precedence_rivals(precedence, dag->in, dag->first_in, j) > 1)
            certificate->receiver_price[j] = *row++ * precedence->unit;
    }
}

/* `task_flow` comes in as what leaves for the end. Returns all the flow that reaches the end. */
static double conserve(const struct jb_precedence *precedence, struct jb_certificate *certificate)
{
    const struct jb_dag *dag = precedence->options.dag;
    const uint32_t *next = precedence->next_span;
    double total = 0;
    for (jb_task j = 0; j < dag->task_count; j++)
        total += certificate->task_flow[j];
    for (uint32_t s = precedence->first_span[dag->task_count]; s != JB_NO_INDEX; s = next[s]) {
        struct jb_window *window = &certificate->windows[s];
        total += window->flow;
        if (window->from != JB_NO_TASK)
            certificate->task_flow[window->from] += window->flow;
    }
    for (uint32_t k = dag->task_count; k-- > 0;) {
        jb_task j = dag->order[k];
        double inflow = 0;
        JB_EACH_PREDECESSOR (arc, dag, j)
            inflow += certificate->edge_flow[arc->edge];
        for (uint32_t s = precedence->first_span[j]; s != JB_NO_INDEX; s = next[s])
            inflow += certificate->windows[s].flow;
        double factor = inflow > 0 ? certificate->task_flow[j] / inflow : 0;
        JB_EACH_PREDECESSOR (arc, dag, j)
            certificate->task_flow[arc->task] += certificate->edge_flow[arc->edge] *= factor;
        for (uint32_t s = precedence->first_span[j]; s != JB_NO_INDEX; s = next[s]) {
            struct jb_window *window = &certificate->windows[s];
            window->flow *= factor;
            if (window->from != JB_NO_TASK)
                certificate->task_flow[window->from] += window->flow;
        }
    }
    return total;
}

struct proof {
    const struct jb_precedence *precedence;
    const struct jb_certificate *certificate;
};

static double delay_term(void *arg, struct jb_part part)
{
    const struct proof *proof = arg;
    const struct jb_precedence *precedence = proof->precedence;
    const struct jb_certificate *certificate = proof->certificate;
    const struct jb_dag *dag = precedence->options.dag;
    const double *sender = certificate->sender_price;
    const double *receiver = certificate->receiver_price;
    double sum = 0;
    for (jb_task j = part.first; j < part.end; j++) {
        JB_EACH_SUCCESSOR (arc, dag, j) {
            double paid = certificate->edge_flow[arc->edge] * precedence->delay[arc->edge];
            sum += sender ? jb_min(paid, sender[j] + receiver[arc->task]) : paid;
        }
        sum -= sender ? sender[j] + receiver[j] : 0;
    }
    return sum;
}

void jb_precedence_end_proof(const struct jb_precedence *precedence,
                             struct jb_certificate *certificate, struct jb_inequality *inequality)
{
    inequality->flow = conserve(precedence, certificate);
    inequality->constant = jb_team_run(
        precedence->options.team,
        (struct jb_loop){.count = precedence->delay ? precedence->program.task_count : 0,
                         .sum = delay_term,
                         .arg = &(struct proof){precedence, certificate}});
    memcpy(inequality->weights, certificate->task_flow,
           precedence->program.task_count * sizeof(double));
    for (uint32_t s = 0; s < precedence->span_count; s++) {
        const struct jb_span *span = &precedence->spans[s];
        double flow = certificate->windows[s].flow;
        if (flow == 0)
            continue;
        inequality->constant += flow * span->constant;
        for (uint32_t k = 0; k < span->member_count; k++)
            inequality->weights[span->members[k]] += flow * span->share;
        if (s < precedence->options.span_count)
            certificate->windows[certificate->window_count++] = certificate->windows[s];
        else
            certificate->load_share = flow;
    }
}

int jb_precedence_prove(struct jb_program *program, struct jb_multipliers multipliers,
                        struct jb_certificate *certificate, struct jb_inequality *inequality)
{
    const struct jb_precedence *precedence = (struct jb_precedence *)program;
    const struct jb_dag *dag = precedence->options.dag;
    int status = jb_precedence_begin_proof(precedence, certificate);
    if (status)
        return status;
    const double *link = multipliers.links + dag->task_count;
    for (uint32_t k = 0; k < dag->edge_count; k++)
        certificate->edge_flow[dag->out[k].edge] = *link++;
    for (jb_task j = 0; j < dag->task_count; j++)
        if (dag->first_out[j] == dag->first_out[j + 1])
            certificate->task_flow[j] = *link++;
    for (uint32_t s = 0; s < precedence->span_count; s++)
        certificate->windows[s].flow = multipliers.rows[s];
    if (precedence->extra_of)
        read_delay_multipliers(precedence, multipliers.rows + precedence->span_count, certificate);
    jb_precedence_end_proof(precedence, certificate, inequality);
    return 0;
}

/* Gives a unit of flow to the span into `slot` that ends last, if any ends after `time`. */
static const struct jb_window *mark_span(const struct jb_precedence *precedence, uint32_t slot,
                                         const double *point, double time,
                                         struct jb_window *windows)
{
    struct jb_window *latest = NULL;
    for (uint32_t s = precedence->first_span[slot]; s != JB_NO_INDEX;
         s = precedence->next_span[s]) {
        double end = (windows[s].from == JB_NO_TASK ? 0 : precedence->finish[windows[s].from]) +
                     jb_span_length(&precedence->spans[s], point);
        latest = end > time ? &windows[s] : latest;
        time = jb_max(time, end);
    }
    if (latest)
        latest->flow = 1;
    return latest;
}

int jb_precedence_prove_at(struct jb_program *program, const double *point,
                           struct jb_certificate *certificate, struct jb_inequality *inequality)
{
    struct jb_precedence *precedence = (struct jb_precedence *)program;
    const struct jb_dag *dag = precedence->options.dag;
    int status = jb_precedence_begin_proof(precedence, certificate);
    if (status || dag->task_count == 0)
        return status;
    jb_precedence_time(precedence, point, true);
    const double *finish = precedence->finish;
    jb_task last = 0;
    for (jb_task j = 0; j < dag->task_count; j++)
        last = finish[j] > finish[last] ? j : last;
    const struct jb_window *closing =
        mark_span(precedence, dag->task_count, point, finish[last], certificate->windows);
    certificate->task_flow[last] = closing ? 0 : 1;

    /* conserve() sends the flow down the one way in that each task is given here. */
    for (jb_task j = 0; j < dag->task_count; j++) {
        uint32_t edge = JB_NO_INDEX;
        double start = 0;
        JB_EACH_PREDECESSOR (arc, dag, j) {
            double ready =
                finish[arc->task] + (precedence->charged ? precedence->charged[arc->edge] : 0);
            edge = ready > start ? arc->edge : edge;
            start = jb_max(start, ready);
        }
        if (!mark_span(precedence, j, point, start, certificate->windows) && edge != JB_NO_INDEX)
            certificate->edge_flow[edge] = 1;
    }
    jb_precedence_end_proof(precedence, certificate, inequality);
    return 0;
}
