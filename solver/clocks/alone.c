/*
 * Governs the clock of a single core. A long task gets its own mix of levels. Short ones keep the
 * level that they find, until the core has drifted too far from their wishes.
 */
#include "solver/clocks/rehearsal.h"
#include "solver/curve/phases.h"

/* Of the dwell. Neighbouring levels differ by about this much, so the drift takes about as long. */
static const double drift_allowed = 0.1;

/* A phase shorter than this many switches is not worth one. */
static const double switches_per_phase = 2;

static double seconds_at(const struct jb_rehearsal *rehearsal, const struct jb_seat *seat,
                         struct jb_gear gear)
{
    struct jb_gait gait;
    return jb_seat_suits(&gait, rehearsal, seat, gear) ? gait.seconds : JB_INFINITY;
}

static int phases_for(struct jb_phase *phases, const struct jb_rehearsal *rehearsal, jb_task task,
                      double seconds)
{
    const struct jb_curves *curves = rehearsal->script.curves;
    return jb_phases_of(
        phases, curves, task,
        jb_clamp(seconds, curves->shortest[task], jb_curves_cheapest(curves, task)));
}

static struct jb_gear gear_for_short(const struct jb_rehearsal *rehearsal, struct jb_clock *clock)
{
    const struct jb_seat *seat = clock->seats;
    double dwell = rehearsal->tuning.dwell;
    double drift = clock->lag + seconds_at(rehearsal, seat, clock->gear) - seat->wished;
    bool stays = rehearsal->now - clock->settled < dwell || fabs(drift) <= drift_allowed * dwell;
    if (stays && isfinite(drift) && jb_switch_wait(rehearsal, clock) > 0)
        return clock->gear;
    struct jb_phase phases[JB_MAX_PHASES];
    int count = phases_for(phases, rehearsal, seat->task,
                           seat->wished * (1 - jb_clamp(clock->lag / dwell, -0.5, 0.5)));
    return jb_gear_at(rehearsal->script.machine, phases[clock->lag >= 0 ? count - 1 : 0].speed);
}

/* Leaves the second phase, if there is one, in `next` and `timer`. Returns the task's duration. */
static double gears_for_long(struct jb_gear *gear, const struct jb_rehearsal *rehearsal,
                             struct jb_clock *clock)
{
    const jb_machine *machine = rehearsal->script.machine;
    const struct jb_seat *seat = clock->seats;
    double wait = jb_switch_wait(rehearsal, clock);
    double seconds = seat->wished - jb_clamp(clock->lag, -seat->wished / 4, seat->wished / 4);
    struct jb_phase phases[JB_MAX_PHASES];
    int last = phases_for(phases, rehearsal, seat->task, seconds) - 1;
    bool starts_in_gear =
        phases[0].speed == clock->gear.speed || phases[last].speed == clock->gear.speed;
    seconds -= (starts_in_gear ? 0 : wait) + last * machine->switch_seconds;
    last = phases_for(phases, rehearsal, seat->task, seconds) - 1;

    int first = phases[last].speed == clock->gear.speed ? last : 0;
    if (last > 0 && (jb_min(phases[0].seconds, phases[1].seconds) <
                         switches_per_phase * machine->switch_seconds ||
                     phases[0].speed == phases[1].speed)) {
        first = phases[1].seconds > phases[0].seconds;
        last = 0;
    }
    *gear = jb_gear_at(machine, phases[first].speed);
    if (last == 0)
        return seconds_at(rehearsal, seat, *gear);
    clock->next = jb_gear_at(machine, phases[1 - first].speed);
    clock->timer =
        rehearsal->now + (gear->speed == clock->gear.speed ? 0 : wait) + phases[first].seconds;
    return phases[0].seconds + phases[1].seconds + machine->switch_seconds;
}

struct jb_gear jb_govern_alone(const struct jb_rehearsal *rehearsal, struct jb_clock *clock)
{
    const struct jb_seat *seat = clock->seats;
    double dwell = rehearsal->tuning.dwell;
    clock->timer = 0;
    if (seat->has_begun)
        return clock->next;
    struct jb_gear gear;
    double seconds;
    if (seat->wished >= dwell) {
        seconds = gears_for_long(&gear, rehearsal, clock);
    } else {
        gear = gear_for_short(rehearsal, clock);
        seconds = seconds_at(rehearsal, seat, gear);
    }
    seconds += gear.speed == clock->gear.speed ? 0 : jb_switch_wait(rehearsal, clock);
    const jb_machine *machine = rehearsal->script.machine;
    double end = rehearsal->now + seconds + machine->switch_seconds;
    if (!jb_curves_shape(rehearsal->script.curves, seat->task)->own &&
        (seat->is_urgent || end > seat->latest * (1 + 1e-13))) {
        clock->timer = clock->lag = 0;
        return jb_gear_at(machine, 1);
    }
    clock->lag = jb_clamp(clock->lag + seconds - seat->wished, -dwell, dwell);
    return gear;
}
