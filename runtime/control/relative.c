#include "runtime/control/relative.h"

enum {
    BISECTIONS = 12
};

static const double reserve_sigmas = 3;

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

static double earned_so_far(const struct jb_ledger *ledger)
{
    const struct jb_reference *reference = ledger->reference;
    return earned_by(plan_of(ledger), (struct jb_outcome){reference->seconds, reference->joules});
}

/* A meter cannot tell what full speed would have drawn, so both sides go by the model. */
static double balance_of(const struct jb_gauge *gauge, const struct jb_ledger *ledger)
{
    return earned_so_far(ledger) -
           (isnan(plan_of(ledger)->deadline) ? gauge->modelled_joules : gauge->seconds);
}

/*
 * More work than expected earns more too, so only the difference is at risk. The reserve also
 * covers the time until the next look, in which a speed may be a level off.
 */
bool jb_relative_goal_holds(const struct jb_gauge *gauge, const struct jb_forecast *forecast,
                            double log_price, double blind_seconds)
{
    const struct jb_ledger *ledger = forecast->ledger;
    const jb_plan *plan = plan_of(ledger);
    struct jb_outcome rest = jb_forecast_outcome(forecast, log_price);
    struct jb_outcome full_speed = jb_forecast_outcome(forecast, JB_INFINITY);
    full_speed.makespan *= ledger->reference->scale;
    double gain = earned_by(plan, full_speed) - amount_of(plan, rest);
    double spread = hypot(ledger->scatter / ledger->ahead.work, ledger->errors.doubt);
    double risk = 1 - exp(-reserve_sigmas * spread);
    double blind_share = blind_seconds / (blind_seconds + rest.makespan);
    double reserve = risk * fabs(gain) + 0.1 * blind_share * amount_of(plan, full_speed);
    return balance_of(gauge, ledger) + gain >= reserve;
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
    return balance_of(gauge, ledger) + hope <
           -jb_target_tolerance * (earned_so_far(ledger) + earned);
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
    double allowed = earned_by(plan, cost_of_a_second(ledger, 1)) +
                     balance_of(gauge, ledger) / (settling_looks * blind_seconds);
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
