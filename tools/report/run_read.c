/* Reads a joulebound-run file. */
#include "formats/documents.h"
#include "formats/plan_draft.h"
#include "formats/readers.h"
#include "formats/task_ids.h"
#include "tools/report/sheet.h"

#include <math.h>
#include <stdlib.h>

struct entry {
    struct run_draft *draft;
    uint32_t id;
    int outcome; /* a jb_task_outcome, or -1 where none is stated */
    int result;
    double joules;
    size_t first_bar;
    size_t end_bar;
};

struct run_draft {
    struct run_figures figures;
    double seconds;
    double idle_joules;
    double budget, deadline;
    bool budget_met;
    bool deadline_met;
    struct jb_plan_draft plan;
    struct jb_names ids;         /* of the entries, in their order */
    struct jb_json_list entries; /* struct entry */
    struct jb_json_list bars;    /* struct bar */
};

static void read_bar(struct jb_json_reader *reader, void *bars)
{
    static const struct jb_json_field fields[] = {
        {"core", jb_json_read_integer, offsetof(struct bar, at.core), JB_JSON_REQUIRED},
        {"start", jb_json_read_number, offsetof(struct bar, at.start), JB_JSON_REQUIRED},
        {"end", jb_json_read_number, offsetof(struct bar, at.end), JB_JSON_REQUIRED},
        {"speed", jb_json_read_number, offsetof(struct bar, at.speed), JB_JSON_REQUIRED},
        {"mhz", jb_json_read_figure, offsetof(struct bar, at.mhz), JB_JSON_OPTIONAL},
        {"cpu", jb_json_read_integer, offsetof(struct bar, cpu), JB_JSON_OPTIONAL},
        {0}};
    struct bar bar = {.cpu = -1};
    jb_json_read_object(reader, fields, &bar);
    if (isnan(bar.at.mhz))
        bar.at.mhz = 0;
    jb_json_append(reader, bars, &bar, sizeof bar);
}

static void read_bars(struct jb_json_reader *reader, void *target)
{
    struct entry *entry = target;
    jb_json_read_array(reader, read_bar, &entry->draft->bars);
}

static void read_id(struct jb_json_reader *reader, void *target)
{
    struct entry *entry = target;
    entry->id = jb_json_name(reader, &entry->draft->ids);
}

static void read_outcome(struct jb_json_reader *reader, void *outcome)
{
    *(int *)outcome = jb_json_choice(reader, jb_outcome_words);
}

static void read_entry(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {
        {"id", read_id, 0, JB_JSON_IDENTIFIES},
        {"outcome", read_outcome, offsetof(struct entry, outcome), JB_JSON_OPTIONAL},
        {"result", jb_json_read_integer, offsetof(struct entry, result), JB_JSON_OPTIONAL},
        {"apportioned_energy", jb_json_read_figure, offsetof(struct entry, joules),
         JB_JSON_OPTIONAL},
        {"segments", read_bars, 0, JB_JSON_REQUIRED},
        {0}};
    struct run_draft *draft = target;
    struct entry entry = {draft, JB_NO_NAME, -1, .joules = NAN, .first_bar = draft->bars.count};
    size_t line = reader->token.line;
    jb_json_read_object(reader, fields, &entry);
    entry.end_bar = draft->bars.count;
    if (entry.id < draft->entries.count)
        jb_json_fail(reader, line, "duplicate id: it is listed twice");
    if (entry.id == JB_NO_NAME)
        jb_json_blame(reader, "tasks[%zu]", draft->entries.count);
    else
        jb_json_blame(reader, "task \"%.200s\"", jb_names_text(&draft->ids, entry.id));
    jb_json_append(reader, &draft->entries, &entry, sizeof entry);
}

static void read_entries(struct jb_json_reader *reader, void *draft)
{
    jb_json_read_array(reader, read_entry, draft);
}

static void read_dvfs(struct jb_json_reader *reader, void *dvfs)
{
    const jb_dvfs modes[] = {JB_DVFS_CPUFREQ, JB_DVFS_EMULATE, JB_DVFS_OFF, JB_DVFS_SIMULATE};
    const char *names[JB_COUNT(modes) + 1] = {NULL};
    for (size_t k = 0; k < JB_COUNT(modes); k++)
        names[k] = jb_dvfs_name(modes[k]);
    *(jb_dvfs *)dvfs = modes[jb_json_choice(reader, names)];
}

static void read_notes(struct jb_json_reader *reader, void *remarks)
{
    jb_notes_read(reader, *(jb_plan **)remarks);
}

/* For the keys that no picture needs. */
static void skip(struct jb_json_reader *reader, void *target)
{
    (void)reader;
    (void)target;
}

#define AT(member) offsetof(struct run_draft, member)

