/* The pass forward: times the flow's paths, and shifts flow towards the ways that arrive late. */
#include "solver/program/ascent_passes.h"

/* A way that has lost its flow keeps this share, from which it can win it back. */
static const float least_share = 1e-7F;

/* What the ways into one task add up to. */
struct entry {
    double start;
    double give;
};

static float shifted(float share, double lateness)
{
    /* Like share * exp(lateness), but gentler far from 0, and with no branch to mispredict. */
    float x = (float)lateness;
    float twice_late = fabsf(x) + x;
    share *= (2 + (twice_late < 4 ? twice_late : 4)) / (2 + fabsf(x) - x);
    return jb_at_least(share, least_share);
}

static void time_spans(struct jb_ascent *ascent, uint32_t slot, struct entry *entry)
{
    const struct jb_precedence *precedence = ascent->precedence;
    for (uint32_t s = precedence->first_span[slot]; s != JB_NO_INDEX;
         s = precedence->next_span[s]) {
        struct jb_ascent_span *span = &ascent->spans[s];
        jb_task from = precedence->spans[s].window.from;
        double length = jb_span_length(&precedence->spans[s], ascent->durations);
        span->end = (from == JB_NO_TASK ? 0 : ascent->times[from].finish) + length;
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

void jb_ascent_scale_spans(struct jb_ascent *ascent, uint32_t slot, float factor)
{
    const struct jb_precedence *precedence = ascent->precedence;
    for (uint32_t s = precedence->first_span[slot]; s != JB_NO_INDEX; s = precedence->next_span[s])
        ascent->spans[s].share *= factor;
}

static double arrival_by(const struct jb_ascent *ascent, struct jb_arc arc)
{
    return ascent->times[arc.task].finish + (ascent->delays ? ascent->delays[arc.edge] : 0);
}

static void time_task(struct jb_ascent *ascent, jb_task j)
{
    const struct jb_precedence *precedence = ascent->precedence;
    const struct jb_dag *dag = precedence->options.dag;
    struct jb_ascent_time *times = ascent->times;
    const struct jb_arc *arcs = dag->in + dag->first_in[j];
    uint32_t count = dag->first_in[j + 1] - dag->first_in[j];
    const float *share = ascent->arc_share + dag->first_in[j];

    /* Times count from the first way in, since the shares add up to 1 only roughly. */
    double base = count > 0 ? times[arcs[0].task].finish : 0;
    struct entry entry = {0, 0};
    float give = 0;
    float span_share = 1;
    for (uint32_t k = 0; k < count; k++) {
        entry.start += (double)share[k] * (arrival_by(ascent, arcs[k]) - base);
        give += share[k] * share[k] * times[arcs[k].task].give;
        span_share -= share[k];
    }
    double duration = ascent->durations[j];
    entry.start += base;
    entry.give = (double)(give * ascent->flow[j]) +
                 ascent->manner.own_give * jb_max(duration, ascent->least_seconds);
    if (precedence->first_span[j] != JB_NO_INDEX) {
        entry.start -= base * (double)span_share;
        time_spans(ascent, j, &entry);
    }
    times[j] = (struct jb_ascent_time){
        .start = entry.start,
        .finish = entry.start + duration + (double)ascent->moves[j].foreseen,
        .entry_give = (float)entry.give,
        .give = give + ascent->manner.handed_give * (float)duration / jb_ascent_weight(ascent, j)};
}

static void shift_ways_in(struct jb_ascent *ascent, jb_task j)
{
    const struct jb_dag *dag = ascent->precedence->options.dag;
    const struct jb_arc *arcs = dag->in + dag->first_in[j];
    uint32_t count = dag->first_in[j + 1] - dag->first_in[j];
    float *share = ascent->arc_share + dag->first_in[j];
    bool has_spans = ascent->precedence->first_span[j] != JB_NO_INDEX;
    if (count + has_spans < 2)
        return;
    double start = ascent->times[j].start;
    double rate = ascent->stride / ((double)ascent->times[j].entry_give + 1e-300);
    float total = has_spans ? shift_spans(ascent, j, start, rate) : 0;
    for (uint32_t k = 0; k < count; k++)
        total += share[k] = shifted(share[k], rate * (arrival_by(ascent, arcs[k]) - start));
    float factor = 1 / total;
    for (uint32_t k = 0; k < count; k++)
        share[k] *= factor;
    if (has_spans)
        jb_ascent_scale_spans(ascent, j, factor);
}

static void time_part(void *arg, struct jb_part part)
{
    struct jb_ascent *ascent = arg;
    const jb_task *order = ascent->precedence->options.dag->order;
    for (uint32_t k = part.first; k < part.end; k++)
        time_task(ascent, order[k]);
}

static void shift_part(void *arg, struct jb_part part)
{
    struct jb_ascent *ascent = arg;
    const jb_task *order = ascent->precedence->options.dag->order;
    for (uint32_t k = part.first; k < part.end; k++) {
        shift_ways_in(ascent, order[k]);
        ascent->flow[order[k]] = ascent->span_weight[order[k]] =
            0; /* for the pass back to add to */
    }
}

static void enter_end(struct jb_ascent *ascent)
{
    uint32_t slot = ascent->precedence->program.task_count;
    struct jb_ascent_sink *end = ascent->sinks + ascent->sink_count;
    struct entry entry = {0, 0};
    for (struct jb_ascent_sink *sink = ascent->sinks; sink < end; sink++) {
        const struct jb_ascent_time *task = &ascent->times[sink->task];
        entry.start += (double)sink->share * task->finish;
        entry.give += (double)(sink->share * sink->share * task->give);
    }
    time_spans(ascent, slot, &entry);
    double rate = ascent->stride / (entry.give + 1e-300);
    double total = (double)shift_spans(ascent, slot, entry.start, rate);
    for (struct jb_ascent_sink *sink = ascent->sinks; sink < end; sink++) {
        sink->share = shifted(sink->share, rate * (ascent->times[sink->task].finish - entry.start));
        total += (double)sink->share;
    }
    for (struct jb_ascent_sink *sink = ascent->sinks; sink < end; sink++)
        sink->share /= (float)total;
    jb_ascent_scale_spans(ascent, slot, (float)(1 / total));
    ascent->makespan = entry.start;
}

void jb_ascent_pass_forward(struct jb_ascent *ascent)
{
    const struct jb_precedence *precedence = ascent->precedence;
    jb_team_run(precedence->options.team, (struct jb_loop){.count = precedence->program.task_count,
                                                           .lead = time_part,
                                                           .work = shift_part,
                                                           .arg = ascent});
    enter_end(ascent);
}
