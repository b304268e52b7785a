/* The pass back: sends the flow along its shares, and moves each duration to suit its flow. */
#include "solver/curve/approach.h"
#include "solver/program/ascent_passes.h"

static const float least_flow = 1e-12F;
static const double foresight = 1.2;

/* A task's reach falls where its duration swings to and fro. */
static const float least_reach = 0.002F;
static const float reach_gain = 1.1F;
static const float reach_loss = 0.7F;

static void send_through_spans(struct jb_ascent *ascent, uint32_t slot, float flow)
{
    const struct jb_precedence *precedence = ascent->precedence;
    for (uint32_t s = precedence->first_span[slot]; s != JB_NO_INDEX;
         s = precedence->next_span[s]) {
        const struct jb_span *span = &precedence->spans[s];
        float through = flow * ascent->spans[s].share;
        float weight = through * (float)span->share;
        if (span->window.from != JB_NO_TASK)
            ascent->flow[span->window.from] += through;
        if (span->member_count == precedence->program.task_count) {
            ascent->load_weight += weight;
            continue;
        }
        for (uint32_t k = 0; k < span->member_count; k++)
            ascent->span_weight[span->members[k]] += weight;
    }
}

/* Parts count from the end of the order. */
static jb_task task_from_end(const struct jb_dag *dag, uint32_t place)
{
    return dag->order[dag->task_count - 1 - place];
}

/* For the stages after the lead. Jumping about in memory would cost more than running beside it
 * saves. */
static jb_task follower_at(const struct jb_ascent *ascent, uint32_t place)
{
    return ascent->is_order_local ? task_from_end(ascent->precedence->options.dag, place) : place;
}

static void send_flow(void *arg, struct jb_part part)
{
    struct jb_ascent *ascent = arg;
    const struct jb_precedence *precedence = ascent->precedence;
    const struct jb_dag *dag = precedence->options.dag;
    for (uint32_t k = part.first; k < part.end; k++) {
        jb_task j = task_from_end(dag, k);
        float flow = ascent->flow[j] = jb_at_least(ascent->flow[j], least_flow);
        for (uint32_t a = dag->first_in[j]; a < dag->first_in[j + 1]; a++)
            ascent->flow[dag->in[a].task] += flow * ascent->arc_share[a];
        if (precedence->first_span[j] != JB_NO_INDEX)
            send_through_spans(ascent, j, flow);
    }
}

static void bid_for_sparing(void *arg, struct jb_part part)
{
    struct jb_ascent *ascent = arg;
    const struct jb_dag *dag = ascent->precedence->options.dag;
    for (uint32_t k = part.first; k < part.end; k++) {
        jb_task j = follower_at(ascent, k);
        jb_sparing_bid(&ascent->sparing, j, ascent->durations[j], (double)ascent->flow[j],
                       ascent->arc_share + dag->first_in[j]);
    }
}

static double move_durations(void *arg, struct jb_part part)
{
    struct jb_ascent *ascent = arg;
    const struct jb_curves *curves = ascent->curves;
    double joules = 0;
    double watts_per_flow = 1 / ascent->price;
    float most_reach = ascent->manner.most_reach;
    for (uint32_t k = part.first; k < part.end; k++) {
        jb_task j = follower_at(ascent, k);
        double scale = curves->scale[j];
        if (scale == 0)
            continue;
        struct jb_ascent_move *move = &ascent->moves[j];
        double before = ascent->durations[j];
        jb_point point =
            jb_approach(jb_curves_shape(curves, j), &move->vertex, before / scale,
                        (double)jb_ascent_weight(ascent, j) * watts_per_flow, (double)move->reach);
        ascent->durations[j] = scale * point.seconds;
        float change = (float)(foresight * (ascent->durations[j] - before));
        float more = move->reach * reach_gain;
        const float reaches[] = {more < most_reach ? more : most_reach,
                                 jb_at_least(move->reach * reach_loss, least_reach)};
        move->reach = reaches[change * move->foreseen < 0];
        move->foreseen = change;
        joules += scale * point.joules;
    }
    return joules;
}

double jb_ascent_pass_back(struct jb_ascent *ascent)
{
    const struct jb_precedence *precedence = ascent->precedence;
    uint32_t count = precedence->program.task_count;
    for (uint32_t k = 0; k < ascent->sink_count; k++)
        ascent->flow[ascent->sinks[k].task] = ascent->sinks[k].share;
    bool spares = precedence->extra_of && ascent->passes_back++ % ascent->sparing_period == 0;
    ascent->load_weight = 0;
    send_through_spans(ascent, count, 1);
    struct jb_loop loop = {.count = count, .lead = send_flow, .arg = ascent};
    if (!ascent->is_order_local) {
        jb_team_run(NULL, loop);
        loop.lead = NULL;
    }
    loop.work = spares ? bid_for_sparing : NULL;
    loop.sum = ascent->is_pinned ? NULL : move_durations;
    double joules = jb_team_run(ascent->curves->team, loop);
    if (spares)
        jb_sparing_settle(&ascent->sparing, precedence->options.team);
    return joules;
}
