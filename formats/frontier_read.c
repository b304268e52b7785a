#include "formats/documents.h"
#include "formats/json_values.h"
#include "formats/readers.h"
#include "solver/model/frontier.h"

#include <stdlib.h>

struct frontier_fields {
    jb_plan heading;
    struct jb_json_list points;
};

static void read_amount(struct jb_json_reader *reader, void *target)
{
    jb_json_read_number(reader, target);
    if (*(double *)target < 0)
        jb_json_fail(reader, reader->token.line, "%s cannot be negative", reader->key);
}

static void read_point(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {
        {"energy", read_amount, offsetof(jb_frontier_point, joules), JB_JSON_REQUIRED},
        {"makespan", read_amount, offsetof(jb_frontier_point, seconds), JB_JSON_REQUIRED},
        {"lower_bound", jb_json_read_figure, offsetof(jb_frontier_point, lower_bound),
         JB_JSON_REQUIRED},
        {0}};
    struct jb_json_list *points = target;
    jb_frontier_point point = {0};
    jb_json_read_object(reader, fields, &point);
    if (points->count == JB_MAX_FRONTIER_POINTS)
        jb_json_fail(reader, reader->token.line, "a frontier has at most %d points",
                     JB_MAX_FRONTIER_POINTS);
    jb_json_blame(reader, "points[%zu]", points->count);
    jb_json_append(reader, points, &point, sizeof point);
}

static int compare_joules(const void *left, const void *right)
{
    const jb_frontier_point *a = left;
    const jb_frontier_point *b = right;
    if (a->joules != b->joules)
        return a->joules < b->joules ? -1 : 1;
    return (a->seconds < b->seconds) - (a->seconds > b->seconds);
}

static void read_points(struct jb_json_reader *reader, void *target)
{
    struct jb_json_list *points = target;
    jb_json_read_array(reader, read_point, points);
    if (points->count == 0)
        jb_json_fail(reader, reader->token.line, "a frontier needs at least one point");
    else
        qsort(points->items, points->count, sizeof(jb_frontier_point), compare_joules);
}

#define AT(member) offsetof(struct frontier_fields, member)

static const struct jb_json_field frontier_keys[] = {
    {"algorithm", jb_algorithm_read, AT(heading.algorithm), JB_JSON_OPTIONAL},
    {"cores", jb_json_read_count, AT(heading.cores), JB_JSON_OPTIONAL},
    {"full_speed_makespan", jb_json_read_figure, AT(heading.full_speed_makespan), JB_JSON_OPTIONAL},
    {"full_speed_energy", jb_json_read_figure, AT(heading.full_speed_energy), JB_JSON_OPTIONAL},
    {"bound_assumes", jb_assumptions_read, AT(heading.bound_assumes), JB_JSON_OPTIONAL},
    {"notes", jb_notes_read, AT(heading), JB_JSON_OPTIONAL},
    {"machine", jb_machine_read, AT(heading.machine), JB_JSON_OPTIONAL},
    {"points", read_points, AT(points), JB_JSON_REQUIRED},
    {0}};

void jb_frontier_read(struct jb_json_reader *reader, void *target)
{
    jb_frontier *frontier = *(jb_frontier **)target = calloc(1, sizeof *frontier);
    int status = frontier ? jb_plan_allocate(&frontier->heading) : jb_out_of_memory();
    jb_json_check(reader, reader->token.line, status);
    if (status)
        return;
    struct frontier_fields fields = {.heading = *frontier->heading};
    jb_json_read_document(reader, JB_FRONTIER_FORMAT, frontier_keys, &fields);
    if (fields.heading.cores == 0)
        fields.heading.cores =
            fields.heading.machine ? jb_machine_cores(fields.heading.machine) : 0;
    if (reader->status == 0 && !fields.heading.machine)
        jb_json_check(reader, reader->token.line, jb_machine_new(&fields.heading.machine, NULL));
    *frontier->heading = fields.heading;
    frontier->points = fields.points.items;
    frontier->point_count = fields.points.count;
}
