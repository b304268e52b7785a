#include "runtime/report/report.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

int jb_report_allocate(jb_report **report, struct jb_program *program, const struct jb_pool *pool,
                       jb_dvfs dvfs)
{
    *report = NULL;
    jb_report *made = calloc(1, sizeof *made);
    if (!made)
        return jb_out_of_memory();
    made->program = jb_program_retain(program);
    made->dvfs = dvfs;
    made->trace = jb_trace_take(program);
    if (!made->trace) {
        jb_report_free(made);
        return jb_out_of_memory();
    }
    made->spans = made->trace->spans;
    made->charged_spans = dvfs == JB_DVFS_EMULATE
                              ? JB_ARRAY(&made->arena, struct jb_span, program->step_count)
                              : made->spans;
    made->results = made->trace->results;
    made->is_lost = made->trace->is_lost;
    made->moves = made->trace->moves;
    if (dvfs != JB_DVFS_OFF)
        made->shifts = jb_shifts_new(&made->arena, program->lane_count);
    made->cpus = JB_ARRAY(&made->arena, int, program->lane_count);
    made->full_speed_makespan = JB_ARRAY(&made->arena, _Atomic double, 1);
    if (made->arena.failed) {
        jb_report_free(made);
        return jb_out_of_memory();
    }
    *made->full_speed_makespan = (double)NAN;
    for (uint32_t lane = 0; lane < program->lane_count; lane++)
        made->cpus[lane] =
            pool ? pool->topology->cores[jb_pool_core(pool, (int)lane)].cpu : (int)lane;
    *report = made;
    return 0;
}

void jb_report_lend(jb_report *report, struct jb_run *run)
{
    run->spans = report->spans;
    run->ideal_spans = run->dvfs == JB_DVFS_EMULATE ? report->charged_spans : NULL;
    run->results = report->results;
    run->is_lost = run->options.on_failure == JB_ON_FAILURE_STOP ? NULL : report->is_lost;
    run->moves = report->moves;
    *(run->dvfs == JB_DVFS_CPUFREQ ? &run->record : &run->shifts) = report->shifts;
    run->kept_shifts = report->shifts;
    run->sleep_seconds = run->dvfs == JB_DVFS_EMULATE ? NULL : report->trace->sleep_seconds;
    run->suspensions = &report->suspensions;
}

void jb_report_free(jb_report *report)
{
    if (!report)
        return;
    jb_shifts_clear(report->shifts);
    free(report->suspensions.items);
    jb_trace_give_back(report->program, report->trace);
    jb_program_free(report->program);
    jb_arena_free(&report->arena);
    free(report);
}

void jb_report_add_note(jb_report *report, const char *format, ...)
{
    if (report->note_count == JB_MAX_REPORT_NOTES)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(report->notes[report->note_count++], JB_REPORT_NOTE_SIZE, format, arguments);
    va_end(arguments);
}

const char *jb_report_note(const jb_report *report, size_t index)
{
    return report && index < report->note_count ? report->notes[index] : NULL;
}

const jb_plan *jb_report_plan(const jb_report *report)
{
    return report ? report->program->plan : NULL;
}

jb_dvfs jb_report_dvfs(const jb_report *report)
{
    return report ? report->dvfs : JB_DVFS_OFF;
}

double jb_report_seconds(const jb_report *report)
{
    return report ? report->seconds : (double)NAN;
}

double jb_report_suspended_seconds(const jb_report *report)
{
    return report ? report->suspended_seconds : (double)NAN;
}

double jb_report_joules(const jb_report *report)
{
    return report && report->meter_counts ? report->measured_joules
                                          : jb_report_modelled_joules(report);
}

const char *jb_report_energy_source(const jb_report *report)
{
    return report && report->meter_counts ? report->meter : "model";
}

double jb_report_modelled_joules(const jb_report *report)
{
    return report ? report->modelled_joules : (double)NAN;
}

double jb_report_measured_joules(const jb_report *report)
{
    return report ? report->measured_joules : (double)NAN;
}

const char *jb_report_meter(const jb_report *report)
{
    return report ? report->meter : NULL;
}

const char *jb_report_meter_coverage(const jb_report *report)
{
    return report && report->meter ? report->coverage : NULL;
}

double jb_report_platform_joules(const jb_report *report)
{
    return report ? report->platform_joules : (double)NAN;
}

jb_task jb_report_failed_task(const jb_report *report)
{
    return report ? report->failed_task : JB_NO_TASK;
}

int jb_report_task_result(const jb_report *report, jb_task task)
{
    return report && task < report->program->plan->graph->task_count ? report->results[task] : 0;
}

void jb_report_set_status(jb_report *report, int status)
{
    report->status = status;
    snprintf(report->cause, sizeof report->cause, "%s", status ? jb_last_error() : "");
}

int jb_report_status(const jb_report *report)
{
    return report ? report->status : 0;
}

const char *jb_report_cause(const jb_report *report)
{
    return report && report->status ? report->cause : NULL;
}

jb_task_outcome jb_report_task_outcome(const jb_report *report, jb_task task)
{
    if (jb_report_task_result(report, task))
        return JB_OUTCOME_FAILED;
    if (jb_report_segment_count(report, task) > 0)
        return JB_OUTCOME_DONE;
    bool is_known = report && task < report->program->plan->graph->task_count;
    return is_known && report->is_lost[task] ? JB_OUTCOME_SKIPPED : JB_OUTCOME_NOT_RUN;
}

bool jb_report_was_steered(const jb_report *report)
{
    return report && report->was_steered;
}

size_t jb_report_moved_task_count(const jb_report *report)
{
    size_t count = 0;
    for (uint32_t step = 0; report && step < report->program->step_count; step++)
        count +=
            report->spans[step].end > 0 && jb_lane_taken(report->program, report->moves, step) !=
                                               report->program->stays[step].lane;
    return count;
}
