/* Reads durations and a proof off the state of an ascent. */
#include "solver/program/ascent.h"

#include <string.h>

enum {
    SHARES_IN_A_PART = 1 << 18 /* most of the work is to fault in fresh huge pages */
};

/* A bound that falls shows that the flow swings. */
static const double stride_after_setback = 0.6;

/*
 * The durations leave a few ways in late, and those add up along paths. So each task is instead
 * made to end when its first successor starts, on the flow's mean times. The delays are
 * those of the point that was timed last.
 */
static void fit_between_starts(const struct jb_ascent *ascent, double *durations)
{
    const struct jb_precedence *precedence = ascent->precedence;
    const struct jb_dag *dag = precedence->options.dag;
    const double *charged = precedence->charged;
    double *latest_start = precedence->scratch;
    bool is_due = ascent->target.is_deadline && ascent->makespan > 0.99 * ascent->target.limit;
    double makespan = is_due ? ascent->target.limit : ascent->makespan;
    double stretch = makespan / ascent->makespan;
    for (uint32_t k = dag->task_count; k-- > 0;) {
        jb_task j = dag->order[k];
        double end = makespan;
        JB_EACH_SUCCESSOR (arc, dag, j)
            end = jb_min(end, latest_start[arc->task] - (charged ? charged[arc->edge] : 0));
        /* What a span asks of its members, the edges do not show. */
        double most = precedence->span_count > 0 ? ascent->durations[j]
                                                 : jb_curves_cheapest(ascent->curves, j);
        durations[j] = jb_max(ascent->curves->shortest[j],
                              jb_min(end - stretch * ascent->times[j].start, most));
        latest_start[j] = end - durations[j];
    }
}

void jb_ascent_offer_points(const struct jb_ascent *ascent, struct jb_incumbent *incumbent)
{
    const struct jb_precedence *precedence = ascent->precedence;
    const struct jb_dag *dag = precedence->options.dag;
    if (precedence->extra_of)
        jb_sparing_read(&ascent->sparing, precedence, incumbent->trial);
    /* The fit is the better of the two, but for deep graphs whose longest path is at top speed. */
    for (int fits = 0; fits < (ascent->is_pinned ? 1 : 2); fits++) {
        if (fits)
            fit_between_starts(ascent, incumbent->trial);
        else
            memcpy(incumbent->trial, ascent->durations, dag->task_count * sizeof(double));
        jb_incumbent_stretch_trial(incumbent);
        jb_incumbent_offer_trial(incumbent);
    }
}

struct reading {
    const struct jb_ascent *ascent;
    struct jb_certificate *certificate;
};

static void read_shares(void *arg, struct jb_part part)
{
    const struct reading *reading = arg;
    const struct jb_arc *arcs = reading->ascent->precedence->options.dag->in;
    for (uint32_t k = part.first; k < part.end; k++)
        reading->certificate->edge_flow[arcs[k].edge] = (double)reading->ascent->arc_share[k];
}

static void read_flow(const struct jb_ascent *ascent, struct jb_certificate *certificate)
{
    const struct jb_precedence *precedence = ascent->precedence;
    const struct jb_dag *dag = precedence->options.dag;
    jb_team_run(precedence->options.team,
                (struct jb_loop){.count = dag->edge_count,
                                 .part_size = SHARES_IN_A_PART,
                                 .work = read_shares,
                                 .arg = &(struct reading){ascent, certificate}});
    for (uint32_t k = 0; k < ascent->sink_count; k++)
        certificate->task_flow[ascent->sinks[k].task] = (double)ascent->sinks[k].share;
    for (uint32_t s = 0; s < precedence->span_count; s++)
        certificate->windows[s].flow = (double)ascent->spans[s].share;
    if (precedence->extra_of) {
        size_t bytes = dag->task_count * sizeof(double);
        memcpy(certificate->sender_price, ascent->sparing.sender_price, bytes);
        memcpy(certificate->receiver_price, ascent->sparing.receiver_price, bytes);
    }
}

int jb_ascent_offer_proof(struct jb_ascent *ascent, struct jb_incumbent *incumbent)
{
    struct jb_certificate certificate = {0};
    int status = jb_precedence_begin_proof(ascent->precedence, &certificate);
    if (status == 0) {
        read_flow(ascent, &certificate);
        jb_precedence_end_proof(ascent->precedence, &certificate, &incumbent->inequality);
        double bound = jb_incumbent_offer_proof(incumbent, &certificate, ascent->price);
        if (bound < ascent->bound)
            ascent->stride *= stride_after_setback;
        ascent->bound = bound;
    }
    jb_arena_free(&certificate.arena);
    return status;
}
