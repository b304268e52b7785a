/* Prepares a run, brackets it with the hardware, and tells the caller how it went. */
#include "runtime/dispatch/carrier.h"
#include "runtime/report/report.h"
#include "runtime/runtime.h"

#include <math.h>
#include <stdio.h>

static const char uncalibrated_joules[] =
    "the budget is in joules, but the machine model is not calibrated for this host; the model's "
    "joules are not the host's, so give the budget as a share or run `joulebound calibrate`";

static int prepare(struct jb_call *call, jb_runtime *runtime, const jb_plan *plan,
                   bool wants_report)
{
    struct jb_program *program;
    int status = jb_program_cache_get(&runtime->cache, &program, plan);
    if (status)
        return status;
    if (program->lane_count > (uint32_t)runtime->pool.count)
        return jb_fail(JB_ERROR_INVALID,
                       "the plan uses %u cores, but the runtime has %d; plan with "
                       "jb_runtime_machine()",
                       program->lane_count, runtime->pool.count);

    /* Emulated times, and those of workers that share cores, say nothing of a task. */
    call->is_lesson =
        runtime->dvfs != JB_DVFS_EMULATE && !jb_pool_is_crowded(&runtime->pool) &&
        jb_lesson_is_due(&runtime->timetable, plan->graph, runtime->cache.is_latest_new);
    wants_report = wants_report || call->is_lesson;

    struct jb_run *run = &call->run;
    *run = (struct jb_run){.program = program,
                           .pool = &runtime->pool,
                           .progress = runtime->progress,
                           .dvfs = runtime->dvfs,
                           .options = call->options,
                           .pacer = runtime->pacer,
                           .sentinel = &runtime->sentinel};
    if (wants_report)
        status = jb_report_allocate(&call->report, program, &runtime->pool, run->dvfs);
    if (call->report)
        jb_report_lend(call->report, run);
    if (status == 0)
        status = jb_run_equip(run, &call->arena);
    if (status) {
        jb_report_free(call->report);
        call->report = NULL;
    }
    return status;
}

static void note_doubts(jb_report *report, const jb_runtime *runtime)
{
    if (runtime->unheld[0])
        jb_report_add_note(report, "%s", runtime->unheld);
    if (runtime->cpufreq && jb_cpufreq_unseen(runtime->cpufreq))
        jb_report_add_note(report, "%s", jb_cpufreq_unseen(runtime->cpufreq));
    report->has_false_speeds = runtime->cpufreq && jb_cpufreq_was_disobeyed(runtime->cpufreq);
    if (report->has_false_speeds)
        jb_report_add_note(report, "the cores did not keep to the speeds that were set, so no "
                                   "saving is known, and only a measured figure can meet a goal");
}

static void execute(struct jb_call *call, jb_runtime *runtime)
{
    const jb_plan *plan = call->run.program->plan;
    if (runtime->cpufreq) {
        bool is_foreign = !jb_cpufreq_begin(runtime->cpufreq, plan->machine) &&
                          plan->machine->level_count > 0 &&
                          plan->machine->origin != JB_MACHINE_DEFAULT;
        call->uses_shares = is_foreign && !runtime->told_of_shares;
        runtime->told_of_shares |= is_foreign;
        jb_cpufreq_record(runtime->cpufreq, call->run.record, call->run.program->lane_count);
    }
    struct jb_measurement measurement;
    bool is_metered = !call->options.no_report || jb_run_goes_by_meter(&call->run);
    jb_measurement_begin(&measurement, is_metered ? runtime->meter : NULL);
    jb_run_execute(&call->run, &measurement);
    jb_measurement_end(&measurement);
    if (runtime->cpufreq) {
        jb_cpufreq_end(runtime->cpufreq);
        const char *fault = jb_cpufreq_fault(runtime->cpufreq);
        snprintf(call->fault, sizeof call->fault, "%s", fault ? fault : "");
    }
    if (call->report) {
        jb_report_conclude(call->report, &call->run, &measurement);
        note_doubts(call->report, runtime);
    }
    jb_run_release(&call->run);
}

static void warn(const struct jb_call *call, jb_runtime *runtime, const jb_plan *plan)
{
    if (call->uses_shares)
        jb_runtime_log(runtime, JB_LOG_INFO,
                       "the model's frequencies are not this host's, so its speeds are taken as "
                       "shares of the host's top frequency");
    if (call->fault[0]) {
        jb_runtime_log(runtime, JB_LOG_WARNING, "%s", call->fault);
        if (call->report)
            jb_report_add_note(call->report, "%s", call->fault);
    }
    if (!isnan(plan->budget) && !plan->goal_is_a_share && plan->machine->origin != JB_MACHINE_OWN) {
        if (!atomic_exchange(&runtime->warned_of_joules, true))
            jb_runtime_log(runtime, JB_LOG_WARNING, "%s", uncalibrated_joules);
        if (call->report)
            jb_report_add_note(call->report, "%s", uncalibrated_joules);
    }
}

/* Times that a failure to set the clocks or a stop of the process has bent are not learned. */
static void learn(struct jb_call *call, jb_runtime *runtime, bool saves)
{
    if (call->is_lesson && !call->fault[0] && call->report->suspensions.count == 0 &&
        jb_lesson_learn(runtime->costs, call->report))
        jb_runtime_log(runtime, JB_LOG_WARNING, "this run taught nothing: %s", jb_last_error());
    if (saves)
        jb_runtime_save_costs(runtime);
    if (call->options.no_report) {
        jb_report_free(call->report);
        call->report = NULL;
    }
}

int jb_call_perform(struct jb_call *call)
{
    jb_runtime *runtime = call->runtime;
    bool saves = false;
    int status = prepare(call, runtime, call->plan, !call->options.no_report);
    if (status == 0) {
        jb_queue_begin_run(&runtime->queue, call);
        execute(call, runtime);
        saves = jb_timetable_count_run(&runtime->timetable, call->run.end - call->run.start,
                                       call->is_lesson);
    }
    jb_queue_pass_turn(&runtime->queue, call);
    if (status == 0) {
        learn(call, runtime, saves);
        warn(call, runtime, call->plan);
        status = jb_run_status(&call->run, call->plan);
        if (call->report)
            jb_report_set_status(call->report, status);
    }
    jb_arena_free(&call->arena);
    return status;
}
