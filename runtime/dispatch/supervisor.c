#include "runtime/dispatch/supervisor.h"

#include "runtime/clock.h"
#include "runtime/control/controller.h"
#include "runtime/dispatch/crew.h"
#include "runtime/dispatch/stop_detector.h"
#include "runtime/dispatch/usage.h"
#include "runtime/speeds/pacer.h"

/* So that a worker beside the supervisor gets on, however slowly clocks are set. */
static const double least_rest_per_look = 3;

/* How far the supervisor has followed a worker's trail. */
struct cursor {
    unsigned events;
    unsigned seen_events;
    uint32_t step;
};

struct supervisor {
    struct jb_run *run;
    struct jb_measurement *measurement;
    struct jb_stop_detector detector;
    double first_cpu_seconds;
    struct jb_meter_reading metered; /* as of the detector's latest look */
    struct jb_controller controller; /* if the run has a trail */
    uint32_t *positions;
    struct cursor *cursors;
    struct jb_arena arena;
};

/* Put off until the first look, so that a short run does not pay for it. */
static int set_up(struct supervisor *supervisor)
{
    struct jb_run *run = supervisor->run;
    supervisor->positions = JB_ARRAY(&supervisor->arena, uint32_t, run->program->lane_count);
    supervisor->cursors = JB_ARRAY(&supervisor->arena, struct cursor, run->program->lane_count);
    if (supervisor->arena.failed)
        return jb_out_of_memory();
    if (!run->trail)
        return 0;
    int status = jb_program_need_outline(run->program);
    if (status)
        return status;
    const struct jb_meter *meter = supervisor->measurement->meter;
    return jb_controller_init(
        &supervisor->controller, run->program,
        (struct jb_control_terms){.shifts = run->options.open_loop ? NULL : run->shifts,
                                  .record = run->record,
                                  .suspensions = run->suspensions,
                                  .is_at_top_speed = run->dvfs == JB_DVFS_OFF,
                                  .is_emulated = run->dvfs == JB_DVFS_EMULATE,
                                  .meter_lag = meter ? jb_meter_lag(meter) : 0,
                                  .start = run->start});
}

/* Starts and finishes take turns. A step that was skipped has no times. */
static void follow(struct supervisor *supervisor, uint32_t lane, double now)
{
    const struct jb_run *run = supervisor->run;
    const struct jb_span *spans = run->ideal_spans ? run->ideal_spans : run->spans;
    struct jb_progress *progress = &run->progress[lane];
    struct cursor *cursor = &supervisor->cursors[lane];
    for (; cursor->events < cursor->seen_events; cursor->events++) {
        if (cursor->events % 2 == 0) {
            cursor->step = cursor->events == 0 ? progress->first_step : run->trail[cursor->step];
            double start = spans[cursor->step].start;
            jb_controller_note_start(&supervisor->controller, lane, cursor->step,
                                     start > 0 ? start : now);
        } else {
            bool is_telling =
                spans[cursor->step].end > 0 && !run->program->steps[cursor->step].preempted &&
                !(run->is_lost && run->is_lost[run->program->stays[cursor->step].task]);
            jb_ledger_finish(&supervisor->controller.ledger, lane, spans[cursor->step].end,
                             is_telling);
        }
    }
}

static struct jb_reading take_reading(const struct supervisor *supervisor)
{
    const struct jb_run *run = supervisor->run;
    struct jb_reading reading = {.joules = NAN, .is_rebalancing = run->crew != NULL};
    if (supervisor->measurement->meter && jb_run_goes_by_meter(run))
        reading.doubts_meter = !jb_measurement_read(supervisor->measurement, &reading.joules);
    /* With no core to spare, this thread's time is in the tasks' own. */
    if (run->dvfs == JB_DVFS_CPUFREQ && (int)run->program->lane_count < run->pool->count)
        reading.own_seconds = supervisor->detector.own_cpu_seconds - supervisor->first_cpu_seconds;
    reading.time = jb_now();
    return reading;
}

/* Returns whether there was one. An emulated run has its own way with lost time. */
static bool look_for_stop(struct supervisor *supervisor, double waited)
{
    struct jb_run *run = supervisor->run;
    struct jb_span stop;
    bool was_stopped = jb_stop_detect(&supervisor->detector, waited, &stop);
    if (was_stopped && run->dvfs != JB_DVFS_EMULATE && jb_suspensions_add(run->suspensions, stop))
        jb_measurement_leave_out(supervisor->measurement, supervisor->metered,
                                 stop.end - stop.start);
    supervisor->metered = jb_measurement_so_far(supervisor->measurement);
    if (run->pacer)
        jb_pacer_resume(run->pacer);
    return was_stopped;
}

