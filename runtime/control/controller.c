#include "runtime/control/controller.h"

#include "runtime/control/relative.h"

/*
 * The controller takes this share of all cores at most, and never more than the second of one. Its
 * effort is reckoned from the costs below, so that a simulation decides as a real run does.
 */
static const double share_of_cores = 0.005;
static const double share_of_one_core = 0.2;
static const double look_seconds = 10e-6;
static const double look_seconds_per_lane = 0.3e-6;
static const double renewal_seconds_per_step = 0.5e-6;
static const double setup_seconds_per_step = 0.2e-6;

static const double setup_share = 0.1;      /* of the time before the first look */
static const double switching_share = 0.01; /* of a clock's time, unless the run is short */
static const double idle_look_seconds = 1e-3;
static const double looks_per_step = 8;
static const double most_looks_per_step = 256; /* summed over the lanes */
static const double fewest_looks = 64;
static const double fewest_looks_at_energy_share = 16; /* where looks spend what is to be saved */
static const double renewal_share = 0.06; /* of the steps left end between two renewals */
static const uint32_t first_renewals = 3;

/* Estimates that are off by this spread of the logarithm tell no more than guesses. */
static const double guessing_sigma = 0.6;

static const double blur_sigmas = 1.5;
static const double least_blur_sigma = 0.1;
static const double least_change = 0.02; /* of a speed, where any is possible */

struct jb_clock_wish {
    double price; /* summed over the clock's busy lanes */
    uint32_t count;
    double speed;
    double weight; /* the share of the step that chose `speed` */
};

/* The time that must pass for each second of the controller's. */
static double leisure(const struct jb_program *program)
{
    return 1 / jb_min(share_of_one_core, share_of_cores * jb_max(2, program->lane_count));
}

static double least_seconds_between_looks(const struct jb_program *program)
{
    return leisure(program) * (look_seconds + look_seconds_per_lane * program->lane_count);
}

bool jb_control_steers_from_start(const struct jb_program *program)
{
    return jb_plan_relative_goal(program->plan) > 0;
}

double jb_control_first_seconds(const struct jb_program *program)
{
    return jb_max(least_seconds_between_looks(program),
                  setup_seconds_per_step * program->step_count / setup_share);
}

double jb_control_idle_seconds(double seconds)
{
    return jb_max(idle_look_seconds, seconds / fewest_looks);
}

int jb_controller_init(struct jb_controller *controller, struct jb_program *program,
                       struct jb_control_terms terms)
{
    *controller = (struct jb_controller){.terms = terms,
                                         .plan = program->plan,
                                         .goes_evenly = terms.shifts && program->is_guessed &&
                                                        jb_control_steers_from_start(program),
                                         .gauge.lag = terms.meter_lag};
    struct jb_arena *arena = &controller->arena;
    controller->runners = JB_ARRAY(arena, struct jb_runner, program->lane_count);
    controller->wishes = JB_ARRAY(arena, struct jb_clock_wish, program->lane_count);
    controller->speeds = JB_ARRAY(arena, double, program->lane_count);
    jb_ledger_init(&controller->ledger, arena,
                   (struct jb_course){.program = program,
                                      .shifts = terms.record ? terms.record : terms.shifts,
                                      .is_foreign = terms.record != NULL,
                                      .suspensions = terms.suspensions,
                                      .is_at_top_speed = terms.is_at_top_speed,
                                      .start = terms.start});
    if (jb_plan_relative_goal(program->plan) > 0) {
        jb_reference_init(&controller->reference, arena, program, terms.start,
                          !terms.is_simulated && !terms.is_emulated);
        controller->ledger.reference = &controller->reference;
    }
    return arena->failed ? jb_out_of_memory() : 0;
}

void jb_controller_free(struct jb_controller *controller)
{
    jb_arena_free(&controller->arena);
}

void jb_controller_note_start(struct jb_controller *controller, uint32_t lane, uint32_t step,
                              double time)
{
    jb_ledger_start(&controller->ledger, lane, step, time);
    if (controller->forecast.ledger)
        jb_forecast_note_start(&controller->forecast, step);
}

static double typical_seconds(const struct jb_controller *controller)
{
    const struct jb_load *ahead = &controller->ledger.ahead;
    return ahead->work > 0 ? ahead->squared_work / ahead->work : 0;
}

static double seconds_to_next_look(const struct jb_controller *controller)
{
    const struct jb_ledger *ledger = &controller->ledger;
    const struct jb_program *program = ledger->outline->program;
    double step =
        ledger->errors.factor * jb_min(ledger->typical_work, 4 * typical_seconds(controller));
    double run = jb_max(controller->plan->makespan * jb_min(1, ledger->errors.factor),
                        controller->gauge.seconds);
    bool is_energy_share = ledger->reference && isnan(controller->plan->deadline);
    double looks = is_energy_share ? fewest_looks_at_energy_share : fewest_looks;
    double seconds = jb_min(step / looks_per_step, run / looks);
    seconds =
        jb_max(seconds, run * program->lane_count / (most_looks_per_step * program->step_count));
    /* Steps that are over before the next look gain nothing by it. Only the end needs care. */
    if (step < least_seconds_between_looks(program))
        seconds = jb_min(run, ledger->ahead.work / program->lane_count) / fewest_looks;
    if (controller->goes_evenly) {
        run = controller->gauge.seconds;
        seconds = run / looks;
    }
    double switch_seconds = controller->plan->machine->switch_seconds;
    seconds = jb_max(seconds, jb_clamp(run / fewest_looks, 8 * switch_seconds,
                                       switch_seconds / switching_share));
    return jb_max(seconds, least_seconds_between_looks(program));
}

