#include "runtime/control/forecast.h"

#include "solver/base/numeric.h"
#include <string.h>

static const double least_weight = 0.2;     /* of a renewal, against those before it */
static const double share_bin_width = 0.25; /* in the logarithm */

static void add_by_share(double *bins, double share, double work)
{
    double place = jb_clamp(-log(share) / share_bin_width, 0, JB_SHARE_BINS - 1);
    int bin = (int)jb_min(place, JB_SHARE_BINS - 2);
    bins[bin] += work * (bin + 1 - place);
    bins[bin + 1] += work * (place - bin);
}

static double seconds_of(const struct jb_forecast *forecast, uint32_t step)
{
    const struct jb_outlook *outlook = &forecast->outlook;
    return outlook->factor * forecast->ledger->outline->work[step] * outlook->steps[step].stretch;
}

static int tail_bin(const struct jb_outlook *outlook, uint32_t step)
{
    double share =
        outlook->longest_tail > 0 ? outlook->steps[step].tail / outlook->longest_tail : 0;
    return (int)jb_min(share * JB_TAIL_BINS, JB_TAIL_BINS - 1);
}

void jb_tail_bins_remove(struct jb_tail_bin *bins, const struct jb_forecast *forecast,
                         uint32_t step)
{
    struct jb_tail_bin *bin = &bins[tail_bin(&forecast->outlook, step)];
    bin->seconds -= seconds_of(forecast, step);
    bin->count--;
}

/* The steps whose tails are at least t must all end t before the run does. */
double jb_crowd_time(const struct jb_tail_bin *bins, const struct jb_forecast *forecast,
                     const struct jb_runner *runners, uint32_t count)
{
    const struct jb_outlook *outlook = &forecast->outlook;
    struct jb_tail_bin all[JB_TAIL_BINS];
    memcpy(all, bins, sizeof all);
    for (const struct jb_runner *runner = runners; runner < runners + count; runner++) {
        struct jb_tail_bin *bin = &all[tail_bin(outlook, runner->step)];
        bin->seconds += runner->work_left * outlook->steps[runner->step].stretch;
        bin->count++;
    }
    uint32_t lanes = forecast->ledger->outline->program->lane_count;
    struct jb_tail_bin sum = {0};
    double time = 0;
    for (int bin = JB_TAIL_BINS; bin-- > 0;) {
        sum.seconds += all[bin].seconds;
        sum.count += all[bin].count;
        if (sum.count > lanes)
            time = jb_max(time, outlook->longest_tail * bin / JB_TAIL_BINS + sum.seconds / lanes);
    }
    return time;
}

static void find_tail(struct jb_forecast *forecast, uint32_t step, double blur)
{
    const struct jb_outline *outline = forecast->ledger->outline;
    struct jb_prospect *steps = forecast->outlook.steps;
    double tail = 0;
    double soft_tail = 0;
    double sum = 0; /* of exp((path - soft_tail) / blur) */
    JB_EACH_SUCCESSOR (arc, &outline->dag, step) {
        double seconds = jb_outline_delay(outline, step, arc) + seconds_of(forecast, arc->task);
        double path = seconds + steps[arc->task].soft_tail;
        tail = jb_max(tail, seconds + steps[arc->task].tail);
        if (sum == 0 || !(blur > 0))
            sum = 1;
        else if (path > soft_tail)
            sum = 1 + sum * exp((soft_tail - path) / blur);
        else
            sum += exp((path - soft_tail) / blur);
        soft_tail = jb_max(soft_tail, path);
    }
    steps[step].tail = tail;
    steps[step].soft_tail = sum > 1 ? soft_tail + blur * log(sum) : soft_tail;
    forecast->outlook.longest_tail = jb_max(forecast->outlook.longest_tail, tail);
}

/* Works out all that follows from the steps' shares and stretches. */
static void sum_up(struct jb_forecast *forecast, double blur)
{
    const struct jb_ledger *ledger = forecast->ledger;
    const struct jb_dag *dag = &ledger->outline->dag;
    struct jb_outlook *outlook = &forecast->outlook;
    *outlook = (struct jb_outlook){.steps = outlook->steps,
                                   .factor = ledger->errors.factor,
                                   .time_scale = outlook->time_scale};
    for (uint32_t k = dag->task_count; k-- > 0;)
        if (ledger->states[dag->order[k]] != JB_STEP_DONE)
            find_tail(forecast, dag->order[k], blur);
    for (uint32_t step = 0; step < dag->task_count; step++) {
        if (ledger->states[step] != JB_STEP_WAITING)
            continue;
        struct jb_tail_bin *bin = &outlook->by_tail[tail_bin(outlook, step)];
        bin->seconds += seconds_of(forecast, step);
        bin->count++;
        add_by_share(outlook->work_by_share, outlook->steps[step].share,
                     ledger->outline->work[step]);
    }
    jb_forecast_note_running(forecast);
}

