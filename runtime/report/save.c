/* Writes a joulebound-run file. */
#include "formats/documents.h"
#include "formats/writers.h"
#include "runtime/report/report.h"

#include <math.h>

static void write_task(struct jb_json_writer *writer, const jb_report *report, jb_task task,
                       const char *id)
{
    jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
    jb_json_string(writer, "id", id);
    jb_task_outcome outcome = jb_report_task_outcome(report, task);
    if (outcome != JB_OUTCOME_DONE)
        jb_json_string(writer, "outcome", jb_outcome_words[outcome]);
    jb_json_nonzero(writer, "result", jb_report_task_result(report, task));
    jb_json_number(writer, "apportioned_energy", jb_report_task_apportioned_joules(report, task));
    jb_json_begin_array(writer, "segments", JB_JSON_INLINE);
    size_t count = jb_report_segment_count(report, task);
    jb_segment segment;
    int cpu;
    for (size_t k = 0; k < count && jb_report_segment(report, task, k, &segment, &cpu) == 0; k++) {
        jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
        jb_segment_write(writer, &segment);
        jb_json_number(writer, "cpu", cpu);
        jb_json_end(writer);
    }
    jb_json_end(writer);
    jb_json_end(writer);
}

static void write_figures(struct jb_json_writer *writer, const jb_report *report)
{
    const jb_plan *plan = report->program->plan;
    jb_json_string(writer, "dvfs", jb_dvfs_name(report->dvfs));
    jb_json_number(writer, "makespan", report->seconds);
    jb_json_number(writer, "energy", jb_report_joules(report));
    jb_json_string(writer, "energy_source", jb_report_energy_source(report));
    jb_json_number(writer, "modelled_energy", report->modelled_joules);
    if (report->meter) {
        jb_json_number(writer, "measured_energy", report->measured_joules);
        jb_json_string(writer, "meter", report->meter);
        jb_json_string(writer, "meter_covers", report->coverage);
        jb_json_finite(writer, "measured_platform_energy", report->platform_joules);
    }
    jb_json_number(writer, "apportioned_idle_energy", jb_report_idle_apportioned_joules(report));
    jb_json_finite(writer, "full_speed_makespan", jb_report_full_speed_seconds(report));
    jb_json_finite(writer, "full_speed_energy", jb_report_full_speed_joules(report));
    jb_json_nonzero(writer, "suspended_seconds", report->suspended_seconds);
    jb_json_number(writer, "budget", jb_report_budget(report));
    if (isnan(plan->deadline) || !isnan(plan->budget))
        jb_json_bool(writer, "budget_met", jb_report_budget_met(report));
    if (!isnan(plan->deadline)) {
        jb_json_number(writer, "deadline", jb_report_deadline(report));
        jb_json_bool(writer, "deadline_met", jb_report_deadline_met(report));
    }
    jb_json_bool(writer, "steered", report->was_steered);
    jb_json_number(writer, "moved_tasks", (double)jb_report_moved_task_count(report));
    if (report->status)
        jb_json_string(writer, "cause", report->cause);
    jb_json_begin_array(writer, "notes", JB_JSON_LINES);
    for (size_t k = 0; k < report->note_count; k++)
        jb_json_string(writer, NULL, report->notes[k]);
    jb_json_end(writer);
}

static int write_document(struct jb_json_writer *writer, const jb_report *report,
                          const struct jb_task_ids *ids)
{
    const jb_plan *plan = report->program->plan;
    jb_json_begin_document(writer, NULL, JB_RUN_FORMAT, JB_FORMAT_VERSION);
    write_figures(writer, report);
    if (report->failed_task != JB_NO_TASK)
        jb_json_string(writer, "failed_task", jb_task_ids_text(ids, report->failed_task));
    jb_json_begin_array(writer, "tasks", JB_JSON_LINES);
    for (jb_task j = 0; j < plan->graph->task_count; j++)
        write_task(writer, report, j, jb_task_ids_text(ids, j));
    jb_json_end(writer);
    int status = jb_plan_write(writer, "plan", plan, ids);
    jb_json_end(writer);
    return status;
}

static int write_run(struct jb_json_writer *writer, const void *report)
{
    struct jb_task_ids ids;
    int status = jb_task_ids_make(&ids, jb_report_plan(report)->graph);
    if (status == 0)
        status = write_document(writer, report, &ids);
    jb_task_ids_free(&ids);
    return status;
}

int jb_report_save(const jb_report *report, const char *path)
{
    if (!report || !path)
        return jb_fail(JB_ERROR_INVALID, "jb_report_save: an argument is NULL");
    int status = jb_graph_check_savable(report->program->plan->graph);
    return status ? status : jb_json_save(path, write_run, report);
}
