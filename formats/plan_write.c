#include "formats/certificate_json.h"
#include "formats/documents.h"
#include "formats/writers.h"
#include "solver/model/plan.h"

#include <joulebound/files.h>

void jb_segment_write(struct jb_json_writer *writer, const jb_segment *segment)
{
    jb_json_number(writer, "core", segment->core);
    jb_json_number(writer, "start", segment->start);
    jb_json_number(writer, "end", segment->end);
    jb_json_number(writer, "speed", segment->speed);
    jb_json_nonzero(writer, "mhz", segment->mhz);
}

static void write_figures(struct jb_json_writer *writer, const jb_plan *plan)
{
    jb_json_string(writer, "algorithm", jb_algorithm_name(plan->algorithm));
    jb_json_string(writer, "objective", jb_objective_words[plan->objective]);
    jb_json_number(writer, "cores", plan->cores);
    jb_json_number(writer, "makespan", plan->makespan);
    jb_json_number(writer, "energy", plan->energy);
    jb_json_number(writer, "budget", plan->budget);
    jb_json_finite(writer, "deadline", plan->deadline);
    jb_json_bool(writer, "meets_goal", plan->meets_goal);
    jb_json_bool(writer, "goal_is_a_share", plan->goal_is_a_share);
    jb_json_finite(writer, "full_speed_makespan", plan->full_speed_makespan);
    jb_json_finite(writer, "full_speed_energy", plan->full_speed_energy);
    jb_json_number(writer, "lower_bound", plan->lower_bound);
    jb_json_finite(writer, "energy_lower_bound", plan->energy_lower_bound);
    jb_json_number(writer, "guarantee", plan->guarantee);
    jb_json_number(writer, "gap", plan->gap);
}

void jb_remarks_write(struct jb_json_writer *writer, const jb_plan *plan)
{
    jb_json_begin_array(writer, "bound_assumes", JB_JSON_INLINE);
    for (unsigned bit = 0; jb_assumption_words[bit]; bit++)
        if (plan->bound_assumes & 1U << bit)
            jb_json_string(writer, NULL, jb_assumption_words[bit]);
    jb_json_end(writer);
    jb_json_begin_array(writer, "notes", JB_JSON_LINES);
    for (size_t k = 0; k < plan->note_count; k++)
        jb_json_string(writer, NULL, plan->notes[k]);
    jb_json_end(writer);
}

struct named_plan {
    const jb_plan *plan;
    const struct jb_task_ids *ids;
};

static void write_task(struct jb_json_writer *writer, const void *subject, jb_task task)
{
    const struct named_plan *named = subject;
    const jb_plan *plan = named->plan;
    jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
    jb_json_string(writer, "id", jb_task_ids_text(named->ids, task));
    jb_json_begin_array(writer, "segments", JB_JSON_INLINE);
    for (uint32_t k = plan->first_segment[task]; k < plan->first_segment[task + 1]; k++) {
        jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
        jb_segment_write(writer, &plan->segments[k]);
        jb_json_end(writer);
    }
    jb_json_end(writer);
    jb_json_end(writer);
}

int jb_plan_write(struct jb_json_writer *writer, const char *key, const jb_plan *plan,
                  const struct jb_task_ids *ids)
{
    int status = jb_graph_check_savable(plan->graph);
    if (status)
        return status;
    jb_json_begin_document(writer, key, JB_PLAN_FORMAT, JB_FORMAT_VERSION);
    write_figures(writer, plan);
    jb_remarks_write(writer, plan);
    jb_machine_write(writer, "machine", plan->machine);
    status = jb_graph_write(writer, "graph", plan->graph, ids);
    jb_json_begin_array(writer, "tasks", JB_JSON_LINES);
    jb_json_items(writer, plan->graph->task_count, write_task, &(struct named_plan){plan, ids});
    jb_json_end(writer);
    jb_certificates_write(writer, "certificate", plan);
    jb_json_end(writer);
    return status;
}

static int write_file(struct jb_json_writer *writer, const void *plan)
{
    struct jb_task_ids ids;
    int status = jb_task_ids_make(&ids, jb_plan_graph(plan));
    if (status == 0)
        status = jb_plan_write(writer, NULL, plan, &ids);
    jb_task_ids_free(&ids);
    return status;
}

int jb_plan_save(const jb_plan *plan, const char *path)
{
    if (!plan || !path)
        return jb_fail(JB_ERROR_INVALID, "jb_plan_save: an argument is NULL");
    return jb_json_save(path, write_file, plan);
}
