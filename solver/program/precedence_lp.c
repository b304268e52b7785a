/*
 * The linear form of the precedence program. jb_precedence_prove() relies on this order.
 * Links: tasks, edges, sinks by task, the rest. Rows: spans, extras, senders and receivers by task.
 */
#include "solver/program/precedence.h"

static void add_links(const struct jb_precedence *precedence, struct jb_lp *lp)
{
    const struct jb_program *program = &precedence->program;
    const struct jb_dag *dag = precedence->options.dag;
    for (jb_task j = 0; j < dag->task_count; j++)
        jb_lp_add_link(lp, jb_start_node(program, j), jb_finish_node(program, j), 0);
    for (jb_task j = 0; j < dag->task_count; j++) {
        JB_EACH_SUCCESSOR (arc, dag, j)
            jb_lp_add_link(lp, jb_finish_node(program, j), jb_start_node(program, arc->task),
                           precedence->options.pays_delays ? jb_arc_delay(dag, arc) : 0);
    }
    for (jb_task j = 0; j < dag->task_count; j++)
        if (dag->first_out[j] == dag->first_out[j + 1])
            jb_lp_add_link(lp, jb_finish_node(program, j), JB_NODE_MAKESPAN, 0);
    for (jb_task j = 0; j < dag->task_count; j++)
        if (dag->first_in[j] == dag->first_in[j + 1])
            jb_lp_add_link(lp, JB_NODE_ORIGIN, jb_start_node(program, j), 0);
    for (uint32_t extra = 0; extra < program->extra_count; extra++)
        jb_lp_add_link(lp, JB_NODE_ORIGIN, JB_NODE_FIRST_EXTRA + extra, 0);
}

static void add_span(const struct jb_program *program, struct jb_lp *lp, const struct jb_span *span)
{
    jb_task from = span->window.from;
    jb_task to = span->window.to;
    jb_lp_add_term(lp, to == JB_NO_TASK ? JB_NODE_MAKESPAN : jb_start_node(program, to), 1);
    jb_lp_add_term(lp, from == JB_NO_TASK ? JB_NODE_ORIGIN : jb_finish_node(program, from), -1);
    for (uint32_t k = 0; k < span->member_count; k++) {
        jb_lp_add_term(lp, jb_start_node(program, span->members[k]), span->share);
        jb_lp_add_term(lp, jb_finish_node(program, span->members[k]), -span->share);
    }
    jb_lp_end_row(lp, span->constant);
}

static void add_delays(const struct jb_precedence *precedence, struct jb_lp *lp, jb_task task)
{
    const struct jb_program *program = &precedence->program;
    JB_EACH_SUCCESSOR (arc, precedence->options.dag, task) {
        if (precedence->extra_of[arc->edge] == JB_NO_INDEX)
            continue;
        double delay = precedence->delay[arc->edge];
        jb_lp_add_term(lp, jb_start_node(program, arc->task), 1);
        jb_lp_add_term(lp, jb_finish_node(program, task), -1);
        jb_lp_add_term(lp, JB_NODE_FIRST_EXTRA + precedence->extra_of[arc->edge],
                       delay / precedence->unit);
        jb_lp_end_row(lp, delay);
    }
}

static void add_rivalry(const struct jb_precedence *precedence, struct jb_lp *lp,
                        const struct jb_arc *arcs, const uint32_t *first, jb_task task)
{
    if (jb_precedence_rivals(precedence, arcs, first, task) < 2)
        return;
    for (uint32_t k = first[task]; k < first[task + 1]; k++)
        if (precedence->extra_of[arcs[k].edge] != JB_NO_INDEX)
            jb_lp_add_term(lp, JB_NODE_FIRST_EXTRA + precedence->extra_of[arcs[k].edge], -1);
    jb_lp_end_row(lp, -precedence->unit);
}

int jb_precedence_build(struct jb_program *program, struct jb_lp *lp)
{
    const struct jb_precedence *precedence = (struct jb_precedence *)program;
    const struct jb_dag *dag = precedence->options.dag;
    size_t extras = program->extra_count;
    struct jb_lp_size size = {.nodes = JB_NODE_FIRST_EXTRA + extras + 2 * (size_t)dag->task_count,
                              .links = 3 * (size_t)dag->task_count + dag->edge_count + extras,
                              .rows = precedence->span_count + 2 * extras,
                              .terms = 5 * extras};
    for (uint32_t s = 0; s < precedence->span_count; s++)
        size.terms += 2 + 2 * (size_t)precedence->spans[s].member_count;
    int status = jb_lp_init(lp, size);
    if (status)
        return status;

    add_links(precedence, lp);
    for (uint32_t s = 0; s < precedence->span_count; s++)
        add_span(program, lp, &precedence->spans[s]);
    for (jb_task j = 0; extras > 0 && j < dag->task_count; j++)
        add_delays(precedence, lp, j);
    for (jb_task j = 0; extras > 0 && j < dag->task_count; j++) {
        add_rivalry(precedence, lp, dag->out, dag->first_out, j);
        add_rivalry(precedence, lp, dag->in, dag->first_in, j);
    }
    return 0;
}
