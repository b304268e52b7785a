#include "formats/documents.h"
#include "formats/plan_draft.h"
#include "formats/readers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_NOTES = 1000
};

/* The plan's own members, in a struct that the table of keys can address. */
struct plan_fields {
    struct jb_plan_draft *draft;
    jb_plan figures;
    bool has_objective;
};

struct entry {
    struct jb_plan_draft *draft;
    uint32_t id;
};

static void read_segment(struct jb_json_reader *reader, void *segments)
{
    static const struct jb_json_field fields[] = {
        {"core", jb_json_read_integer, offsetof(jb_segment, core), JB_JSON_REQUIRED},
        {"start", jb_json_read_number, offsetof(jb_segment, start), JB_JSON_REQUIRED},
        {"end", jb_json_read_number, offsetof(jb_segment, end), JB_JSON_REQUIRED},
        {"speed", jb_json_read_number, offsetof(jb_segment, speed), JB_JSON_REQUIRED},
        {"mhz", jb_json_read_figure, offsetof(jb_segment, mhz), JB_JSON_OPTIONAL},
        {0}};
    jb_segment segment = {.mhz = NAN};
    jb_json_read_object(reader, fields, &segment);
    jb_json_append(reader, segments, &segment, sizeof segment);
}

static void read_segments(struct jb_json_reader *reader, void *target)
{
    struct entry *entry = target;
    jb_json_read_array(reader, read_segment, &entry->draft->segments);
}

static void read_entry_id(struct jb_json_reader *reader, void *target)
{
    struct entry *entry = target;
    entry->id = jb_json_name(reader, &entry->draft->ids);
}

static void read_entry(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {{"id", read_entry_id, 0, JB_JSON_IDENTIFIES},
                                                  {"segments", read_segments, 0, JB_JSON_REQUIRED},
                                                  {0}};
    struct jb_plan_draft *draft = target;
    struct entry entry = {draft, JB_NO_NAME};
    size_t line = reader->token.line;
    jb_json_read_object(reader, fields, &entry);
    if (reader->status == 0 && entry.id < draft->ends.count)
        jb_json_check(reader, line, jb_fail(JB_ERROR_CHECK, "duplicate id: it is planned twice"));
    if (draft->segments.count >= UINT32_MAX)
        jb_json_fail(reader, line, "a plan holds fewer than 2^32 segments");
    if (entry.id == JB_NO_NAME)
        jb_json_blame(reader, "tasks[%zu]", draft->ends.count);
    else
        jb_json_blame(reader, "task \"%.200s\"", jb_names_text(&draft->ids, entry.id));
    jb_json_append(reader, &draft->ends, &draft->segments.count, sizeof(size_t));
}

static void read_tasks(struct jb_json_reader *reader, void *target)
{
    struct plan_fields *fields = target;
    jb_json_read_array(reader, read_entry, fields->draft);
}

static void read_graph(struct jb_json_reader *reader, void *target)
{
    struct plan_fields *fields = target;
    jb_graph_read(reader, &fields->draft->graph);
}

static void read_machine(struct jb_json_reader *reader, void *target)
{
    struct plan_fields *fields = target;
    jb_machine_read(reader, &fields->draft->machine);
}

static void read_certificates(struct jb_json_reader *reader, void *target)
{
    struct plan_fields *fields = target;
    jb_certificates_read(reader, &fields->draft->certificates);
}

void jb_algorithm_read(struct jb_json_reader *reader, void *algorithm)
{
    const char *name = jb_json_text(reader);
    if (name && jb_algorithm_from_name(algorithm, name))
        jb_json_warn(reader, reader->token.line, "unknown algorithm",
                     "unknown algorithm \"%.100s\" is taken as auto", name);
}

static void read_objective(struct jb_json_reader *reader, void *target)
{
    struct plan_fields *fields = target;
    fields->figures.objective = (enum jb_objective)jb_json_choice(reader, jb_objective_words);
    fields->has_objective = true;
}