static struct jb_market market_of(const struct jb_controller *controller, double blind_seconds)
{
    const struct jb_ledger *ledger = &controller->ledger;
    double step = jb_max(typical_seconds(controller), 0);
    /* Shares that last longer than their steps would go to the wrong ones. */
    double staleness = step > 0 ? blind_seconds / step : 1;
    return (struct jb_market){.tariff = &controller->forecast.tariff,
                              .log_price = controller->log_price,
                              .blur = blur_sigmas * jb_max(ledger->errors.sigma, least_blur_sigma) *
                                      step,
                              .evenness = jb_clamp(staleness - 0.5, 1e-4, 1)};
}

static bool is_renewal_due(const struct jb_controller *controller)
{
    const struct jb_ledger *ledger = &controller->ledger;
    double cost = renewal_seconds_per_step *
                  (ledger->undone_count + ledger->outline->program->step_count / 16.0);
    return controller->gauge.seconds - controller->renewed_at >=
               leisure(ledger->outline->program) * cost &&
           (controller->forecast.renewals < first_renewals ||
            ledger->undone_count < (1 - renewal_share) * controller->undone_at_renewal);
}

static void find_price(struct jb_controller *controller, double blind_seconds)
{
    struct jb_forecast *forecast = &controller->forecast;
    jb_forecast_note_running(forecast);
    controller->log_price = jb_goal_price(&controller->gauge, forecast, blind_seconds);
    bool has_goal = !isnan(controller->plan->budget) || !isnan(controller->plan->deadline);
    if (!has_goal || !is_renewal_due(controller))
        return;
    jb_forecast_renew(forecast, market_of(controller, blind_seconds));
    controller->renewed_at = controller->gauge.seconds;
    controller->undone_at_renewal = controller->ledger.undone_count;
    controller->log_price = jb_goal_price(&controller->gauge, forecast, blind_seconds);
}

static uint32_t find_shares(struct jb_controller *controller, double blind_seconds)
{
    const struct jb_ledger *ledger = &controller->ledger;
    const struct jb_forecast *forecast = &controller->forecast;
    uint32_t count = 0;
    for (uint32_t lane = 0; lane < ledger->outline->program->lane_count; lane++) {
        const struct jb_ledger_lane *entry = &ledger->lanes[lane];
        if (entry->course.step == JB_NO_STEP)
            continue;
        const struct jb_prospect *prospect = &forecast->outlook.steps[entry->course.step];
        controller->runners[count++] = (struct jb_runner){.lane = lane,
                                                          .step = entry->course.step,
                                                          .work_left = entry->work_left,
                                                          .tail = prospect->tail,
                                                          .soft_tail = prospect->soft_tail};
    }
    struct jb_market market = market_of(controller, blind_seconds);
    market.crowd_time =
        jb_crowd_time(forecast->outlook.by_tail, forecast, controller->runners, count);
    if (count > 0)
        jb_share_out(controller->runners, count, &market);
    return count;
}

/* A domain is named by its lowest core, which is a lane if any of its cores is. */
static struct jb_clock_wish *wish_of(const struct jb_controller *controller, uint32_t lane)
{
    const int *domains = controller->plan->machine->domains;
    return &controller->wishes[domains ? (uint32_t)domains[lane] : lane];
}

/* A shared clock goes at the mean price of its steps, and at the speed of the one most pressed. */
static void make_wishes(struct jb_controller *controller, uint32_t count)
{
    const struct jb_outline *outline = controller->ledger.outline;
    const struct jb_runner *runners = controller->runners;
    for (uint32_t lane = 0; lane < outline->program->lane_count; lane++)
        controller->wishes[lane] = (struct jb_clock_wish){0};
    for (uint32_t k = 0; k < count; k++) {
        struct jb_clock_wish *wish = wish_of(controller, runners[k].lane);
        wish->price += exp(controller->log_price + runners[k].log_share);
        wish->count++;
    }
    double lowest_price = exp(controller->forecast.tariff.lowest);
    for (uint32_t k = 0; k < count; k++) {
        struct jb_clock_wish *wish = wish_of(controller, runners[k].lane);
        double weight = exp(runners[k].log_share);
        if (weight < wish->weight || outline->work[runners[k].step] == 0)
            continue;
        wish->weight = weight;
        wish->speed =
            jb_speed_at_price(&outline->curves, outline->program->stays[runners[k].step].task,
                              jb_max(wish->price / wish->count, lowest_price));
    }
}

