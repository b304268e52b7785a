#include "solver/program/ascent.h"

#include "solver/base/error.h"
#include "solver/curve/approach.h"
#include "solver/program/pinned.h"

/* A way that has lost its flow keeps this share, from which it can win it back. */
static const float least_share = 1e-7F;
static const float least_flow = 1e-12F;

static const double first_stride = 2.3;
static const double foresight = 1.2;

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

/* A task's reach falls where its duration swings to and fro. */
static const float least_reach = 0.002F;
static const float reach_factors[] = {1.1F, 0.7F};

/* What the ways into one task add up to. */
struct entry {
    double start;
    double give;
};

/* For positive values. A comparison with a constant is compiled to a branch, which mispredicts. */
static float at_least(float value, float least)
{
    return (value + least + fabsf(value - least)) / 2;
}

static float shifted(float share, double lateness)
{
    /* Like share * exp(lateness), but gentler far from 0, and with no branch to mispredict. */
    float x = (float)lateness;
    float twice_late = fabsf(x) + x;
    share *= (2 + (twice_late < 4 ? twice_late : 4)) / (2 + fabsf(x) - x);
    return at_least(share, least_share);
}

static void time_spans(struct jb_ascent *ascent, uint32_t slot, struct entry *entry)
{
    const struct jb_precedence *precedence = ascent->precedence;
    for (uint32_t s = precedence->first_span[slot]; s != JB_NO_INDEX;
         s = precedence->next_span[s]) {
        struct jb_ascent_span *span = &ascent->spans[s];
        jb_task from = precedence->spans[s].window.from;
        double length = jb_span_length(&precedence->spans[s], ascent->durations);
        span->end = (from == JB_NO_TASK ? 0 : ascent->tasks[from].finish) + length;
        entry->start += (double)span->share * span->end;
        entry->give = jb_max(entry->give, ascent->manner.span_give * length);
    }
}

static float shift_spans(struct jb_ascent *ascent, uint32_t slot, double start, double rate)
{
    const struct jb_precedence *precedence = ascent->precedence;
    float total = 0;
    for (uint32_t s = precedence->first_span[slot]; s != JB_NO_INDEX; s = precedence->next_span[s])
        total += ascent->spans[s].share =
            shifted(ascent->spans[s].share, rate * (ascent->spans[s].end - start));
    return total;
}

static void scale_spans(struct jb_ascent *ascent, uint32_t slot, float factor)
{
    const struct jb_precedence *precedence = ascent->precedence;
    for (uint32_t s = precedence->first_span[slot]; s != JB_NO_INDEX; s = precedence->next_span[s])
        ascent->spans[s].share *= factor;
}

static double arrival_by(const struct jb_ascent *ascent, struct jb_arc arc)
{
    return ascent->tasks[arc.task].finish + (ascent->delays ? ascent->delays[arc.edge] : 0);
}

