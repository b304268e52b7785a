#include "runtime/dispatch/run.h"

#include "runtime/clock.h"
#include "runtime/control/controller.h"
#include "runtime/dispatch/crew.h"
#include "runtime/dispatch/supervisor.h"
#include "runtime/speeds/pacer.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool may_steer(const struct jb_run *run)
{
    return run->dvfs != JB_DVFS_OFF && !run->options.open_loop;
}

/* Under emulate the controller also tells whether the lanes have really drifted. */
static bool needs_controller(const struct jb_run *run)
{
    const jb_plan *plan = run->program->plan;
    bool has_goal = !isnan(plan->budget) || !isnan(plan->deadline);
    return may_steer(run) || run->dvfs == JB_DVFS_EMULATE ||
           (has_goal && run->options.on_miss == JB_ON_MISS_STOP);
}

bool jb_run_goes_by_meter(const struct jb_run *run)
{
    const jb_plan *plan = run->program->plan;
    return needs_controller(run) && !isnan(plan->budget) && run->dvfs != JB_DVFS_EMULATE &&
           plan->machine->origin == JB_MACHINE_OWN && jb_plan_relative_goal(plan) == 0;
}

int jb_run_equip(struct jb_run *run, struct jb_arena *arena)
{
    const struct jb_program *program = run->program;
    run->left_plan_at = run->stopped_at = INFINITY;
    if (!run->suspensions)
        run->suspensions = &run->own_suspensions;
    run->carriers = JB_ARRAY(arena, struct jb_carrier, program->carrier_count);
    if (needs_controller(run))
        run->trail = JB_ARRAY(arena, uint32_t, program->step_count);
    if (run->trail && !run->spans)
        run->spans = JB_ARRAY(arena, struct jb_span, program->step_count);
    if (run->dvfs == JB_DVFS_EMULATE && !run->ideal_spans) {
        run->ideal_spans = JB_ARRAY(arena, struct jb_span, program->step_count);
        run->moves = JB_ARRAY(arena, uint32_t, program->step_count);
    }
    if (may_steer(run) && !run->shifts)
        run->shifts = jb_shifts_new(arena, program->lane_count);
    if (run->dvfs == JB_DVFS_CPUFREQ && run->spans && !run->record)
        run->record = jb_shifts_new(arena, program->lane_count);
    if (run->options.on_failure == JB_ON_FAILURE_SKIP_DESCENDANTS && !run->is_lost)
        run->is_lost = JB_ARRAY(arena, bool, program->plan->graph->task_count);
    if (!run->options.no_rebalancing && program->lane_count > 1 && !jb_crew_can_impose_barrier())
        run->alerts = JB_ALERT_UNFENCED;
    /* The controller needs real times while the run lasts. */
    run->counts_ticks =
        run->spans && !run->trail && run->dvfs == JB_DVFS_OFF && jb_ticks_suit(program);
    if (arena->failed)
        return jb_out_of_memory();
    bool needs_outline = (run->record && program->has_own_curves) ||
                         (may_steer(run) && jb_control_steers_from_start(program));
    return needs_outline ? jb_program_need_outline(run->program) : 0;
}

void jb_run_execute(struct jb_run *run, struct jb_measurement *measurement)
{
    const struct jb_program *program = run->program;
    run->failed_task = JB_NO_TASK;
    for (uint32_t lane = 0; lane < program->lane_count; lane++)
        jb_progress_reset(&run->progress[lane], program->first_step[lane]);
    if (run->pacer)
        jb_pacer_follow(run->pacer, program->plan, run->shifts);

    jb_supervise(run, measurement);
    jb_carriers_finish(run);
    run->end = jb_now();
    jb_crew_free(run->crew);
    run->crew = NULL;
}

void jb_run_release(struct jb_run *run)
{
    if (run->shifts != run->kept_shifts)
        jb_shifts_clear(run->shifts);
    if (run->record != run->kept_shifts)
        jb_shifts_clear(run->record);
    free(run->own_suspensions.items);
}

void jb_run_spread_news(struct jb_run *run)
{
    atomic_fetch_add(&run->news, 1);
    jb_futex_wake(&run->news);
}

unsigned jb_run_alert(struct jb_run *run, enum jb_alert alert)
{
    if (alert != JB_ALERT_STOP && (alert == JB_ALERT_REBALANCING || isinf(run->left_plan_at)))
        run->left_plan_at = jb_now();
    unsigned before = atomic_fetch_or(&run->alerts, alert);
    jb_run_spread_news(run);
    for (uint32_t lane = 0; lane < run->program->lane_count; lane++)
        jb_progress_wake(&run->progress[lane]);
    return before;
}

/* Every caller sets the alert, so that it is there by the time that any of them returns. */
bool jb_run_stop(struct jb_run *run, jb_status reason)
{
    atomic_compare_exchange_strong(&run->stopped_at, &(double){INFINITY}, jb_now());
    bool is_first =
        atomic_compare_exchange_strong(&run->stopped, &(unsigned){0}, (unsigned)-reason);
    jb_run_alert(run, JB_ALERT_STOP);
    return is_first;
}

void jb_run_fail(struct jb_run *run, jb_task task, int result)
{
    if (run->results)
        run->results[task] = result;
    if (run->is_lost)
        run->is_lost[task] = true;
    if (!(atomic_fetch_or(&run->alerts, JB_ALERT_FAILURE) & JB_ALERT_FAILURE)) {
        run->failed_task = task;
        run->failed_result = result;
        memcpy(run->failed_cause, jb_task_cause(), JB_CAUSE_SIZE);
    }
    *jb_task_cause() = '\0';
    if (!run->is_lost)
        jb_run_stop(run, JB_ERROR_TASK);
}

int jb_fail_for_miss(void)
{
    return jb_fail(JB_ERROR_MISSED, "the run stopped, because its goal could not be kept");
}

int jb_run_status(const struct jb_run *run, const jb_plan *plan)
{
    int reason = -(int)atomic_load(&run->stopped);
    if (reason == JB_ERROR_CANCELLED)
        return jb_fail(JB_ERROR_CANCELLED, "the run was cancelled");
    if (reason == JB_ERROR_MISSED)
        return jb_fail_for_miss();
    if (run->failed_task == JB_NO_TASK)
        return 0;
    return jb_fail(JB_ERROR_TASK, "task \"%s\" failed: it returned %d%s%s",
                   JB_TASK_ID(plan->graph, run->failed_task), run->failed_result,
                   run->failed_cause[0] ? ": " : "", run->failed_cause);
}
