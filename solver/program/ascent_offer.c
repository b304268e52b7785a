/* Reads durations and a proof off the state of an ascent. */
#include "solver/program/ascent.h"

#include <string.h>

/*
 * The durations leave a few ways in late, and those add up along paths. So each task is instead
 * made to end when its first successor starts, on the flow's mean times.
 */
static void fit_between_starts(const struct jb_ascent *ascent, double *durations)
{
    const struct jb_precedence *precedence = ascent->precedence;
    const struct jb_dag *dag = precedence->options.dag;
    double paid = precedence->options.pays_delays;
    double *latest_start = precedence->scratch;
    bool is_due = ascent->target.is_deadline && ascent->makespan > 0.99 * ascent->target.limit;
    double makespan = is_due ? ascent->target.limit : ascent->makespan;
    double stretch = makespan / ascent->makespan;
    for (uint32_t k = dag->task_count; k-- > 0;) {
        jb_task j = dag->order[k];
        double end = makespan;
        JB_EACH_SUCCESSOR (arc, dag, j)
            end = jb_min(end, latest_start[arc->task] - paid * jb_arc_delay(dag, arc));
        const struct jb_ascent_task *task = &ascent->tasks[j];
        /* What a span asks of its members, the edges do not show. */
        double most = precedence->span_count > 0 ? ascent->durations[j]
                                                 : jb_curves_cheapest(ascent->curves, j);
        durations[j] =
            jb_max(ascent->curves->shortest[j], jb_min(end - stretch * task->start, most));
        latest_start[j] = end - durations[j];
    }
}

int jb_ascent_offer(struct jb_ascent *ascent, struct jb_incumbent *incumbent)
{
    const struct jb_precedence *precedence = ascent->precedence;
    const struct jb_dag *dag = precedence->options.dag;
    /* The fit is the better of the two, but for deep graphs whose longest path is at top speed. */
    for (int fits = 0; fits < 2; fits++) {
        if (fits)
            fit_between_starts(ascent, incumbent->trial);
        else
            memcpy(incumbent->trial, ascent->durations, dag->task_count * sizeof(double));
        jb_incumbent_stretch_trial(incumbent);
        jb_incumbent_offer_trial(incumbent);
    }

    struct jb_certificate certificate = {0};
    int status = jb_precedence_begin_proof(precedence, &certificate);
    if (status == 0) {
        for (uint32_t k = 0; k < dag->edge_count; k++)
            certificate.edge_flow[dag->in[k].edge] = (double)ascent->arc_share[k];
        for (uint32_t k = 0; k < ascent->sink_count; k++)
            certificate.task_flow[ascent->sinks[k].task] = (double)ascent->sinks[k].share;
        for (uint32_t s = 0; s < precedence->span_count; s++)
            certificate.windows[s].flow = (double)ascent->spans[s].share;
        jb_precedence_end_proof(precedence, &certificate, &incumbent->inequality);
        jb_incumbent_offer_proof(incumbent, &certificate, ascent->price);
    }
    jb_arena_free(&certificate.arena);
    return status;
}