static void enter_task(struct jb_ascent *ascent, jb_task j)
{
    const struct jb_precedence *precedence = ascent->precedence;
    const struct jb_dag *dag = precedence->options.dag;
    struct jb_ascent_task *tasks = ascent->tasks;
    const struct jb_arc *arcs = dag->in + dag->first_in[j];
    uint32_t count = dag->first_in[j + 1] - dag->first_in[j];
    float *share = ascent->arc_share + dag->first_in[j];
    bool has_spans = precedence->first_span[j] != JB_NO_INDEX;

    /* Times count from the first way in, since the shares add up to 1 only roughly. */
    double base = count > 0 ? tasks[arcs[0].task].finish : 0;
    struct entry entry = {0, 0};
    float give = 0;
    float span_share = 1;
    for (uint32_t k = 0; k < count; k++) {
        const struct jb_ascent_task *from = &tasks[arcs[k].task];
        entry.start += (double)share[k] * (arrival_by(ascent, arcs[k]) - base);
        give += share[k] * share[k] * from->give;
        span_share -= share[k];
    }
    give *= tasks[j].flow;
    entry.start += base;
    entry.give = (double)give +
                 ascent->manner.own_give * jb_max(ascent->durations[j], ascent->least_seconds);
    if (count + has_spans > 1) {
        if (has_spans) {
            entry.start -= base * (double)span_share;
            time_spans(ascent, j, &entry);
        }
        double rate = ascent->stride / (entry.give + 1e-300);
        float total = has_spans ? shift_spans(ascent, j, entry.start, rate) : 0;
        for (uint32_t k = 0; k < count; k++)
            total += share[k] =
                shifted(share[k], rate * (arrival_by(ascent, arcs[k]) - entry.start));
        float factor = 1 / total;
        for (uint32_t k = 0; k < count; k++)
            share[k] *= factor;
        if (has_spans)
            scale_spans(ascent, j, factor);
    }
    tasks[j].start = entry.start;
    tasks[j].finish = entry.start + ascent->durations[j] + (double)tasks[j].foreseen;
    tasks[j].give = give / tasks[j].flow + ascent->manner.handed_give *
                                               (float)ascent->durations[j] /
                                               (tasks[j].flow + tasks[j].weight);
    tasks[j].flow = tasks[j].weight = 0; /* for the pass back to add to */
}

static void enter_end(struct jb_ascent *ascent)
{
    uint32_t slot = ascent->precedence->program.task_count;
    struct jb_ascent_sink *end = ascent->sinks + ascent->sink_count;
    struct entry entry = {0, 0};
    for (struct jb_ascent_sink *sink = ascent->sinks; sink < end; sink++) {
        const struct jb_ascent_task *task = &ascent->tasks[sink->task];
        entry.start += (double)sink->share * task->finish;
        entry.give += (double)(sink->share * sink->share * task->give);
    }
    time_spans(ascent, slot, &entry);
    double rate = ascent->stride / (entry.give + 1e-300);
    double total = (double)shift_spans(ascent, slot, entry.start, rate);
    for (struct jb_ascent_sink *sink = ascent->sinks; sink < end; sink++) {
        sink->share = shifted(sink->share, rate * (ascent->tasks[sink->task].finish - entry.start));
        total += (double)sink->share;
    }
    for (struct jb_ascent_sink *sink = ascent->sinks; sink < end; sink++)
        sink->share /= (float)total;
    scale_spans(ascent, slot, (float)(1 / total));
    ascent->makespan = entry.start;
}

static void send_through_spans(struct jb_ascent *ascent, uint32_t slot, float flow)
{
    const struct jb_precedence *precedence = ascent->precedence;
    for (uint32_t s = precedence->first_span[slot]; s != JB_NO_INDEX;
         s = precedence->next_span[s]) {
        const struct jb_span *span = &precedence->spans[s];
        float through = flow * ascent->spans[s].share;
        if (span->window.from != JB_NO_TASK)
            ascent->tasks[span->window.from].flow += through;
        for (uint32_t k = 0; k < span->member_count; k++)
            ascent->tasks[span->members[k]].weight += through * (float)span->share;
    }
}

static void send_flow_back(struct jb_ascent *ascent)
{
    const struct jb_precedence *precedence = ascent->precedence;
    const struct jb_dag *dag = precedence->options.dag;
    struct jb_ascent_task *tasks = ascent->tasks;
    for (uint32_t k = 0; k < ascent->sink_count; k++)
        tasks[ascent->sinks[k].task].flow = ascent->sinks[k].share;
    send_through_spans(ascent, dag->task_count, 1);
    for (uint32_t k = dag->task_count; k-- > 0;) {
        jb_task j = dag->order[k];
        float flow = tasks[j].flow = at_least(tasks[j].flow, least_flow);
        for (uint32_t a = dag->first_in[j]; a < dag->first_in[j + 1]; a++)
            tasks[dag->in[a].task].flow += flow * ascent->arc_share[a];
        if (precedence->first_span[j] != JB_NO_INDEX)
            send_through_spans(ascent, j, flow);
        if (precedence->extra_of)
            jb_sparing_step(&ascent->sparing, j, ascent->durations[j], (double)flow,
                            ascent->arc_share + dag->first_in[j]);
    }
}

