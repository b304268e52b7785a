#include "runtime/costs/lesson.h"

#include "runtime/costs/roll.h"
#include "runtime/report/report.h"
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
static const double clock_tick_seconds = 1e-9;

struct observation {
    uint32_t key;
    int size_class;
    double weight; /* how many tasks it stands for */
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

static int compare_cells(const void *left, const void *right)
{
    const struct observation *a = left;
    const struct observation *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->size_class > b->size_class) - (a->size_class < b->size_class);
}

/*
 * A mean with the long tasks in it, since budgets add up. Speeds are not told apart within a run:
 * the controller speeds up just those tasks that turn out long.
 */
static struct jb_sample summarise(const struct observation *cell, size_t count)
{
    double weight = 0, size = 0, seconds = 0, work = 0;
    for (const struct observation *each = cell; each < cell + count; each++) {
        weight += each->weight;
        size += each->weight * each->sample.size;
        seconds += each->weight * each->sample.seconds;
        work += each->weight * each->sample.seconds * each->sample.speed;
    }
    return (struct jb_sample){size / weight, fmin(work / seconds, 1), seconds / weight};
}

/* Steps of the golden ratio pick evenly, and fall in with no period of the graph. */
static bool is_picked(uint32_t place, double chance)
{
    return place * 2654435769U < chance * 0x1p32;
}

/* The tasks of one kind that ended well. */
struct tally {
    uint32_t count;
    uint32_t seen;
    double time;
};

struct lesson {
    const jb_report *report;
    const jb_graph *graph;
    struct jb_roll roll;
    struct observation *observations;
    size_t count;
    size_t capacity;
};

static int observe(struct lesson *lesson, jb_task task, double weight)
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
                             jb_size_class(sample.size), weight, sample};
    return 0;
}

/* In any unit. Negative if the task did not run, or may have given up because the run stopped. */
static double time_of(const jb_report *report, jb_task task)
{
    const struct jb_program *program = report->program;
    struct jb_span last = report->spans[jb_program_last_step(program, task)];
    struct jb_span first = report->spans[program->step_of[program->plan->first_segment[task]]];
    if (first.end == 0 ||
        (isfinite(report->stopped_at) &&
         (last.end == 0 || jb_report_span(report, last).end >= report->stopped_at)))
        return -1;
    return jb_max(first.end, last.end) - first.start;
}

/* Horvitz-Thompson sampling, in which a long task is more likely picked, so no tail is missed. */
static int gather(struct lesson *lesson)
{
    struct jb_roll *roll = &lesson->roll;
    const jb_graph *graph = lesson->graph;
    struct tally *tallies = JB_ARRAY(&roll->arena, struct tally, roll->key_count);
    if (!tallies)
        return jb_out_of_memory();
    for (jb_task j = 0; j < graph->task_count; j++) {
        uint32_t key = roll->key_of[graph->tasks[j].profile];
        double time = key == JB_NO_NAME ? -1 : time_of(lesson->report, j);
        if (time >= 0) {
            tallies[key].count++;
            tallies[key].time += time;
        }
    }
    int status = 0;
    for (jb_task j = 0; status == 0 && j < graph->task_count; j++) {
        uint32_t key = roll->key_of[graph->tasks[j].profile];
        double time = key == JB_NO_NAME ? -1 : time_of(lesson->report, j);
        if (time < 0)
            continue;
        struct tally *tally = &tallies[key];
        double share = time * tally->count > tally->time ? time / tally->time : 1.0 / tally->count;
        double chance = jb_min(1, SAMPLED_TASKS * share);
        if (is_picked(tally->seen++, chance))
            status = observe(lesson, j, 1 / chance);
    }
    return status;
}

static int record(jb_costs *costs, struct lesson *lesson)
{
    struct observation *all = lesson->observations;
    qsort(all, lesson->count, sizeof *all, compare_cells);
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
