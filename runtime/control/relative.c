#include "runtime/control/relative.h"

enum {
    BISECTIONS = 12
};

static const double reserve_sigmas = 3;
static const double hedge_sigmas = 2; /* for each of two paths */

/* A forecast mixes the levels around a price, where a clock takes one of them. */
static const double forecast_doubt = 0.03;

/* The end may come this share of the time so far later than expected. */
static const double overrun_share = 0.05;

/* A balance is brought to 0 over so many looks. Fewer would swing between distant levels. */
static const double settling_looks = 4;

static const jb_plan *plan_of(const struct jb_ledger *ledger)
{
    return ledger->outline->program->plan;
}

/* In the goal's unit. The outcome's energy is without idle power. */
static double amount_of(const jb_plan *plan, struct jb_outcome outcome)
{
    return isnan(plan->deadline) ? outcome.energy + plan->machine->idle_watts * outcome.makespan
                                 : outcome.makespan;
}

static double earned_by(const jb_plan *plan, struct jb_outcome full_speed)
{
    return jb_plan_relative_goal(plan) * amount_of(plan, full_speed);
}

/* `seconds` is how far into a run at full speed the work has come. */
static double earned_so_far(const struct jb_ledger *ledger, double seconds)
{
    return earned_by(plan_of(ledger), (struct jb_outcome){seconds, ledger->reference->joules});
}

/* A meter cannot tell what full speed would have drawn, so both sides go by the model. */
static double balance_of(const struct jb_gauge *gauge, const struct jb_ledger *ledger,
                         double seconds)
{
    return earned_so_far(ledger, seconds) - (isnan(plan_of(ledger)->deadline)
                                                 ? gauge->modelled_joules + gauge->own_joules
                                                 : gauge->seconds);
}

/* The forecast is of the longest path ahead, so it goes on from where that path has come to. */
static double progress_of_longest_path(const struct jb_forecast *forecast)
{
    const struct jb_ledger *ledger = forecast->ledger;
    double longest = -1, seconds = ledger->reference->seconds;
    for (uint32_t lane = 0; lane < ledger->outline->program->lane_count; lane++) {
        const struct jb_ledger_lane *entry = &ledger->lanes[lane];
        if (entry->course.step == JB_NO_STEP)
            continue;
        const struct jb_prospect *prospect = &forecast->outlook.steps[entry->course.step];
        if (entry->work_left + prospect->tail > longest) {
            longest = entry->work_left + prospect->tail;
            seconds = entry->full_speed_seconds;
        }
    }
    return seconds;
}

/* The relative standard deviation of the work ahead. */
static double spread_ahead(const struct jb_ledger *ledger)
{
    return ledger->ahead.work > 0
               ? hypot(ledger->scatter / ledger->ahead.work, ledger->errors.doubt)
               : 0;
}

/*
 * More work than expected earns more too, so only the difference is at risk. A surplus is spread
 * beyond the expected end, or the last steps would crawl, and any that overran would undo it.
 */
bool jb_relative_goal_holds(const struct jb_gauge *gauge, const struct jb_forecast *forecast,
                            double log_price, double blind_seconds)
{
    const struct jb_ledger *ledger = forecast->ledger;
    const jb_plan *plan = plan_of(ledger);
    struct jb_outcome rest = jb_forecast_outcome(forecast, log_price);
    struct jb_outcome full_speed = jb_forecast_outcome(forecast, JB_INFINITY);
    full_speed.makespan *= ledger->reference->scale;
    double earned = earned_by(plan, full_speed);
    double gain = earned - amount_of(plan, rest);
    double reserve =
        (1 - exp(-reserve_sigmas * spread_ahead(ledger))) * fabs(gain) + forecast_doubt * earned;
    double balance = balance_of(gauge, ledger, progress_of_longest_path(forecast));
    double beyond = settling_looks * blind_seconds + overrun_share * gauge->seconds;
    if (balance > 0)
        balance *= full_speed.makespan / (full_speed.makespan + beyond);
    return balance + gain >= reserve;
}

double jb_relative_least_total(const struct jb_forecast *forecast)
{
    const struct jb_ledger *ledger = forecast->ledger;
    double rest = ledger->reference->scale * jb_forecast_outcome(forecast, JB_INFINITY).makespan;
    return jb_max(ledger->reference->seconds, progress_of_longest_path(forecast) +
                                                  rest * exp(-hedge_sigmas * spread_ahead(ledger)));
}