/* Returns the joules of the new durations. */
static double move_durations(struct jb_ascent *ascent)
{
    const struct jb_curves *curves = ascent->curves;
    struct jb_ascent_task *tasks = ascent->tasks;
    double joules = 0;
    double watts_per_flow = 1 / ascent->price;
    for (jb_task j = 0; j < curves->task_count; j++) {
        double scale = curves->scale[j];
        if (scale == 0)
            continue;
        double before = ascent->durations[j];
        jb_point point = jb_approach(jb_curves_shape(curves, j), before / scale,
                                     (double)(tasks[j].flow + tasks[j].weight) * watts_per_flow,
                                     (double)tasks[j].reach);
        ascent->durations[j] = scale * point.seconds;
        float change = (float)(foresight * (ascent->durations[j] - before));
        float reach = tasks[j].reach * reach_factors[change * tasks[j].foreseen < 0];
        reach = at_least(reach, least_reach);
        tasks[j].reach = reach < ascent->manner.most_reach ? reach : ascent->manner.most_reach;
        tasks[j].foreseen = change;
        joules += scale * point.joules;
    }
    return joules;
}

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
    const struct jb_dag *dag = ascent->precedence->options.dag;
    for (uint32_t k = 0; k < dag->task_count; k++)
        enter_task(ascent, dag->order[k]);
    enter_end(ascent);
    send_flow_back(ascent);
    if (!ascent->is_pinned)
        move_price(ascent, jb_outcome_of(ascent->target, ascent->makespan, move_durations(ascent)));
}

static void share_evenly(struct jb_ascent *ascent, uint32_t slot, float *shares, size_t count)
{
    const struct jb_precedence *precedence = ascent->precedence;
    float spans = 0;
    for (uint32_t s = precedence->first_span[slot]; s != JB_NO_INDEX; s = precedence->next_span[s])
        spans += ascent->spans[s].share = 1;
    float ways = spans + (float)(count > 0);
    scale_spans(ascent, slot, 1 / ways);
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

int jb_ascent_init(struct jb_ascent *ascent, const struct jb_incumbent *incumbent, bool is_cautious)
{
    struct jb_precedence *precedence = (struct jb_precedence *)incumbent->program;
    const struct jb_dag *dag = precedence->options.dag;
    uint32_t count = dag->task_count;
    *ascent = (struct jb_ascent){.precedence = precedence,
                                 .curves = incumbent->curves,
                                 .target = incumbent->target,
                                 .stride = first_stride};
    choose_manner(ascent, incumbent, is_cautious);
    struct jb_arena *arena = &ascent->arena;
    ascent->durations = jb_arena_copy(arena, incumbent->point, count, sizeof(double));
    ascent->tasks = JB_ARRAY(arena, struct jb_ascent_task, count);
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
        ascent->tasks[j].reach = ascent->manner.most_reach;
        if (dag->first_out[j] == dag->first_out[j + 1])
            ascent->sinks[ascent->sink_count++].task = j;
    }
    float share;
    share_evenly(ascent, count, &share, 1);
    for (uint32_t k = 0; k < ascent->sink_count; k++)
        ascent->sinks[k].share = share / (float)ascent->sink_count;

    /* Under a cubic law, this price makes the incumbent's energy the right amount. */
    struct jb_outcome outcome = incumbent->outcome;
    ascent->price = ascent->is_pinned
                        ? jb_pin_durations(ascent->durations, ascent->curves, ascent->target)
                        : outcome.makespan / (2 * outcome.energy);
    send_flow_back(ascent);
    if (!ascent->is_pinned)
        move_durations(ascent);
    return 0;
}