static void hedge_wishes(struct jb_controller *controller, uint32_t count)
{
    const struct jb_ledger *ledger = &controller->ledger;
    double least_total = jb_relative_least_total(&controller->forecast);
    for (const struct jb_runner *runner = controller->runners; runner < controller->runners + count;
         runner++) {
        struct jb_clock_wish *wish = wish_of(controller, runner->lane);
        double speed =
            jb_relative_least_speed(&controller->gauge, ledger, runner->lane, least_total);
        if (speed > wish->speed)
            wish->speed = jb_use_of_speed(&ledger->outline->curves, controller->plan->machine,
                                          ledger->outline->program->stays[runner->step].task, speed)
                              .speed;
    }
}

/* An idle clock is readied for a step with an even share. */
static double usual_speed(const struct jb_controller *controller, uint32_t count)
{
    const struct jb_outline *outline = controller->ledger.outline;
    double log_price = controller->log_price - log(jb_max(1, count));
    log_price = jb_max(log_price, controller->forecast.tariff.lowest);
    return jb_speed_at_price(&outline->curves, outline->largest_task, exp(log_price));
}

static int set_speed(struct jb_controller *controller, uint32_t lane, double speed, double now)
{
    const jb_machine *machine = controller->plan->machine;
    double old = controller->speeds[lane];
    bool is_limit = machine->level_count > 0 || speed == 1 || speed == machine->power_law.min_speed;
    if (speed == old || (!is_limit && fabs(speed - old) < least_change * old))
        return 0;
    int status = jb_shifts_add(controller->terms.shifts, lane,
                               (struct jb_shift){now, now + machine->switch_seconds, speed, 0});
    if (status)
        return status;
    controller->speeds[lane] = speed;
    controller->has_shifted = true;
    return 0;
}

static int steer_by_price(struct jb_controller *controller, double blind_seconds, double now)
{
    if (!controller->forecast.ledger)
        jb_forecast_init(&controller->forecast, &controller->arena, &controller->ledger);
    if (controller->arena.failed) {
        controller->forecast.ledger = NULL;
        return jb_out_of_memory();
    }
    controller->is_steering = true;
    find_price(controller, blind_seconds);
    uint32_t count = find_shares(controller, blind_seconds);
    make_wishes(controller, count);
    if (controller->ledger.reference && !isnan(controller->plan->deadline))
        hedge_wishes(controller, count);
    double usual = usual_speed(controller, count);
    int status = 0;
    for (uint32_t lane = 0; !status && lane < controller->ledger.outline->program->lane_count;
         lane++) {
        double wished = wish_of(controller, lane)->speed;
        status = set_speed(controller, lane, wished > 0 ? wished : usual, now);
    }
    return status;
}

static int steer_evenly(struct jb_controller *controller, double blind_seconds, double now)
{
    controller->is_steering = true;
    double speed = jb_relative_even_speed(&controller->gauge, &controller->ledger, blind_seconds);
    int status = 0;
    for (uint32_t lane = 0; !status && lane < controller->ledger.outline->program->lane_count;
         lane++)
        status = set_speed(controller, lane, speed, now);
    return status;
}

int jb_controller_act(struct jb_controller *controller, struct jb_reading reading)
{
    const struct jb_control_terms *terms = &controller->terms;
    struct jb_ledger *ledger = &controller->ledger;
    controller->has_shifted = false;
    jb_ledger_close(ledger, reading.time);
    if (reading.doubts_meter)
        jb_gauge_forget_meter(&controller->gauge);
    jb_gauge_read(&controller->gauge, ledger, jb_ledger_seconds(ledger, reading.time),
                  reading.joules);
    controller->gauge.own_joules =
        reading.own_seconds * jb_machine_watts_at_speed(controller->plan->machine, 1);
    controller->goes_evenly |=
        ledger->reference && terms->shifts && ledger->errors.sigma > guessing_sigma;
    double blind_seconds = seconds_to_next_look(controller);
    controller->next_time = reading.time + blind_seconds;
    controller->has_strayed = controller->has_strayed || (ledger->reference && terms->shifts) ||
                              reading.is_rebalancing ||
                              jb_goal_has_strayed(&controller->gauge, ledger,
                                                  terms->is_emulated ? 0 : ledger->overdue_work);
    if (controller->has_strayed || !terms->is_emulated || !controller->plan->meets_goal)
        controller->will_miss = ledger->waiting_count > 0 &&
                                jb_goal_is_lost(&controller->gauge, ledger, terms->is_at_top_speed);
    if (!controller->has_strayed || !terms->shifts || ledger->undone_count == 0)
        return 0;
    bool is_before_start = ledger->reference && !controller->is_steering;
    if (is_before_start)
        controller->next_time =
            reading.time + least_seconds_between_looks(ledger->outline->program);
    return controller->goes_evenly || is_before_start
               ? steer_evenly(controller, blind_seconds, reading.time)
               : steer_by_price(controller, blind_seconds, reading.time);
}
