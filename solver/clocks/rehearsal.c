#include "solver/clocks/rehearsal.h"

#include "solver/curve/phases.h"

/* In this order within an instant, so that a clock chooses once it knows all its tasks. */
enum event_kind {
    CLOCK_WAKES,
    TASK_ARRIVES,
    CLOCK_CHOOSES
};

enum {
    KIND_SHIFT = 30
};

static void post(struct jb_rehearsal *rehearsal, double time, enum event_kind kind, uint32_t index)
{
    jb_heap_push(&rehearsal->events, time, (uint32_t)kind << KIND_SHIFT | index);
}

static void call_for_choice(struct jb_rehearsal *rehearsal, struct jb_clock *clock)
{
    if (!clock->is_due)
        post(rehearsal, rehearsal->now, CLOCK_CHOOSES, (uint32_t)(clock - rehearsal->clocks));
    clock->is_due = true;
}

static void emit(struct jb_rehearsal *rehearsal, jb_task task, jb_segment segment)
{
    if (rehearsal->segments)
        rehearsal->segments[rehearsal->next_segment[task]] = segment;
    if (rehearsal->next_segment)
        rehearsal->next_segment[task]++;
}

static void close_segment(struct jb_rehearsal *rehearsal, struct jb_seat *seat, double end)
{
    struct jb_gear gear = rehearsal->clocks[seat->clock].gear;
    double share = (end - seat->since) / seat->gait.seconds;
    bool is_whole = seat->left == 1 && end == seat->until &&
                    jb_curves_shape(rehearsal->script.curves, seat->task)->own;
    rehearsal->joules += is_whole ? seat->gait.joules : share * seat->gait.joules;
    seat->left -= share;
    emit(rehearsal, seat->task, (jb_segment){seat->since, end, gear.speed, gear.mhz, seat->core});
}

static void meet(struct jb_rehearsal *rehearsal, jb_task task, double time)
{
    rehearsal->ready[task] = jb_max(rehearsal->ready[task], time);
    if (--rehearsal->unmet[task] == 0)
        post(rehearsal, rehearsal->ready[task], TASK_ARRIVES, task);
}

static void finish(struct jb_rehearsal *rehearsal, struct jb_seat *seat)
{
    const struct jb_script *script = &rehearsal->script;
    jb_task task = seat->task;
    double now = rehearsal->makespan = rehearsal->now;
    JB_EACH_SUCCESSOR (arc, script->dag, task) {
        bool is_local = script->order.core[arc->task] == script->order.core[task];
        meet(rehearsal, arc->task, is_local ? now : jb_end_of(now, jb_arc_delay(script->dag, arc)));
    }
    if (rehearsal->next_on_core[task] != JB_NO_TASK)
        meet(rehearsal, rehearsal->next_on_core[task], now);
    seat->task = JB_NO_TASK;
    seat->has_begun = false;
}

static void wake(struct jb_rehearsal *rehearsal, struct jb_clock *clock)
{
    if (clock->wake != rehearsal->now)
        return;
    clock->wake = JB_INFINITY;
    for (struct jb_seat *seat = clock->seats; seat < clock->seats + clock->seat_count; seat++) {
        if (seat->has_begun && seat->until <= rehearsal->now) {
            close_segment(rehearsal, seat, seat->until);
            clock->last_busy = seat->until;
            finish(rehearsal, seat);
        }
    }
    call_for_choice(rehearsal, clock);
}

static double mean_speed(const struct jb_curves *curves, jb_task task, double seconds)
{
    const struct jb_shape *shape = jb_curves_shape(curves, task);
    struct jb_phase phases[JB_MAX_PHASES];
    if (!shape->own && shape->memory_bound < 1)
        return (1 - shape->memory_bound) / (seconds / curves->scale[task] - shape->memory_bound);
    int last = jb_phases_of(phases, curves, task, seconds) - 1;
    return phases[phases[0].seconds > phases[last].seconds ? 0 : last].speed;
}

static void arrive(struct jb_rehearsal *rehearsal, jb_task task)
{
    const struct jb_script *script = &rehearsal->script;
    struct jb_seat *seat = &rehearsal->seats[rehearsal->seat_of[script->order.core[task]]];
    struct jb_clock *clock = &rehearsal->clocks[seat->clock];
    seat->task = task;
    seat->left = 1;
    double shortest = script->curves->shortest[task];
    seat->latest = rehearsal->tuning.deadline - rehearsal->tail[task];
    double room = seat->latest - rehearsal->now - 2 * script->machine->switch_seconds;
    seat->is_urgent = room <= shortest && shortest > 0;
    seat->wished = jb_clamp(jb_min(script->durations[task] / rehearsal->tuning.haste,
                                   room > 0 || shortest > 0 ? room : JB_INFINITY),
                            shortest, jb_curves_cheapest(script->curves, task));
    if (seat->wished > 0) {
        bool follows_machine = !jb_curves_shape(script->curves, task)->own;
        seat->wish =
            seat->is_urgent && follows_machine ? 1 : mean_speed(script->curves, task, seat->wished);
        call_for_choice(rehearsal, clock);
        return;
    }
    /* A task that takes no time asks nothing of the clock. */
    struct jb_phase phase[JB_MAX_PHASES];
    jb_phases_of(phase, script->curves, task, 0);
    if (!jb_curves_shape(script->curves, task)->own && !isnan(clock->gear.watts))
        phase[0] = (struct jb_phase){0, clock->gear.speed, clock->gear.mhz};
    rehearsal->joules += jb_curves_joules(script->curves, task, 0);
    emit(rehearsal, task,
         (jb_segment){rehearsal->now, rehearsal->now, phase->speed, phase->mhz, seat->core});
    finish(rehearsal, seat);
}