/* The controller must hear of a stop before it hears of any later time. */
static struct jb_reading observe(struct supervisor *supervisor)
{
    const struct jb_run *run = supervisor->run;
    struct jb_reading reading;
    do {
        for (uint32_t lane = 0; lane < run->program->lane_count; lane++)
            supervisor->cursors[lane].seen_events =
                atomic_load_explicit(&run->progress[lane].events, memory_order_acquire);
        reading = take_reading(supervisor);
    } while (jb_stop_is_possible(&supervisor->detector, reading.time) &&
             look_for_stop(supervisor, 0));
    return reading;
}

static int control(struct supervisor *supervisor)
{
    struct jb_run *run = supervisor->run;
    struct jb_controller *controller = &supervisor->controller;
    struct jb_reading reading = observe(supervisor);
    for (uint32_t lane = 0; lane < run->program->lane_count; lane++)
        follow(supervisor, lane, reading.time);
    int status = jb_controller_act(controller, reading);
    if (controller->will_miss && run->options.on_miss == JB_ON_MISS_STOP)
        jb_run_stop(run, JB_ERROR_MISSED);
    if (!controller->is_steering)
        return status;
    if (!(jb_run_alerts(run) & JB_ALERT_STEERED))
        jb_run_alert(run, JB_ALERT_STEERED);
    if (run->pacer)
        jb_pacer_apply_shifts(run->pacer, controller->speeds, run->program->lane_count);
    else if (controller->has_shifted)
        jb_run_spread_news(run);
    return status;
}

static bool may_rebalance(const struct jb_run *run)
{
    return !run->options.no_rebalancing && run->program->lane_count > 1 && !run->crew;
}

/* An emulated lane is often late only to wake, so there a task must really have overrun. */
static bool is_adrift(struct supervisor *supervisor)
{
    const struct jb_run *run = supervisor->run;
    if (run->dvfs == JB_DVFS_EMULATE && !supervisor->controller.has_strayed)
        return false;
    for (uint32_t lane = 0; lane < run->program->lane_count; lane++)
        supervisor->positions[lane] =
            atomic_load_explicit(&run->progress[lane].position, memory_order_relaxed);
    return jb_lanes_are_adrift(run->program, supervisor->positions, jb_run_seconds(run, jb_now()));
}

static int look(struct supervisor *supervisor, double *next_time)
{
    struct jb_run *run = supervisor->run;
    int status = supervisor->positions ? 0 : set_up(supervisor);
    double effort = jb_usage_read().cpu_seconds;
    if (status == 0 && may_rebalance(run) && is_adrift(supervisor))
        status = jb_crew_form(run);
    if (status == 0 && run->trail)
        status = control(supervisor);
    double now = jb_now();
    effort = jb_usage_read().cpu_seconds - effort;
    *next_time = run->trail
                     ? jb_max(supervisor->controller.next_time, now + least_rest_per_look * effort)
                     : now + jb_control_idle_seconds(jb_run_seconds(run, now));
    return status;
}

/* Returns true if the workers have ended. That may be before `time`, and so may the return. */
static bool wait_until(struct supervisor *supervisor, double time)
{
    struct jb_run *run = supervisor->run;
    double now = jb_now();
    if (jb_stop_is_possible(&supervisor->detector, now))
        look_for_stop(supervisor, 0);
    time = jb_min(time, now + jb_stop_detector_period(now - run->start));
    bool has_ended = jb_pool_wait_until(run->pool, time);
    if (!has_ended || jb_stop_is_possible(&supervisor->detector, jb_now()))
        look_for_stop(supervisor, jb_max(0, time - now));
    return has_ended;
}

static bool has_work(const struct jb_run *run)
{
    return (run->trail || may_rebalance(run)) && !run->lost_control && !jb_run_is_stopped(run);
}

/* Returns the time of the next look. */
static double start_run(struct supervisor *supervisor)
{
    struct jb_run *run = supervisor->run;
    supervisor->detector = jb_stop_detector_read(run->sentinel);
    supervisor->first_cpu_seconds = supervisor->detector.own_cpu_seconds;
    supervisor->metered = jb_measurement_so_far(supervisor->measurement);
    run->start = jb_now();
    if (run->counts_ticks)
        run->first_mark = jb_tick_mark();
    double time = run->start + jb_control_first_seconds(run->program);
    if (run->shifts && !run->options.open_loop && jb_control_steers_from_start(run->program)) {
        run->lost_control = set_up(supervisor) != 0 || control(supervisor) != 0;
        time = supervisor->controller.next_time;
    }
    jb_pool_give(run->pool, (int)run->program->lane_count, jb_worker_take_part, run);
    return time;
}

void jb_supervise(struct jb_run *run, struct jb_measurement *measurement)
{
    struct supervisor supervisor = {.run = run, .measurement = measurement};
    if (run->record)
        jb_shifts_join_as_guest();
    double time = start_run(&supervisor);
    while (!wait_until(&supervisor, has_work(run) ? time : JB_INFINITY))
        if (has_work(run) && jb_now() >= time)
            run->lost_control = look(&supervisor, &time) != 0;
    if (run->record)
        jb_shifts_leave();
    jb_controller_free(&supervisor.controller);
    jb_arena_free(&supervisor.arena);
}
