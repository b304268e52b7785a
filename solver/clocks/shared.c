/*
 * Governs a clock that several cores share. It aims for one speed, and goes to and fro between the
 * two levels around it. A task with its own curve keeps one speed, so it holds the clock still.
 */
#include "solver/clocks/rehearsal.h"

/* A late task may ask for this much more than its planned speed. */
static const double most_catching_up = 1.1;

struct crowd {
    double count;
    double cubes;
    double most_pressed;
    double work_to_next_end;     /* in seconds at top speed */
    const struct jb_seat *curve; /* the waiting task with its own curve that wishes for most */
    bool is_urgent;
    bool is_held;
    bool is_under_way;
};

static struct crowd survey(const struct jb_rehearsal *rehearsal, const struct jb_clock *clock)
{
    const struct jb_script *script = &rehearsal->script;
    struct crowd crowd = {.work_to_next_end = JB_INFINITY};
    for (uint32_t k = 0; k < clock->seat_count; k++) {
        const struct jb_seat *seat = &clock->seats[k];
        if (seat->task == JB_NO_TASK)
            continue;
        double left = seat->has_begun ? (seat->until - rehearsal->now) / seat->gait.seconds : 1;
        double time = script->finish[seat->task] / rehearsal->tuning.haste - rehearsal->now;
        double pressure = time > 0 ? left * seat->wished / time : most_catching_up;
        crowd.count++;
        crowd.cubes += seat->wish * seat->wish * seat->wish;
        crowd.most_pressed =
            jb_max(crowd.most_pressed, seat->wish * jb_min(pressure, most_catching_up));
        crowd.work_to_next_end = jb_min(crowd.work_to_next_end, left * seat->wished * seat->wish);
        crowd.is_urgent |= seat->is_urgent || (seat->has_begun && seat->until > seat->latest);
        crowd.is_under_way |= seat->has_begun;
        if (!jb_curves_shape(script->curves, seat->task)->own)
            continue;
        crowd.is_held |= seat->has_begun;
        if (!crowd.curve || seat->wish > crowd.curve->wish)
            crowd.curve = seat;
    }
    return crowd;
}

static double aim_of(const struct jb_rehearsal *rehearsal, const struct jb_clock *clock,
                     const struct crowd *crowd)
{
    double common = rehearsal->tuning.haste * rehearsal->mean_speed;
    enum jb_clock_rule rule = rehearsal->tuning.rule;
    double aim = rule == JB_CLOCK_MEAN      ? cbrt(crowd->cubes / crowd->count)
                 : rule == JB_CLOCK_HURRIED ? crowd->most_pressed
                 : rule == JB_CLOCK_CROWD   ? common * cbrt(clock->seat_count / crowd->count)
                                            : common;
    /* Memory-bound tasks can gain below the level that is cheapest for computing. */
    double floor =
        rule == JB_CLOCK_CROWD || rule == JB_CLOCK_COMMON ? 1 / rehearsal->plain.cheapest : 0;
    return jb_clamp(aim, jb_max(floor, 1e-9), 1);
}

static double share_of_fast(double speed, struct jb_gear slow, struct jb_gear fast)
{
    return fast.speed > slow.speed ? (speed - slow.speed) / (fast.speed - slow.speed) : 1;
}

static struct jb_gear step_once(const struct jb_rehearsal *rehearsal, struct jb_clock *clock)
{
    struct jb_gear slow;
    struct jb_gear fast;
    jb_gears_around(&slow, &fast, rehearsal->script.machine, &rehearsal->plain, clock->aim);
    clock->timer = share_of_fast(clock->aim, slow, fast) * rehearsal->top_makespan / fast.speed;
    return rehearsal->now < clock->timer ? fast : slow;
}

static struct jb_gear alternate(const struct jb_rehearsal *rehearsal, struct jb_clock *clock,
                                const struct crowd *crowd)
{
    double dwell = rehearsal->tuning.dwell;
    double to_next_end = crowd->work_to_next_end / clock->aim;
    double horizon = jb_max(dwell, to_next_end);
    double need = clock->aim * (1 + jb_clamp(clock->lag / horizon, -0.5, 0.5));
    struct jb_gear slow;
    struct jb_gear fast;
    jb_gears_around(&slow, &fast, rehearsal->script.machine, &rehearsal->plain, need);
    double fast_share = share_of_fast(need, slow, fast);
    bool is_in_gear = clock->gear.speed == slow.speed || clock->gear.speed == fast.speed;
    bool is_fast = is_in_gear ? clock->gear.speed == fast.speed : fast_share >= 0.5;
    double first = horizon * (is_fast ? fast_share : 1 - fast_share);
    if (to_next_end >= dwell && first < dwell / 4 && first < horizon / 2)
        return is_fast ? slow : fast;
    if (to_next_end >= dwell && horizon - first >= dwell / 4) {
        clock->timer = rehearsal->now + first + (is_in_gear ? 0 : jb_switch_wait(rehearsal, clock));
        clock->next = is_fast ? slow : fast;
    }
    return is_fast ? fast : slow;
}

/* Those under way have no curves of their own, so they can follow to any gear of the machine. */
static struct jb_gear make_room(const struct jb_rehearsal *rehearsal, const struct crowd *crowd,
                                struct jb_gear gear)
{
    struct jb_gait gait;
    struct jb_gear own = jb_gear_at(rehearsal->script.machine, crowd->curve->wish);
    if (!rehearsal->tuning.indulges_curves && jb_seat_suits(&gait, rehearsal, crowd->curve, gear))
        return gear;
    return crowd->is_under_way && isnan(own.watts) ? gear : own;
}

struct jb_gear jb_govern_shared(const struct jb_rehearsal *rehearsal, struct jb_clock *clock)
{
    struct crowd crowd = survey(rehearsal, clock);
    double dwell = rehearsal->tuning.dwell;
    if (clock->aim > 0) {
        double lost = (rehearsal->now - clock->aimed_at) * (1 - clock->gear.speed / clock->aim);
        clock->lag = jb_clamp(clock->lag + lost, -dwell, dwell);
    }
    clock->aim = aim_of(rehearsal, clock, &crowd);
    clock->aimed_at = rehearsal->now;
    bool is_on_timer = clock->timer == rehearsal->now && crowd.is_under_way;
    clock->timer = 0;
    if (crowd.is_held)
        return clock->gear;

    struct jb_gear gear = clock->gear;
    if (rehearsal->tuning.rule == JB_CLOCK_COMMON)
        gear = step_once(rehearsal, clock);
    else if (crowd.is_urgent)
        gear = jb_gear_at(rehearsal->script.machine, 1);
    else if (is_on_timer && clock->next.speed > 0)
        gear = clock->next;
    else if (rehearsal->now - clock->settled >= dwell || isnan(gear.watts) ||
             crowd.work_to_next_end >= dwell * clock->aim ||
             (!crowd.is_under_way && jb_switch_wait(rehearsal, clock) == 0))
        gear = alternate(rehearsal, clock, &crowd);
    return crowd.curve ? make_room(rehearsal, &crowd, gear) : gear;
}