static void resume(struct jb_rehearsal *rehearsal, struct jb_clock *clock, struct jb_seat *seat)
{
    seat->has_begun = jb_seat_suits(&seat->gait, rehearsal, seat, clock->gear);
    seat->since = jb_max(rehearsal->now, clock->settled);
    seat->until = jb_end_of(seat->since, jb_max(0, seat->left) * seat->gait.seconds);
}

static void shift(struct jb_rehearsal *rehearsal, struct jb_clock *clock, struct jb_gear gear)
{
    struct jb_seat *end = clock->seats + clock->seat_count;
    for (struct jb_seat *seat = clock->seats; seat < end; seat++) {
        if (seat->has_begun && seat->since < rehearsal->now)
            close_segment(rehearsal, seat, rehearsal->now);
        seat->has_begun = false;
    }
    clock->gear = gear;
    clock->settled = rehearsal->now;
    if (jb_switch_wait(rehearsal, clock) > 0)
        clock->settled = jb_end_of(clock->last_busy, rehearsal->script.machine->switch_seconds);
}

static void choose(struct jb_rehearsal *rehearsal, struct jb_clock *clock)
{
    struct jb_seat *end = clock->seats + clock->seat_count;
    bool has_tasks = false;
    /* A task that paused for a switch must run at the new gear, or its pause has no excuse. */
    bool owes_a_run = false;
    for (struct jb_seat *seat = clock->seats; seat < end; seat++) {
        has_tasks |= seat->task != JB_NO_TASK;
        if (seat->has_begun && seat->since < rehearsal->now)
            clock->last_busy = rehearsal->now;
        else if (seat->has_begun && seat->left < 1)
            owes_a_run = rehearsal->script.machine->switch_seconds > 0;
    }
    clock->is_due = false;
    if (!has_tasks) {
        clock->aim = 0;
        return;
    }
    if (rehearsal->now >= clock->settled && !owes_a_run) {
        bool is_alone = clock->seat_count == 1 && rehearsal->tuning.rule != JB_CLOCK_COMMON;
        struct jb_gear gear =
            is_alone ? jb_govern_alone(rehearsal, clock) : jb_govern_shared(rehearsal, clock);
        if (gear.speed != clock->gear.speed)
            shift(rehearsal, clock, gear);
    }
    double wake =
        clock->timer > jb_max(rehearsal->now, clock->settled) ? clock->timer : JB_INFINITY;
    for (struct jb_seat *seat = clock->seats; seat < end; seat++) {
        if (seat->task != JB_NO_TASK && !seat->has_begun)
            resume(rehearsal, clock, seat);
        wake = seat->has_begun ? jb_min(wake, seat->until) : wake;
    }
    if (wake != clock->wake)
        post(rehearsal, wake, CLOCK_WAKES, (uint32_t)(clock - rehearsal->clocks));
    clock->wake = wake;
}

static void reset(struct jb_rehearsal *rehearsal, struct jb_tuning tuning)
{
    const struct jb_dag *dag = rehearsal->script.dag;
    rehearsal->tuning = tuning;
    rehearsal->makespan = rehearsal->joules = 0;
    for (jb_task j = 0; j < dag->task_count; j++) {
        rehearsal->unmet[j] = dag->first_in[j + 1] - dag->first_in[j] + 1;
        rehearsal->ready[j] = 0;
    }
    for (uint32_t k = 0; k < rehearsal->clock_count; k++) {
        struct jb_clock *clock = &rehearsal->clocks[k];
        *clock = (struct jb_clock){.seats = clock->seats,
                                   .seat_count = clock->seat_count,
                                   .gear.watts = (double)NAN,
                                   .last_busy = -JB_INFINITY,
                                   .wake = JB_INFINITY};
        for (struct jb_seat *seat = clock->seats; seat < clock->seats + clock->seat_count; seat++) {
            seat->task = JB_NO_TASK;
            meet(rehearsal, seat->first, 0);
        }
    }
}

struct jb_outcome jb_rehearse(struct jb_rehearsal *rehearsal, struct jb_tuning tuning)
{
    reset(rehearsal, tuning);
    while (rehearsal->events.count > 0) {
        struct jb_keyed event = jb_heap_pop(&rehearsal->events);
        uint32_t index = event.item & ((1U << KIND_SHIFT) - 1);
        rehearsal->now = event.key;
        if (event.item >> KIND_SHIFT == CLOCK_WAKES)
            wake(rehearsal, &rehearsal->clocks[index]);
        else if (event.item >> KIND_SHIFT == TASK_ARRIVES)
            arrive(rehearsal, index);
        else
            choose(rehearsal, &rehearsal->clocks[index]);
    }
    return jb_outcome_of((struct jb_target){.idle_watts = rehearsal->script.machine->idle_watts},
                         rehearsal->makespan, rehearsal->joules);
}