/* What follows the step can still go at top speed. */
double jb_relative_least_speed(const struct jb_gauge *gauge, const struct jb_ledger *ledger,
                               uint32_t lane, double least_total)
{
    const struct jb_ledger_lane *entry = &ledger->lanes[lane];
    double whole = entry->so_far.work + entry->work_left;
    double left = entry->work_left + whole * expm1(hedge_sigmas * ledger->errors.sigma);
    double tail = ledger->errors.factor * ledger->reference->tails[entry->course.step];
    double total = jb_max(least_total, entry->full_speed_seconds + left + tail);
    double room = jb_plan_relative_goal(plan_of(ledger)) * total - gauge->seconds - tail;
    return room > left ? left / room : 1;
}

bool jb_relative_goal_is_lost(const struct jb_gauge *gauge, const struct jb_ledger *ledger,
                              bool is_at_top_speed, double luck)
{
    const jb_plan *plan = plan_of(ledger);
    const struct jb_load *ahead = &ledger->ahead;
    /* Time is earned best if the work is serial, and idle power is least if it is parallel. */
    double seconds =
        ahead->work / (isnan(plan->deadline) ? ledger->outline->program->lane_count : 1);
    struct jb_outcome best = {seconds, is_at_top_speed ? ahead->top_joules : ahead->least_joules};
    double earned = earned_by(plan, (struct jb_outcome){seconds, ahead->top_joules});
    double gain = earned - amount_of(plan, best);
    double hope = gain > 0 ? gain / luck : gain * luck;
    double so_far = ledger->reference->seconds;
    return balance_of(gauge, ledger, so_far) + hope <
           -jb_target_tolerance * (earned_so_far(ledger, so_far) + earned);
}

/* What a second of work on each busy lane takes. With none busy, all are about to be. */
static struct jb_outcome cost_of_a_second(const struct jb_ledger *ledger, double speed)
{
    const struct jb_outline *outline = ledger->outline;
    const struct jb_program *program = outline->program;
    bool is_idle = ledger->undone_count == ledger->waiting_count;
    struct jb_outcome cost = {0};
    for (uint32_t lane = 0; lane < program->lane_count; lane++) {
        uint32_t step = ledger->lanes[lane].course.step;
        if (step == JB_NO_STEP && !is_idle)
            continue;
        jb_task task = is_idle ? outline->largest_task : program->stays[step].task;
        struct jb_gear_use use =
            jb_use_of_speed(&outline->curves, program->plan->machine, task, speed);
        cost.makespan = jb_max(cost.makespan, 1 / use.rate);
        cost.energy += use.watts / use.rate;
    }
    return cost;
}

double jb_relative_even_speed(const struct jb_gauge *gauge, const struct jb_ledger *ledger,
                              double blind_seconds)
{
    const struct jb_outline *outline = ledger->outline;
    const jb_plan *plan = plan_of(ledger);
    bool is_deadline = !isnan(plan->deadline);
    double allowed =
        earned_by(plan, cost_of_a_second(ledger, 1)) +
        balance_of(gauge, ledger, ledger->reference->seconds) / (settling_looks * blind_seconds);
    uint32_t busy = ledger->undone_count - ledger->waiting_count;
    double idle_share =
        plan->machine->idle_watts / (busy > 0 ? busy : outline->program->lane_count);
    /* Below this, idle power costs more than slowing down saves. */
    double low =
        jb_speed_at_price(&outline->curves, outline->largest_task, jb_max(idle_share, 1e-9));
    double high = 1;
    double best = is_deadline ? low : high;
    if (amount_of(plan, cost_of_a_second(ledger, best)) > allowed) {
        for (int k = 0; k < BISECTIONS; k++) {
            double middle = (low + high) / 2;
            bool is_within = amount_of(plan, cost_of_a_second(ledger, middle)) <= allowed;
            *(is_within == is_deadline ? &high : &low) = middle;
        }
        best = is_deadline ? high : low;
    }
    return jb_use_of_speed(&outline->curves, plan->machine, outline->largest_task, best).speed;
}
