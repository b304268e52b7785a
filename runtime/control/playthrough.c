/* Plays the rest of a run through, to learn each step's share of the price. */
#include "runtime/control/forecast.h"
#include "solver/base/numeric.h"

#include <string.h>

struct jb_seat_of_play {
    uint32_t step; /* or JB_NO_STEP */
    double since;
    double work; /* that it had left when it sat down */
    double work_left;
    double share;
    double stretch;
    double shared_work; /* the sum of share * work so far */
    double seconds;
};

struct play {
    struct jb_forecast *forecast;
    struct jb_playthrough *memory;
    const struct jb_outline *outline;
    struct jb_market market;
    struct jb_tail_bin by_tail[JB_TAIL_BINS];
    double weight;
    double spread; /* of the noise on each step, which is triangular */
    double now;
};

void jb_playthrough_init(struct jb_playthrough *playthrough, struct jb_arena *arena,
                         const struct jb_outline *outline)
{
    const struct jb_program *program = outline->program;
    *playthrough = (struct jb_playthrough){
        .runners = JB_ARRAY(arena, struct jb_runner, program->lane_count),
        .seats = JB_ARRAY(arena, struct jb_seat_of_play, program->lane_count),
        .ends.entries = JB_ARRAY(arena, struct jb_keyed, program->lane_count),
        .finish = JB_ARRAY(arena, double, program->step_count),
    };
    jb_backlog_init(&playthrough->backlog, arena, outline);
}

static void expect_end(struct play *play, uint32_t lane)
{
    const struct jb_seat_of_play *seat = &play->memory->seats[lane];
    jb_heap_push(&play->memory->ends, seat->since + seat->work_left * seat->stretch, lane);
}

static void sit_down(struct play *play, struct jb_assignment at, double since, double work)
{
    double share = play->forecast->outlook.steps[at.step].share;
    play->memory->seats[at.lane] = (struct jb_seat_of_play){
        .step = at.step,
        .since = since,
        .work = work,
        .work_left = work,
        .share = share,
        .stretch =
            jb_tariff_rate(play->market.tariff, play->market.log_price + log(share)).stretch};
    expect_end(play, at.lane);
}

static void begin(struct play *play, struct jb_assignment at)
{
    const struct jb_errors *errors = &play->forecast->ledger->errors;
    double since = play->now;
    JB_EACH_PREDECESSOR (arc, &play->outline->dag, at.step)
        if (jb_arc_delay(&play->outline->dag, arc) > 0)
            since = jb_max(since, play->memory->finish[arc->task] +
                                      jb_outline_delay(play->outline, at.step, arc));
    double noise = jb_random_share(&play->memory->random);
    noise -= jb_random_share(&play->memory->random);
    jb_tail_bins_remove(play->by_tail, play->forecast, at.step);
    sit_down(play, at, since,
             errors->factor * play->outline->work[at.step] * (1 + play->spread * noise));
}

static void advance(struct jb_seat_of_play *seat, double work)
{
    seat->work_left -= work;
    seat->shared_work += seat->share * work;
    seat->seconds += seat->stretch * work;
    seat->since += seat->stretch * work;
}

static void seek_work(struct play *play, uint32_t lane)
{
    struct jb_assignment at = {lane, jb_backlog_take(&play->memory->backlog, lane)};
    play->memory->seats[lane].step = JB_NO_STEP;
    if (at.step != JB_NO_STEP)
        begin(play, at);
    while (jb_backlog_match(&play->memory->backlog, &at))
        begin(play, at);
}

static void finish_next(struct play *play)
{
    struct jb_keyed end = jb_heap_pop(&play->memory->ends);
    struct jb_seat_of_play *seat = &play->memory->seats[end.item];
    struct jb_prospect *prospect = &play->forecast->outlook.steps[seat->step];
    advance(seat, seat->work_left);
    if (seat->work > 0) {
        prospect->share += play->weight * (seat->shared_work / seat->work - prospect->share);
        prospect->stretch += play->weight * (seat->seconds / seat->work - prospect->stretch);
    }
    play->memory->finish[seat->step] = play->now = jb_max(play->now, end.key);
    jb_backlog_finish(&play->memory->backlog, seat->step);
    seek_work(play, end.item);
}

static void share_again(struct play *play)
{
    struct jb_playthrough *memory = play->memory;
    uint32_t count = memory->ends.count;
    for (uint32_t k = 0; k < count; k++) {
        uint32_t lane = memory->ends.entries[k].item;
        struct jb_seat_of_play *seat = &memory->seats[lane];
        const struct jb_prospect *prospect = &play->forecast->outlook.steps[seat->step];
        advance(seat, jb_clamp((play->now - seat->since) / seat->stretch, 0, seat->work_left));
        memory->runners[k] = (struct jb_runner){.lane = lane,
                                                .step = seat->step,
                                                .work_left = seat->work_left,
                                                .tail = prospect->tail,
                                                .soft_tail = prospect->soft_tail};
    }
    play->market.crowd_time = jb_crowd_time(play->by_tail, play->forecast, memory->runners, count);
    jb_share_out(memory->runners, count, &play->market);
    memory->ends.count = 0;
    for (const struct jb_runner *runner = memory->runners; runner < memory->runners + count;
         runner++) {
        memory->seats[runner->lane].share = exp(runner->log_share);
        memory->seats[runner->lane].stretch = runner->stretch;
        expect_end(play, runner->lane);
    }
}

double jb_play_through(struct jb_forecast *forecast, struct jb_market market, double weight)
{
    const struct jb_ledger *ledger = forecast->ledger;
    const struct jb_program *program = ledger->outline->program;
    struct jb_playthrough *memory = &forecast->playthrough;
    struct play play = {forecast, memory, ledger->outline, market, .weight = weight};
    /* The last of several steps ends later than their mean, which a deadline must allow for. */
    if (!isnan(program->plan->deadline))
        play.spread = jb_min(1, sqrt(6) * ledger->errors.sigma);
    memcpy(play.by_tail, forecast->outlook.by_tail, sizeof play.by_tail);
    memcpy(memory->backlog.states, ledger->states, program->step_count);
    for (uint32_t step = 0; step < program->step_count; step++)
        memory->finish[step] = -JB_INFINITY;
    jb_backlog_open(&memory->backlog);
    for (uint32_t lane = 0; lane < program->lane_count; lane++) {
        const struct jb_ledger_lane *entry = &ledger->lanes[lane];
        if (entry->course.step == JB_NO_STEP)
            seek_work(&play, lane);
        else
            sit_down(&play, (struct jb_assignment){lane, entry->course.step}, 0, entry->work_left);
    }
    /* Sharing again after every few ends keeps the cost for each step constant. */
    while (memory->ends.count > 0) {
        share_again(&play);
        for (uint32_t k = 1 + memory->ends.count / 3; k > 0 && memory->ends.count > 0; k--)
            finish_next(&play);
    }
    return play.now;
}