static const struct jb_json_field run_keys[] = {
    {"dvfs", read_dvfs, AT(figures.dvfs), JB_JSON_REQUIRED},
    {"makespan", jb_json_read_number, AT(seconds), JB_JSON_REQUIRED},
    {"energy", jb_json_read_number, AT(figures.joules), JB_JSON_REQUIRED},
    {"energy_source", jb_json_read_string, AT(figures.energy_source), JB_JSON_OPTIONAL},
    {"measured_energy", jb_json_read_figure, AT(figures.measured_joules), JB_JSON_OPTIONAL},
    {"meter", jb_json_read_string, AT(figures.meter), JB_JSON_OPTIONAL},
    {"apportioned_idle_energy", jb_json_read_figure, AT(idle_joules), JB_JSON_OPTIONAL},
    {"budget_met", jb_json_read_bool, AT(budget_met), JB_JSON_OPTIONAL},
    {"deadline_met", jb_json_read_bool, AT(deadline_met), JB_JSON_OPTIONAL},
    {"steered", jb_json_read_bool, AT(figures.was_steered), JB_JSON_OPTIONAL},
    {"moved_tasks", jb_json_read_integer, AT(figures.moved_tasks), JB_JSON_OPTIONAL},
    {"cause", jb_json_read_string, AT(figures.cause), JB_JSON_OPTIONAL},
    {"notes", read_notes, AT(figures.remarks), JB_JSON_OPTIONAL},
    {"tasks", read_entries, 0, JB_JSON_REQUIRED},
    {"plan", jb_plan_read, AT(plan), JB_JSON_REQUIRED},
    {"budget", jb_json_read_figure, AT(budget), JB_JSON_OPTIONAL},
    {"deadline", jb_json_read_figure, AT(deadline), JB_JSON_OPTIONAL},
    {"full_speed_makespan", jb_json_read_figure, AT(figures.full_speed_seconds), JB_JSON_OPTIONAL},
    {"full_speed_energy", jb_json_read_figure, AT(figures.full_speed_joules), JB_JSON_OPTIONAL},
    {"suspended_seconds", skip, 0, JB_JSON_OPTIONAL},
    {"failed_task", skip, 0, JB_JSON_OPTIONAL},
    {"modelled_energy", skip, 0, JB_JSON_OPTIONAL},
    {"meter_covers", skip, 0, JB_JSON_OPTIONAL},
    {"measured_platform_energy", skip, 0, JB_JSON_OPTIONAL},
    {0}};

static void read_run(struct jb_json_reader *reader, void *draft)
{
    jb_json_read_document(reader, JB_RUN_FORMAT, run_keys, draft);
}

static jb_task_outcome outcome_of(const struct entry *entry)
{
    if (entry->outcome >= 0)
        return (jb_task_outcome)entry->outcome;
    if (entry->end_bar == entry->first_bar)
        return JB_OUTCOME_NOT_RUN;
    return entry->result ? JB_OUTCOME_FAILED : JB_OUTCOME_DONE;
}

static void place_task(struct schedule *actual, const struct run_draft *draft, jb_task task,
                       const char *id)
{
    uint32_t index = jb_names_find(&draft->ids, id);
    actual->first_bar[task + 1] = actual->bar_count;
    if (index == JB_NO_NAME)
        return;
    const struct entry *entry = (const struct entry *)draft->entries.items + index;
    for (size_t k = entry->first_bar; k < entry->end_bar; k++) {
        actual->bars[actual->bar_count] = ((const struct bar *)draft->bars.items)[k];
        actual->bars[actual->bar_count++].task = task;
    }
    actual->first_bar[task + 1] = actual->bar_count;
    actual->outcomes[task] = outcome_of(entry);
    schedule_price(actual, task, entry->joules);
}

static int place_tasks(struct schedule *actual, const struct run_draft *draft)
{
    const jb_graph *graph = actual->plan->graph;
    struct jb_task_ids ids;
    int status = jb_task_ids_make(&ids, graph);
    for (uint32_t k = 0; status == 0 && k < draft->ids.count; k++)
        if (jb_task_ids_find(&ids, jb_names_text(&draft->ids, k)) == JB_NO_TASK)
            status = jb_fail(JB_ERROR_INVALID, "unknown task \"%.200s\": it is not in the plan",
                             jb_names_text(&draft->ids, k));
    for (jb_task j = 0; status == 0 && j < graph->task_count; j++)
        place_task(actual, draft, j, jb_task_ids_text(&ids, j));
    jb_task_ids_free(&ids);
    return status;
}

static int assemble(struct sheet *sheet, struct run_draft *draft, jb_log_fn log)
{
    int status = jb_plan_assemble(&draft->plan, &JB_LOAD(.log = log));
    if (status)
        return status == JB_ERROR_CHECK ? JB_ERROR_INVALID : status;
    struct schedule *actual = &sheet->actual;
    sheet->plan = jb_plan_retain(draft->plan.plan);
    actual->is_run = true;
    actual->seconds = draft->seconds;
    status = schedule_allocate(actual, sheet->plan, draft->bars.count);
    if (draft->budget > 0)
        actual->budget = draft->budget;
    if (draft->deadline > 0)
        actual->deadline = draft->deadline;
    if (status == 0)
        status = place_tasks(actual, draft);
    if (status == 0)
        status = schedule_measure(actual);
    if (draft->idle_joules >= 0 && isfinite(draft->idle_joules / actual->seconds))
        actual->idle_watts = draft->idle_joules / actual->seconds;
    return status ? status : schedule_analyse(actual);
}

int sheet_read_run(struct sheet *sheet, struct jb_input *input, jb_log_fn log)
{
    struct run_draft draft = {
        .figures = {.measured_joules = NAN, .full_speed_seconds = NAN, .full_speed_joules = NAN},
        .idle_joules = NAN,
        .budget = NAN,
        .deadline = NAN,
        .budget_met = true,
        .deadline_met = true};
    int status = jb_plan_allocate(&draft.plan.plan);
    if (status == 0)
        status = jb_plan_allocate(&draft.figures.remarks);
    if (status == 0)
        status = jb_json_read(input, read_run, &draft, log, NULL);
    if (status == 0 && (status = assemble(sheet, &draft, log)) != 0)
        jb_set_error("%s: %s", input->name, jb_last_error());
    sheet->run = draft.figures;
    sheet->run.goal_met = draft.budget_met && draft.deadline_met;
    jb_plan_draft_free(&draft.plan);
    jb_names_free(&draft.ids);
    free(draft.entries.items);
    free(draft.bars.items);
    return status;
}
