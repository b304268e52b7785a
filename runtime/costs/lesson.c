#include "runtime/costs/lesson.h"

#include "runtime/costs/roll.h"
#include "solver/base/error.h"

#include <math.h>
#include <stdlib.h>

enum {
    SAMPLED_TASKS = 128 /* of a kind in one run, on average */
};

/* Upper estimates of what timing a run and learning from it take. */
static const double lesson_seconds = 10e-6;
static const double lesson_seconds_per_task = 0.3e-6;
static const double affordable_share = 0.01;

static const double seconds_between_saves = 2;
static const double outlier_factor = 4;
static const double clock_tick_seconds = 1e-9;

struct observation {
    uint32_t key;
    int size_class;
    int speed_class;
    struct jb_sample sample;
};

bool jb_lesson_is_due(struct jb_timetable *timetable, const jb_graph *graph, bool is_first_run)
{
    if (graph->assumed_count == 0 || (timetable->debt > 0 && !is_first_run))
        return false;
    timetable->debt = lesson_seconds + lesson_seconds_per_task * graph->task_count;
    return true;
}

bool jb_timetable_count_run(struct jb_timetable *timetable, double seconds, bool is_lesson)
{
    timetable->debt -= affordable_share * seconds;
    timetable->unsaved_time += seconds;
    if (!is_lesson || timetable->unsaved_time < seconds_between_saves)
        return false;
    timetable->unsaved_time = 0;
    return true;
}

/* The mean speed stands for a mix of speeds; that is exact at both ends of the memory-bound share.
 */
static bool measure(struct jb_sample *sample, const jb_report *report, jb_task task)
{
    if (jb_report_task_outcome(report, task) != JB_OUTCOME_DONE)
        return false;
    double seconds = 0;
    double work = 0;
    size_t count = jb_report_segment_count(report, task);
    for (size_t k = 0; k < count; k++) {
        jb_segment segment;
        if (jb_report_segment(report, task, k, &segment, NULL))
            return false;
        double length = fmax(segment.end - segment.start, clock_tick_seconds);
        seconds += length;
        work += length * segment.speed;
    }
    sample->seconds = seconds;
    sample->speed = fmin(work / seconds, 1);
    return count > 0 && jb_sample_check(*sample) == 0;
}

static double rate(const struct jb_sample *sample)
{
    return sample->seconds / (sample->size > 0 ? sample->size : 1);
}

static int compare_cells(const struct observation *a, const struct observation *b)
{
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    if (a->size_class != b->size_class)
        return a->size_class < b->size_class ? -1 : 1;
    return (a->speed_class > b->speed_class) - (a->speed_class < b->speed_class);
}

static int compare_observations(const void *left, const void *right)
{
    const struct observation *a = left;
    const struct observation *b = right;
    int order = compare_cells(a, b);
    return order ? order
                 : (rate(&a->sample) > rate(&b->sample)) - (rate(&a->sample) < rate(&b->sample));
}

/* A mean, since budgets add up; but without the tasks that another process held up. */
static struct jb_sample summarise(const struct observation *sorted, size_t count)
{
    double limit = outlier_factor * rate(&sorted[(count - 1) / 2].sample);
    struct jb_sample sum = {0};
    double kept = 0;
    for (size_t k = 0; k < count && rate(&sorted[k].sample) <= limit; k++) {
        sum.size += sorted[k].sample.size;
        sum.speed += sorted[k].sample.speed;
        sum.seconds += sorted[k].sample.seconds;
        kept++;
    }
    return (struct jb_sample){sum.size / kept, fmin(sum.speed / kept, 1), sum.seconds / kept};
}

/* Steps of the golden ratio pick evenly, and fall in with no period of the graph. */
static bool is_picked(uint32_t place, uint32_t count)
{
    uint32_t position = place * 2654435769U;
    return (uint64_t)position * count >> 32 < SAMPLED_TASKS;
}

struct lesson {
    const jb_report *report;
    const jb_graph *graph;
    struct jb_roll roll;
    struct observation *observations;
    size_t count;
    size_t capacity;
};

static int observe(struct lesson *lesson, jb_task task)
{
    struct jb_sample sample = {.size = jb_graph_cost(lesson->graph, task)->size};
    if (!jb_graph_profile(lesson->graph, task)->run || !measure(&sample, lesson->report, task))
        return 0;
    struct observation *grown =
        jb_grow(lesson->observations, &lesson->capacity, lesson->count + 1, sizeof *grown);
    if (!grown)
        return jb_out_of_memory();
    lesson->observations = grown;
    grown[lesson->count++] =
        (struct observation){lesson->roll.key_of[lesson->graph->tasks[task].profile],
                             jb_size_class(sample.size), jb_speed_class(sample.speed), sample};
    return 0;
}

static int gather(struct lesson *lesson)
{
    struct jb_roll *roll = &lesson->roll;
    uint32_t *totals = JB_ARRAY(&roll->arena, uint32_t, roll->key_count);
    uint32_t *seen = JB_ARRAY(&roll->arena, uint32_t, roll->key_count);
    if (roll->arena.failed)
        return jb_out_of_memory();
    const struct jb_profiles *profiles = &lesson->graph->profiles;
    for (uint32_t p = 0; p < profiles->count; p++)
        if (roll->key_of[p] != JB_NO_NAME)
            totals[roll->key_of[p]] += profiles->items[p].users;
    int status = 0;
    for (jb_task j = 0; status == 0 && j < lesson->graph->task_count; j++) {
        uint32_t key = roll->key_of[lesson->graph->tasks[j].profile];
        if (key != JB_NO_NAME && is_picked(seen[key]++, totals[key]))
            status = observe(lesson, j);
    }
    return status;
}

static int record(jb_costs *costs, struct lesson *lesson)
{
    struct observation *all = lesson->observations;
    qsort(all, lesson->count, sizeof *all, compare_observations);
    int status = jb_costs_lock(costs);
    if (status)
        return status;
    for (size_t first = 0, end = 0; status == 0 && first < lesson->count; first = end) {
        while (end < lesson->count && compare_cells(&all[first], &all[end]) == 0)
            end++;
        struct jb_task_key key;
        jb_roll_key(&key, &lesson->roll, lesson->graph, all[first].key);
        struct jb_sample sample = summarise(&all[first], end - first);
        if (jb_sample_check(sample) == 0)
            status = jb_costs_add(costs, &key, sample);
    }
    jb_costs_unlock(costs);
    return status;
}

int jb_lesson_learn(jb_costs *costs, const jb_report *report)
{
    struct lesson lesson = {.report = report, .graph = jb_plan_graph(jb_report_plan(report))};
    int status = jb_roll_call(&lesson.roll, lesson.graph);
    if (status == 0)
        status = gather(&lesson);
    if (status == 0 && lesson.count > 0)
        status = record(costs, &lesson);
    free(lesson.observations);
    jb_arena_free(&lesson.roll.arena);
    return status;
}
