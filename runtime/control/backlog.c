#include "runtime/control/backlog.h"

#include "solver/base/numeric.h"

/* All workers share one lock, so shorter steps would lose more there than they could gain. */
static const double shortest_step_per_lane = 5e-6;

/* A lane is off plan by this share of the time so far, and this share of a mean step. */
static const double drift_share_of_time = 0.02;
static const double drift_share_of_step = 0.1;

void jb_backlog_init(struct jb_backlog *backlog, struct jb_arena *arena,
                     const struct jb_outline *outline)
{
    const struct jb_program *program = outline->program;
    *backlog = (struct jb_backlog){
        .outline = outline,
        .states = JB_ARRAY(arena, uint8_t, program->step_count),
        .unmet = JB_ARRAY(arena, uint32_t, program->step_count),
        .open.entries = JB_ARRAY(arena, struct jb_keyed, program->step_count),
        .lanes = JB_ARRAY(arena, struct jb_backlog_lane, program->lane_count),
        .idle = JB_ARRAY(arena, uint32_t, program->lane_count),
        .called = JB_ARRAY(arena, uint32_t, program->lane_count),
    };
    struct jb_keyed *bound = JB_ARRAY(arena, struct jb_keyed, program->step_count);
    for (uint32_t lane = 0; !arena->failed && lane < program->lane_count; lane++)
        backlog->lanes[lane].bound.entries = bound + program->first_step[lane];
}

static void offer(struct jb_backlog *backlog, uint32_t step)
{
    const struct jb_outline *outline = backlog->outline;
    if (!outline->is_bound[step]) {
        jb_heap_push(&backlog->open, -outline->urgency[step], step);
        return;
    }
    uint32_t home = outline->program->stays[step].lane;
    struct jb_backlog_lane *lane = &backlog->lanes[home];
    jb_heap_push(&lane->bound, -outline->urgency[step], step);
    if (lane->idle_at != JB_NO_STEP && !lane->is_called) {
        lane->is_called = true;
        backlog->called[backlog->called_count++] = home;
    }
}

void jb_backlog_open(struct jb_backlog *backlog)
{
    const struct jb_outline *outline = backlog->outline;
    backlog->open.count = backlog->idle_count = backlog->called_count = backlog->undone_count = 0;
    for (uint32_t lane = 0; lane < outline->program->lane_count; lane++)
        backlog->lanes[lane] = (struct jb_backlog_lane){
            .bound.entries = backlog->lanes[lane].bound.entries, .idle_at = JB_NO_STEP};
    for (uint32_t step = 0; step < outline->program->step_count; step++) {
        backlog->unmet[step] = 0;
        if (backlog->states[step] == JB_STEP_DONE)
            continue;
        backlog->undone_count++;
        JB_EACH_PREDECESSOR (arc, &outline->dag, step)
            backlog->unmet[step] += backlog->states[arc->task] != JB_STEP_DONE;
        if (backlog->unmet[step] == 0 && backlog->states[step] == JB_STEP_WAITING)
            offer(backlog, step);
    }
}

/* A view of running lanes can show a successor as taken or done before its predecessor is. */
void jb_backlog_finish(struct jb_backlog *backlog, uint32_t step)
{
    backlog->states[step] = JB_STEP_DONE;
    backlog->undone_count--;
    JB_EACH_SUCCESSOR (arc, &backlog->outline->dag, step)
        if (--backlog->unmet[arc->task] == 0 && backlog->states[arc->task] == JB_STEP_WAITING)
            offer(backlog, arc->task);
}

void jb_backlog_give_back(struct jb_backlog *backlog, uint32_t step)
{
    backlog->states[step] = JB_STEP_WAITING;
    if (backlog->unmet[step] == 0)
        offer(backlog, step);
}

/* A bound step goes first on a tie, since no other lane can take it. */
static uint32_t take_best(struct jb_backlog *backlog, uint32_t lane)
{
    struct jb_heap *heap = &backlog->lanes[lane].bound;
    const struct jb_heap *open = &backlog->open;
    if (heap->count == 0 || (open->count > 0 && backlog->idle_count == 0 &&
                             open->entries[0].key < heap->entries[0].key))
        heap = &backlog->open;
    if (heap->count == 0)
        return JB_NO_STEP;
    uint32_t step = jb_heap_pop(heap).item;
    backlog->states[step] = JB_STEP_TAKEN;
    return step;
}

uint32_t jb_backlog_take(struct jb_backlog *backlog, uint32_t lane)
{
    uint32_t step = take_best(backlog, lane);
    if (step == JB_NO_STEP) {
        backlog->lanes[lane].idle_at = backlog->idle_count;
        backlog->idle[backlog->idle_count++] = lane;
    }
    return step;
}

bool jb_backlog_match(struct jb_backlog *backlog, struct jb_assignment *assignment)
{
    uint32_t lane;
    if (backlog->called_count > 0)
        lane = backlog->called[--backlog->called_count];
    else if (backlog->idle_count > 0 && backlog->open.count > 0)
        lane = backlog->idle[backlog->idle_count - 1];
    else
        return false;
    uint32_t last = backlog->idle[--backlog->idle_count];
    backlog->idle[backlog->lanes[lane].idle_at] = last;
    backlog->lanes[last].idle_at = backlog->lanes[lane].idle_at;
    backlog->lanes[lane].idle_at = JB_NO_STEP;
    backlog->lanes[lane].is_called = false;
    *assignment = (struct jb_assignment){lane, take_best(backlog, lane)};
    return true;
}

static bool is_idle(const struct jb_program *program, const uint32_t *positions, uint32_t lane)
{
    if (positions[lane] == program->first_step[lane + 1])
        return true;
    JB_EACH_PREDECESSOR (arc, &program->plan->graph->dag, program->stays[positions[lane]].task) {
        uint32_t before = jb_program_last_step(program, arc->task);
        if (positions[program->stays[before].lane] <= before)
            return true;
    }
    return false;
}

static double planned_end(const struct jb_program *program, uint32_t step)
{
    return program->plan->segments[program->stays[step].end_segment - 1].end;
}

bool jb_lanes_are_adrift(const struct jb_program *program, const uint32_t *positions,
                         double seconds)
{
    /* A plan pauses a task for the sake of one certain other, which must then take its core. */
    if (program->carrier_count > 0)
        return false;
    double lanes = program->lane_count;
    double begun = lanes;
    double drift = 0;
    for (uint32_t lane = 0; lane < program->lane_count; lane++) {
        uint32_t step = positions[lane];
        begun += step - program->first_step[lane];
        if (step > program->first_step[lane])
            drift = jb_max(drift, planned_end(program, step - 1) - seconds);
        if (step < program->first_step[lane + 1])
            drift = jb_max(drift, seconds - planned_end(program, step));
    }
    double mean_step = seconds * lanes / begun;
    if (mean_step < shortest_step_per_lane * lanes ||
        drift <= drift_share_of_time * seconds + drift_share_of_step * mean_step)
        return false;
    for (uint32_t lane = 0; lane < program->lane_count; lane++)
        if (is_idle(program, positions, lane))
            return true;
    return false;
}
