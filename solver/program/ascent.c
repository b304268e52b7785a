#include "solver/program/ascent.h"

#include "solver/base/error.h"
#include "solver/program/ascent_passes.h"
#include "solver/program/chains.h"
#include "solver/program/pinned.h"

#include <stdlib.h>

static const double first_stride = 2.3;

static const struct jb_ascent_manner bold = {
    .own_give = 0.6, .handed_give = 1, .span_give = 0.15, .most_reach = 0.5F};
static const struct jb_ascent_manner cautious = {
    .own_give = 12, .handed_give = 10, .span_give = 0.6, .most_reach = 0.12F};

/* Differences between paths add up over the depth, so the flow swings harder beyond this. */
static const double timid_depth = 3000;
static const struct jb_ascent_manner timid = {
    .own_give = 25, .handed_give = 20, .span_give = 0.6, .most_reach = 0.04F};

/* A pinned duration does not answer the flow, so little of its give is handed on. */
static const struct jb_ascent_manner pinned = {
    .own_give = 1.2, .handed_give = 0.03F, .span_give = 0.15};

/* The durations lag behind the price, which swings unless it looks this many steps ahead. */
static const double price_foresight = 3;
static const double least_price_gain = 0.6;
static const double most_price_gain = 1.5;

static void move_price(struct jb_ascent *ascent, struct jb_outcome outcome)
{
    struct jb_target target = ascent->target;
    double over = jb_target_use(target, outcome) / target.limit;
    double excess = log(over) * (target.is_deadline ? -2 : 1);
    double trend = ascent->excess != 0 ? excess - ascent->excess : 0;
    double gain = ascent->price_gain * (excess * ascent->excess > 0 ? 1.15 : 0.5);
    ascent->price_gain = jb_clamp(gain, least_price_gain, most_price_gain);
    ascent->excess = excess;
    ascent->price *=
        exp(jb_clamp(ascent->price_gain * (excess + price_foresight * trend), -0.5, 0.5));
    if (target.idle_watts > 0)
        ascent->price = jb_min(ascent->price, 1 / target.idle_watts);
}

void jb_ascent_step(struct jb_ascent *ascent)
{
    jb_ascent_pass_forward(ascent);
    double joules = jb_ascent_pass_back(ascent);
    if (!ascent->is_pinned)
        move_price(ascent, jb_outcome_of(ascent->target, ascent->makespan, joules));
}

static void share_evenly(struct jb_ascent *ascent, uint32_t slot, float *shares, size_t count)
{
    const struct jb_precedence *precedence = ascent->precedence;
    float spans = 0;
    for (uint32_t s = precedence->first_span[slot]; s != JB_NO_INDEX; s = precedence->next_span[s])
        spans += ascent->spans[s].share = 1;
    float ways = spans + (float)(count > 0);
    jb_ascent_scale_spans(ascent, slot, 1 / ways);
    for (size_t k = 0; k < count; k++)
        shares[k] = 1 / (ways * (float)count);
}

static void choose_manner(struct jb_ascent *ascent, const struct jb_incumbent *incumbent,
                          bool is_cautious)
{
    uint32_t count = incumbent->program->task_count;
    double makespan = incumbent->outcome.makespan;
    double work = 0;
    for (jb_task j = 0; j < count; j++)
        work += incumbent->point[j];
    double mean_seconds = jb_max(work, makespan) / count;
    ascent->least_seconds = mean_seconds / 2;
    ascent->is_pinned = jb_pins_durations(incumbent->target, incumbent->curves);
    ascent->manner = ascent->is_pinned                       ? pinned
                     : !is_cautious                          ? bold
                     : makespan < timid_depth * mean_seconds ? cautious
                                                             : timid;
}

static bool is_order_local(const struct jb_dag *dag)
{
    uint32_t jumps = 0;
    for (uint32_t k = 1; k < dag->task_count; k++)
        jumps += llabs((long long)dag->order[k] - dag->order[k - 1]) > JB_PART_SIZE / 4;
    return jumps <= dag->task_count / 8;
}

static struct jb_ascent_move first_move(const struct jb_ascent *ascent, jb_task task)
{
    const struct jb_curves *curves = ascent->curves;
    return (struct jb_ascent_move){
        .reach = ascent->manner.most_reach,
        .vertex = jb_shape_vertex_before(jb_curves_shape(curves, task),
                                         ascent->durations[task] / curves->scale[task])};
}

/*
 * Only a lean ascent has no other method to hand over to. The cores of a fixed schedule are chains
 * too, but there it is the waits between them that need the flow.
 */
static bool may_start_on_chains(const struct jb_ascent *ascent, const struct jb_effort *effort)
{
    bool is_fixed_schedule = ascent->precedence->options.cores == 0;
    return effort->is_lean && !ascent->is_pinned && !is_fixed_schedule;
}

int jb_ascent_init(struct jb_ascent *ascent, const struct jb_incumbent *incumbent,
                   const struct jb_effort *effort)
{
    struct jb_precedence *precedence = (struct jb_precedence *)incumbent->program;
    const struct jb_dag *dag = precedence->options.dag;
    uint32_t count = dag->task_count;
    *ascent = (struct jb_ascent){.precedence = precedence,
                                 .curves = incumbent->curves,
                                 .target = incumbent->target,
                                 .is_order_local = is_order_local(dag),
                                 .sparing_period = 1,
                                 .stride = first_stride};
    choose_manner(ascent, incumbent, effort->needs_caution);
    struct jb_arena *arena = &ascent->arena;
    ascent->durations = jb_arena_copy(arena, incumbent->point, count, sizeof(double));
    ascent->times = JB_ARRAY(arena, struct jb_ascent_time, count);
    ascent->moves = JB_ARRAY(arena, struct jb_ascent_move, count);
    ascent->flow = JB_ARRAY(arena, float, count);
    ascent->span_weight = JB_ARRAY(arena, float, count);
    ascent->arc_share = JB_ARRAY(arena, float, dag->edge_count);
    ascent->spans = JB_ARRAY(arena, struct jb_ascent_span, precedence->span_count);
    ascent->sinks = JB_ARRAY(arena, struct jb_ascent_sink, count);
    if (precedence->extra_of)
        jb_sparing_init(&ascent->sparing, arena, precedence, incumbent->point);
    ascent->delays = precedence->extra_of ? ascent->sparing.charged : precedence->charged;
    if (arena->failed)
        return jb_out_of_memory();
    for (jb_task j = 0; j < count; j++) {
        share_evenly(ascent, j, ascent->arc_share + dag->first_in[j],
                     dag->first_in[j + 1] - dag->first_in[j]);
        ascent->moves[j] = first_move(ascent, j);
        if (dag->first_out[j] == dag->first_out[j + 1])
            ascent->sinks[ascent->sink_count++].task = j;
    }
    float share;
    share_evenly(ascent, count, &share, 1);
    for (uint32_t k = 0; k < ascent->sink_count; k++)
        ascent->sinks[k].share = share / (float)ascent->sink_count;

    int status =
        may_start_on_chains(ascent, effort) ? jb_spread_over_chains(ascent->arc_share, dag) : 0;
    if (status)
        return status;

    /* Under a cubic law, this price makes the incumbent's energy the right amount. */
    struct jb_outcome outcome = incumbent->outcome;
    ascent->price = ascent->is_pinned
                        ? jb_pin_durations(ascent->durations, ascent->curves, ascent->target)
                        : outcome.makespan / (2 * outcome.energy);
    jb_ascent_pass_back(ascent);
    return 0;
}