static void read_assumption(struct jb_json_reader *reader, void *target)
{
    const char *word = jb_json_text(reader);
    if (!word)
        return;
    unsigned bit = 0;
    while (jb_assumption_words[bit] && strcmp(jb_assumption_words[bit], word) != 0)
        bit++;
    if (jb_assumption_words[bit])
        *(unsigned *)target |= 1U << bit;
    else
        jb_json_warn(reader, reader->token.line, word, "unknown assumption \"%.100s\" is ignored",
                     word);
}

void jb_assumptions_read(struct jb_json_reader *reader, void *target)
{
    jb_json_read_array(reader, read_assumption, target);
}

static void read_note(struct jb_json_reader *reader, void *target)
{
    jb_plan *plan = target;
    const char *note = jb_json_text(reader);
    if (plan->note_count == MAX_NOTES)
        jb_json_fail(reader, reader->token.line, "a plan has at most %d notes", MAX_NOTES);
    else if (note)
        jb_json_check(reader, reader->token.line, jb_plan_add_note(plan, "%s", note));
}

void jb_notes_read(struct jb_json_reader *reader, void *plan)
{
    jb_json_read_array(reader, read_note, plan);
}

#define AT(member) offsetof(struct plan_fields, figures.member)

static const struct jb_json_field plan_keys[] = {
    {"algorithm", jb_algorithm_read, AT(algorithm), JB_JSON_OPTIONAL},
    {"objective", read_objective, 0, JB_JSON_OPTIONAL},
    {"cores", jb_json_read_count, AT(cores), JB_JSON_OPTIONAL},
    {"makespan", jb_json_read_number, AT(makespan), JB_JSON_REQUIRED},
    {"energy", jb_json_read_number, AT(energy), JB_JSON_REQUIRED},
    {"budget", jb_json_read_figure, AT(budget), JB_JSON_OPTIONAL},
    {"deadline", jb_json_read_figure, AT(deadline), JB_JSON_OPTIONAL},
    {"meets_goal", jb_json_read_bool, AT(meets_goal), JB_JSON_OPTIONAL},
    {"goal_is_a_share", jb_json_read_bool, AT(goal_is_a_share), JB_JSON_OPTIONAL},
    {"full_speed_makespan", jb_json_read_figure, AT(full_speed_makespan), JB_JSON_OPTIONAL},
    {"full_speed_energy", jb_json_read_figure, AT(full_speed_energy), JB_JSON_OPTIONAL},
    {"lower_bound", jb_json_read_figure, AT(lower_bound), JB_JSON_OPTIONAL},
    {"energy_lower_bound", jb_json_read_figure, AT(energy_lower_bound), JB_JSON_OPTIONAL},
    {"guarantee", jb_json_read_figure, AT(guarantee), JB_JSON_OPTIONAL},
    {"gap", jb_json_read_figure, AT(gap), JB_JSON_OPTIONAL},
    {"bound_assumes", jb_assumptions_read, AT(bound_assumes), JB_JSON_OPTIONAL},
    {"notes", jb_notes_read, offsetof(struct plan_fields, figures), JB_JSON_OPTIONAL},
    {"graph", read_graph, 0, JB_JSON_OPTIONAL},
    {"machine", read_machine, 0, JB_JSON_OPTIONAL},
    {"tasks", read_tasks, 0, JB_JSON_REQUIRED},
    {"certificate", read_certificates, 0, JB_JSON_OPTIONAL},
    {0}};

void jb_plan_read(struct jb_json_reader *reader, void *target)
{
    struct jb_plan_draft *draft = target;
    struct plan_fields fields = {.draft = draft, .figures = *draft->plan};
    jb_json_read_document(reader, JB_PLAN_FORMAT, plan_keys, &fields);
    if (!fields.has_objective && isfinite(fields.figures.deadline))
        fields.figures.objective = JB_OBJECTIVE_ENERGY;
    *draft->plan = fields.figures;
}

void jb_plan_draft_free(struct jb_plan_draft *draft)
{
    jb_plan_free(draft->plan);
    jb_graph_free(draft->graph);
    jb_machine_free(draft->machine);
    jb_names_free(&draft->ids);
    free(draft->ends.items);
    free(draft->segments.items);
    jb_certificate_drafts_free(&draft->certificates);
}
