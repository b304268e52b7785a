#include "runtime/control/goal.h"

#include "runtime/control/relative.h"

enum {
    BISECTIONS = 14
};

/* Shares of the target, or of all work, by which a run may differ and still follow its plan. */
static const double bearable_deficit = 0.002;
static const double bearable_surplus = 0.01;
static const double bearable_stray = 0.03;

static const double gain_doubt = 0.02;
static const double meter_memory_share = 0.15; /* of the plan's joules */

static const double budget_sigmas = 3;
static const double deadline_sigmas = 4.5;
static const double hope_sigmas = 3;

void jb_gauge_read(struct jb_gauge *gauge, const struct jb_ledger *ledger, double seconds,
                   double metered_joules)
{
    const jb_plan *plan = ledger->outline->program->plan;
    double modelled =
        ledger->finished_joules + ledger->running_joules + plan->machine->idle_watts * seconds;
    bool is_metered = metered_joules > 0 && modelled > 0 && plan->energy > 0;
    double more = modelled - gauge->modelled_joules;
    double joules = is_metered ? metered_joules : modelled;
    /* The model fills in for a meter that is slow, or has failed. */
    if (gauge->latest_metered_joules > 0 && !(metered_joules > gauge->latest_metered_joules))
        joules = gauge->joules + gauge->gain * more;
    else if (is_metered)
        gauge->latest_metered_joules = metered_joules;
    is_metered = gauge->latest_metered_joules > 0;
    double kept = is_metered ? exp(-jb_max(0, more) / (meter_memory_share * plan->energy)) : 1;
    gauge->recent_joules = kept * gauge->recent_joules + joules - gauge->joules;
    gauge->recent_modelled_joules = kept * gauge->recent_modelled_joules + more;
    gauge->seconds = seconds;
    gauge->joules = joules;
    gauge->modelled_joules = modelled;
    gauge->unseen = is_metered ? joules * jb_min(1, gauge->lag / seconds) : 0;
    gauge->gain = is_metered && gauge->recent_joules > 0 && gauge->recent_modelled_joules > 0
                      ? (gauge->recent_joules + gauge->unseen) /
                            (gauge->recent_modelled_joules + gauge->unseen)
                      : 1;
}

void jb_gauge_forget_meter(struct jb_gauge *gauge)
{
    gauge->latest_metered_joules = 0;
    gauge->joules = gauge->recent_joules = gauge->recent_modelled_joules = gauge->modelled_joules;
}

static bool is_outside(double excess_share)
{
    return excess_share > bearable_deficit || excess_share < -bearable_surplus;
}

bool jb_goal_has_strayed(const struct jb_gauge *gauge, const struct jb_ledger *ledger,
                         double overdue_work)
{
    const struct jb_outline *outline = ledger->outline;
    const jb_plan *plan = outline->program->plan;
    if (!(outline->total_work > 0))
        return false;
    double lateness = jb_max(ledger->lateness, overdue_work / outline->program->lane_count);
    if (isnan(plan->budget) && isnan(plan->deadline))
        return lateness > bearable_surplus * plan->makespan;
    if (ledger->stray_work + overdue_work > bearable_stray * outline->total_work)
        return true;
    double excess = (ledger->excess_work + overdue_work) / outline->total_work;
    if (!isnan(plan->deadline))
        return is_outside(excess) || lateness > bearable_deficit * plan->deadline;
    double beyond_model = gauge->joules - gauge->modelled_joules;
    beyond_model -= jb_clamp(beyond_model, -gauge->unseen, 0);
    double joules = excess * (excess > 0 ? outline->curves.top_joules : plan->energy) +
                    beyond_model + plan->machine->idle_watts * jb_max(0, lateness);
    return is_outside(joules / plan->budget);
}