void jb_forecast_init(struct jb_forecast *forecast, struct jb_arena *arena,
                      const struct jb_ledger *ledger)
{
    const struct jb_outline *outline = ledger->outline;
    const struct jb_program *program = outline->program;
    const jb_segment *segments = program->plan->segments;
    *forecast = (struct jb_forecast){.ledger = ledger, .outlook.time_scale = 1};
    struct jb_prospect *steps = JB_ARRAY(arena, struct jb_prospect, program->step_count);
    jb_playthrough_init(&forecast->playthrough, arena, outline);
    if (arena->failed)
        return;
    double busy_seconds = 0;
    for (uint32_t step = 0; step < program->step_count; step++) {
        const struct jb_stay *stay = &program->stays[step];
        double seconds = segments[stay->end_segment - 1].end - segments[stay->first_segment].start;
        steps[step].stretch = outline->work[step] > 0 ? seconds / outline->work[step] : 1;
        busy_seconds += seconds;
    }
    for (uint32_t step = 0; step < program->step_count; step++)
        steps[step].share =
            busy_seconds > 0 ? jb_min(1, program->plan->makespan / busy_seconds) : 1;
    forecast->outlook.steps = steps;
    jb_tariff_survey(&forecast->tariff, ledger);
    sum_up(forecast, 0);
}

void jb_forecast_renew(struct jb_forecast *forecast, struct jb_market market)
{
    struct jb_outlook *outlook = &forecast->outlook;
    jb_tariff_survey(&forecast->tariff, forecast->ledger);
    if (forecast->renewals == 0)
        sum_up(forecast, market.blur);
    double weight = jb_max(least_weight, 1.0 / ++forecast->renewals);
    double makespan = jb_play_through(forecast, market, weight);
    sum_up(forecast, market.blur);
    double foreseen = jb_forecast_outcome(forecast, market.log_price).makespan;
    if (foreseen > 0)
        outlook->time_scale *= 1 + weight * (makespan / foreseen - 1);
}

void jb_forecast_note_start(struct jb_forecast *forecast, uint32_t step)
{
    add_by_share(forecast->outlook.work_by_share, forecast->outlook.steps[step].share,
                 -forecast->ledger->outline->work[step]);
    jb_tail_bins_remove(forecast->outlook.by_tail, forecast, step);
}

void jb_forecast_note_running(struct jb_forecast *forecast)
{
    const struct jb_ledger *ledger = forecast->ledger;
    struct jb_outlook *outlook = &forecast->outlook;
    memset(outlook->running_by_share, 0, sizeof outlook->running_by_share);
    for (uint32_t lane = 0; lane < ledger->outline->program->lane_count; lane++) {
        const struct jb_ledger_lane *entry = &ledger->lanes[lane];
        if (entry->course.step != JB_NO_STEP)
            add_by_share(outlook->running_by_share, outlook->steps[entry->course.step].share,
                         entry->work_left);
    }
}

/* Shares sum to 1 at every moment, so share times duration sums to the makespan. */
struct jb_outcome jb_forecast_outcome(const struct jb_forecast *forecast, double log_price)
{
    const struct jb_ledger *ledger = forecast->ledger;
    const struct jb_outlook *outlook = &forecast->outlook;
    double seconds = 0;
    double dear_work = 0;
    double share = 1;
    double fall = exp(-share_bin_width);
    for (int bin = 0; bin < JB_SHARE_BINS; bin++) {
        double work = ledger->errors.factor * jb_max(0, outlook->work_by_share[bin]) +
                      outlook->running_by_share[bin];
        struct jb_rate rate = jb_tariff_rate(&forecast->tariff, log_price - bin * share_bin_width);
        seconds += share * work * rate.stretch;
        dear_work += work * rate.dearness;
        share *= fall;
    }
    const struct jb_load *ahead = &ledger->ahead;
    double dearness = ahead->work > 0 ? dear_work / ahead->work : 0;
    return (struct jb_outcome){outlook->time_scale * seconds,
                               ahead->least_joules +
                                   dearness * (ahead->top_joules - ahead->least_joules)};
}
