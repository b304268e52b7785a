/* A schedule's critical path, and its power over time. */
#include "solver/base/numeric.h"
#include "solver/base/sort.h"
#include "tools/report/schedule.h"

/* Room for two entries a bar. */
struct sorting {
    struct jb_keyed *entries;
    struct jb_keyed *spare;
};

/* Three stable sorts, the weakest key first. */
static void order_by_core(struct schedule *schedule, struct sorting sorting)
{
    for (uint32_t k = 0; k < schedule->bar_count; k++)
        sorting.entries[k].item = k;
    for (int pass = 0; pass < 3; pass++) {
        for (uint32_t k = 0; k < schedule->bar_count; k++) {
            const jb_segment *at = &schedule->bars[sorting.entries[k].item].at;
            sorting.entries[k].key = pass == 0 ? at->end : pass == 1 ? at->start : at->core;
        }
        jb_sort_keyed(sorting.entries, sorting.spare, schedule->bar_count);
    }
    for (uint32_t k = 0; k < schedule->bar_count; k++)
        schedule->by_core[k] = sorting.entries[k].item;
}

struct blocker {
    uint32_t bar;
    double ready;
};

static void consider(struct blocker *latest, const struct schedule *schedule, uint32_t bar,
                     double delay)
{
    const struct bar *candidate = &schedule->bars[bar];
    if (!candidate->is_critical && candidate->at.end + delay > latest->ready)
        *latest = (struct blocker){bar, candidate->at.end + delay};
}

/* What a bar waited for last: its own earlier part, a predecessor, or else its core. */
static uint32_t blocker_of(const struct schedule *schedule, uint32_t index, uint32_t place)
{
    const struct bar *bar = &schedule->bars[index];
    struct blocker latest = {NO_BAR, -1};
    if (index > schedule->first_bar[bar->task]) {
        consider(&latest, schedule, index - 1, 0);
    } else {
        const struct jb_dag *dag = &schedule->plan->graph->dag;
        JB_EACH_PREDECESSOR (arc, dag, bar->task) {
            uint32_t end = schedule->first_bar[arc->task + 1];
            if (end == schedule->first_bar[arc->task])
                continue;
            /* A real run does not wait out delays. */
            const jb_segment *last = &schedule->bars[end - 1].at;
            double waited = jb_clamp(bar->at.start - last->end, 0, jb_arc_delay(dag, arc));
            consider(&latest, schedule, end - 1, last->core == bar->at.core ? 0 : waited);
        }
    }
    if (place > 0 && schedule->bars[schedule->by_core[place - 1]].at.core == bar->at.core)
        consider(&latest, schedule, schedule->by_core[place - 1], 0);
    return latest.bar;
}

/* Walks back from the bar that ends last. `places` has room for every bar. */
static void find_path(struct schedule *schedule, uint32_t *places)
{
    uint32_t last = NO_BAR;
    for (uint32_t k = 0; k < schedule->bar_count; k++) {
        uint32_t bar = schedule->by_core[k];
        places[bar] = k;
        if (last == NO_BAR || schedule->bars[bar].at.end >= schedule->bars[last].at.end)
            last = bar;
    }
    schedule->path += schedule->bar_count;
    for (uint32_t bar = last; bar != NO_BAR; bar = blocker_of(schedule, bar, places[bar])) {
        schedule->bars[bar].is_critical = true;
        *--schedule->path = bar;
        schedule->path_length++;
    }
}

static void find_steps(struct schedule *schedule, struct sorting sorting)
{
    size_t count = 0;
    for (uint32_t k = 0; k < schedule->bar_count; k++) {
        sorting.entries[count++] = (struct jb_keyed){schedule->bars[k].at.start, 2 * k};
        sorting.entries[count++] = (struct jb_keyed){schedule->bars[k].at.end, 2 * k + 1};
    }
    jb_sort_keyed(sorting.entries, sorting.spare, count);
    struct power_step *step = schedule->steps;
    *step = (struct power_step){.watts = schedule->idle_watts};
    int busy = 0;
    for (size_t k = 0; k < count; k++) {
        const struct bar *bar = &schedule->bars[sorting.entries[k].item / 2];
        int sign = sorting.entries[k].item % 2 ? -1 : 1;
        double time = sorting.entries[k].key;
        if (time > step->time) {
            step[1] = (struct power_step){time, step->watts,
                                          step->joules + step->watts * (time - step->time)};
            step++;
        }
        /* An instant's joules have no power that could be added and taken away again. */
        if (bar_seconds(bar) > 1e-12 * schedule->seconds)
            step->watts += sign * bar->joules / bar_seconds(bar);
        else if (sign > 0)
            step->joules += bar->joules;
        busy += sign;
        step->watts = busy > 0 ? jb_max(step->watts, 0) : schedule->idle_watts;
    }
    schedule->step_count = (size_t)(step - schedule->steps) + 1;
}

int schedule_analyse(struct schedule *schedule)
{
    size_t count = schedule->bar_count;
    struct jb_arena scratch = {0};
    struct sorting sorting = {JB_ARRAY(&scratch, struct jb_keyed, 2 * count),
                              JB_ARRAY(&scratch, struct jb_keyed, 2 * count)};
    uint32_t *places = JB_ARRAY(&scratch, uint32_t, count);
    schedule->by_core = JB_ARRAY(&schedule->arena, uint32_t, count);
    schedule->path = JB_ARRAY(&schedule->arena, uint32_t, count);
    schedule->steps = JB_ARRAY(&schedule->arena, struct power_step, 2 * count + 1);
    int status = scratch.failed || schedule->arena.failed ? jb_out_of_memory() : 0;
    if (status == 0) {
        order_by_core(schedule, sorting);
        find_path(schedule, places);
        find_steps(schedule, sorting);
    }
    jb_arena_free(&scratch);
    return status;
}

double schedule_joules_by(const struct schedule *schedule, double time)
{
    time = jb_min(time, schedule->seconds);
    size_t low = 0;
    for (size_t high = schedule->step_count; high - low > 1;) {
        size_t middle = low + (high - low) / 2;
        if (schedule->steps[middle].time <= time)
            low = middle;
        else
            high = middle;
    }
    const struct power_step *step = &schedule->steps[low];
    return step->joules + step->watts * (time - step->time);
}