bool jb_goal_is_lost(const struct jb_gauge *gauge, const struct jb_ledger *ledger,
                     bool is_at_top_speed)
{
    const struct jb_program *program = ledger->outline->program;
    const jb_plan *plan = program->plan;
    const struct jb_load *ahead = &ledger->ahead;
    double luck = 0;
    if (ahead->work > 0)
        luck = exp(-hope_sigmas * hypot(ledger->errors.doubt, ledger->scatter / ahead->work));
    if (ledger->reference)
        return jb_relative_goal_is_lost(gauge, ledger, is_at_top_speed, luck);
    double seconds = luck * ahead->work / program->lane_count;
    if (!isnan(plan->deadline))
        return gauge->seconds + seconds > plan->deadline * (1 + jb_target_tolerance);
    double joules = luck * (is_at_top_speed ? ahead->top_joules : ahead->least_joules) +
                    plan->machine->idle_watts * seconds;
    return gauge->joules + jb_min(1, gauge->gain) * joules >
           plan->budget * (1 + jb_target_tolerance);
}

/*
 * A reserve grows as the root of what is left, so it is released as the run goes on. Of a budget
 * it need only cover the least joules, since the clocks can still be turned down.
 */
static bool overspends(const struct jb_gauge *gauge, const struct jb_forecast *forecast,
                       double log_price, double blind_seconds)
{
    const struct jb_ledger *ledger = forecast->ledger;
    const jb_plan *plan = ledger->outline->program->plan;
    const struct jb_load *ahead = &ledger->ahead;
    if (ledger->reference)
        return !jb_relative_goal_holds(gauge, forecast, log_price, blind_seconds);
    struct jb_outcome rest = jb_forecast_outcome(forecast, log_price);
    double idle_joules = plan->machine->idle_watts * rest.makespan;
    double risk = hypot(budget_sigmas * ledger->scatter / ahead->work, ledger->errors.doubt);
    double blind_share = blind_seconds / (blind_seconds + rest.makespan);
    double reserve = risk * (jb_max(ahead->least_joules, rest.energy / 2) + idle_joules) +
                     blind_share / 2 * (rest.energy - ahead->least_joules);
    if (gauge->unseen > 0)
        reserve += gain_doubt * (rest.energy + idle_joules);
    return gauge->joules + gauge->unseen + gauge->gain * (rest.energy + idle_joules + reserve) >
           plan->budget;
}

static bool is_in_time(const struct jb_gauge *gauge, const struct jb_forecast *forecast,
                       double log_price, double blind_seconds)
{
    const struct jb_ledger *ledger = forecast->ledger;
    if (ledger->reference)
        return jb_relative_goal_holds(gauge, forecast, log_price, blind_seconds);
    double seconds = jb_forecast_outcome(forecast, log_price).makespan;
    double reserve = hypot(deadline_sigmas * ledger->scatter * sqrt(seconds / ledger->ahead.work),
                           2 * ledger->errors.doubt * seconds);
    return gauge->seconds + seconds + reserve + blind_seconds <=
           ledger->outline->program->plan->deadline;
}

double jb_goal_price(const struct jb_gauge *gauge, const struct jb_forecast *forecast,
                     double blind_seconds)
{
    const struct jb_program *program = forecast->ledger->outline->program;
    const jb_plan *plan = program->plan;
    bool is_deadline = !isnan(plan->deadline);
    if (!is_deadline && isnan(plan->budget))
        return JB_INFINITY;

    /* Below the idle power, going slower costs more than it saves. */
    double low = forecast->tariff.lowest;
    if (plan->machine->idle_watts > 0)
        low = jb_max(low, log(plan->machine->idle_watts));
    double ceiling = jb_max(low, jb_tariff_highest(&forecast->tariff) + log(program->lane_count));
    if (!(forecast->ledger->ahead.work > 0))
        return is_deadline ? JB_INFINITY : low;
    if (is_deadline && !is_in_time(gauge, forecast, ceiling, blind_seconds))
        return JB_INFINITY;
    double high = ceiling;
    for (int k = 0; k < BISECTIONS; k++) {
        double middle = (low + high) / 2;
        bool is_too_high = is_deadline ? is_in_time(gauge, forecast, middle, blind_seconds)
                                       : overspends(gauge, forecast, middle, blind_seconds);
        *(is_too_high ? &high : &low) = middle;
    }
    return is_deadline ? high : low;
}
