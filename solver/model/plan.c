#include "solver/model/plan.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const algorithm_names[] = {
    [JB_ALGORITHM_AUTO] = "auto",
    [JB_ALGORITHM_UNLIMITED] = "unlimited",
    [JB_ALGORITHM_LIST] = "list",
    [JB_ALGORITHM_TWO_CORE] = "two-core",
    [JB_ALGORITHM_SMALL_DELAYS] = "small-delays",
    [JB_ALGORITHM_LARGE_DELAYS] = "large-delays",
};

const char *jb_algorithm_name(jb_algorithm algorithm)
{
    return (size_t)algorithm < JB_COUNT(algorithm_names) ? algorithm_names[algorithm] : NULL;
}

int jb_algorithm_from_name(jb_algorithm *algorithm, const char *name)
{
    if (!algorithm || !name)
        return jb_fail(JB_ERROR_INVALID, "jb_algorithm_from_name: an argument is NULL");
    for (size_t k = 0; k < JB_COUNT(algorithm_names); k++) {
        if (strcmp(name, algorithm_names[k]) == 0) {
            *algorithm = (jb_algorithm)k;
            return 0;
        }
    }
    return jb_fail(JB_ERROR_INVALID,
                   "unknown algorithm \"%.200s\"; choose auto, unlimited, list, two-core, "
                   "small-delays or large-delays",
                   name);
}

int jb_plan_allocate(jb_plan **plan)
{
    *plan = malloc(sizeof **plan);
    if (!*plan)
        return jb_out_of_memory();
    **plan = (jb_plan){
        .references = 1,
        .makespan = NAN,
        .energy = NAN,
        .budget = NAN,
        .deadline = NAN,
        .meets_goal = true,
        .full_speed_makespan = NAN,
        .full_speed_energy = NAN,
        .lower_bound = NAN,
        .energy_lower_bound = NAN,
        .guarantee = NAN,
        .gap = NAN,
    };
    return 0;
}

jb_plan *jb_plan_retain(const jb_plan *plan)
{
    /* The count is the one part of a plan that changes, and no plan lives in constant storage. */
    union {
        const jb_plan *shared;
        jb_plan *counted;
    } view = {plan};
    atomic_fetch_add_explicit(&view.counted->references, 1, memory_order_relaxed);
    return view.counted;
}

void jb_plan_free(jb_plan *plan)
{
    /* The thread that frees must see all that the other holders did. */
    if (!plan || atomic_fetch_sub_explicit(&plan->references, 1, memory_order_acq_rel) > 1)
        return;
    jb_graph_free(plan->graph);
    jb_machine_free(plan->machine);
    jb_arena_free(&plan->makespan_certificate.arena);
    jb_arena_free(&plan->energy_certificate.arena);
    jb_arena_free(&plan->arena);
    free(plan->notes);
    free(plan);
}

int jb_plan_add_note(jb_plan *plan, const char *format, ...)
{
    const char **notes = realloc(plan->notes, (plan->note_count + 1) * sizeof *notes);
    if (!notes)
        return jb_out_of_memory();
    plan->notes = notes;

    va_list arguments;
    va_start(arguments, format);
    char *text;
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        return jb_out_of_memory();
    char *note = jb_arena_text(&plan->arena, text);
    free(text);
    if (!note)
        return jb_out_of_memory();
    notes[plan->note_count++] = note;
    return 0;
}

const char *jb_plan_note(const jb_plan *plan, size_t index)
{
    return plan && index < plan->note_count ? plan->notes[index] : NULL;
}

const jb_segment *jb_plan_segments(const jb_plan *plan, jb_task task, size_t *count)
{
    bool known = plan && task < plan->graph->task_count;
    if (count)
        *count = known ? plan->first_segment[task + 1] - plan->first_segment[task] : 0;
    return known ? &plan->segments[plan->first_segment[task]] : NULL;
}

const jb_graph *jb_plan_graph(const jb_plan *plan)
{
    return plan ? plan->graph : NULL;
}

const jb_machine *jb_plan_machine(const jb_plan *plan)
{
    return plan ? plan->machine : NULL;
}

jb_algorithm jb_plan_algorithm(const jb_plan *plan)
{
    return plan ? plan->algorithm : JB_ALGORITHM_AUTO;
}

int jb_plan_cores(const jb_plan *plan)
{
    return plan ? plan->cores : 0;
}

bool jb_plan_meets_goal(const jb_plan *plan)
{
    return plan ? plan->meets_goal : false;
}

double jb_plan_seconds(const jb_plan *plan)
{
    return plan ? plan->makespan : (double)NAN;
}

double jb_plan_joules(const jb_plan *plan)
{
    return plan ? plan->energy : (double)NAN;
}

double jb_plan_budget(const jb_plan *plan)
{
    return plan ? plan->budget : (double)NAN;
}

double jb_plan_deadline(const jb_plan *plan)
{
    return plan ? plan->deadline : (double)NAN;
}

double jb_plan_lower_bound(const jb_plan *plan)
{
    return plan ? plan->lower_bound : (double)NAN;
}

double jb_plan_energy_lower_bound(const jb_plan *plan)
{
    return plan ? plan->energy_lower_bound : (double)NAN;
}

double jb_plan_guarantee(const jb_plan *plan)
{
    return plan ? plan->guarantee : (double)NAN;
}

double jb_plan_gap(const jb_plan *plan)
{
    return plan ? plan->gap : (double)NAN;
}

double jb_plan_full_speed_seconds(const jb_plan *plan)
{
    return plan ? plan->full_speed_makespan : (double)NAN;
}

double jb_plan_full_speed_joules(const jb_plan *plan)
{
    return plan ? plan->full_speed_energy : (double)NAN;
}

/* Of the levels nearest the speed, the one with the segment's frequency, else the thriftiest. */
static double level_watts(const jb_machine *machine, const jb_segment *segment)
{
    const jb_level *best = machine->levels;
    for (const jb_level *level = best + 1; level < machine->levels + machine->level_count;
         level++) {
        bool is_named = segment->mhz > 0 && best->mhz == segment->mhz;
        if (level->speed == best->speed
                ? !is_named
                : fabs(level->speed - segment->speed) < fabs(best->speed - segment->speed))
            best = level;
    }
    return best->watts;
}

double jb_segment_watts(const jb_machine *machine, const jb_segment *segment)
{
    if (machine->level_count > 0)
        return level_watts(machine, segment);
    return machine->power_law.watts * pow(segment->speed, machine->power_law.alpha);
}
