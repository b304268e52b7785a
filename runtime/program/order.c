/*
 * Puts the steps of each lane in order.
 *
 * All lanes follow one total order in which every step comes after those that it waits for. The
 * earliest unfinished step can then always run, so no plan can deadlock, whatever its times say.
 */
#include "runtime/program/program.h"
#include "solver/base/numeric.h"
#include "solver/base/sort.h"

/* A stay is known here by its first segment. */
struct listing {
    struct jb_keyed *times; /* in a topological order, which sorting keeps among ties */
    uint32_t *lane_of;      /* by segment */
};

static uint32_t end_of_stay(const jb_plan *plan, uint32_t first, uint32_t limit)
{
    const jb_segment *segments = plan->segments;
    /* A task keeps its core while the clock changes. */
    double longest_gap = plan->machine->switch_seconds + jb_plan_time_slack(plan);
    uint32_t end = first + 1;
    while (end < limit && segments[end].core == segments[first].core &&
           segments[end].start - segments[end - 1].end <= longest_gap)
        end++;
    return end;
}

/*
 * A stay is timed by its middle, which puts a task of no length before a longer one with the same
 * start, and is not upset by rounding. It is never timed before what it depends on.
 */
static void list_stays(struct jb_program *program, const struct listing *listing, double *task_time)
{
    const jb_plan *plan = program->plan;
    const struct jb_dag *dag = &plan->graph->dag;
    for (uint32_t k = 0; k < dag->task_count; k++) {
        jb_task task = dag->order[k];
        double time = 0;
        JB_EACH_PREDECESSOR (arc, dag, task)
            time = jb_max(time, task_time[arc->task]);

        uint32_t limit = plan->first_segment[task + 1];
        for (uint32_t first = plan->first_segment[task], end; first < limit; first = end) {
            end = end_of_stay(plan, first, limit);
            time = jb_max(time, (plan->segments[first].start + plan->segments[end - 1].end) / 2);
            uint32_t lane = listing->lane_of[first] = (uint32_t)plan->segments[first].core;
            program->first_step[lane + 1]++;
            listing->times[program->step_count++] = (struct jb_keyed){time, first};
        }
        task_time[task] = time;
    }
}

static void deal_to_lanes(struct jb_program *program, const struct listing *listing,
                          uint32_t *lane_size)
{
    for (uint32_t lane = 0; lane < program->lane_count; lane++)
        program->first_step[lane + 1] += program->first_step[lane];
    for (uint32_t rank = 0; rank < program->step_count; rank++) {
        uint32_t first = listing->times[rank].item;
        uint32_t lane = listing->lane_of[first];
        uint32_t step = program->step_of[first] = program->first_step[lane] + lane_size[lane]++;
        program->stays[step] = (struct jb_stay){.lane = lane, .first_segment = first, .rank = rank};
    }
}

/* Apart from dealing, because the tasks and their segments are large, and best read in order. */
static void describe_steps(struct jb_program *program, jb_task task)
{
    const jb_plan *plan = program->plan;
    const struct jb_task_record *record = &plan->graph->tasks[task];
    uint32_t limit = plan->first_segment[task + 1];
    bool is_split = end_of_stay(plan, plan->first_segment[task], limit) < limit;
    for (uint32_t s = plan->first_segment[task]; s < limit;) {
        uint32_t step = program->step_of[s];
        program->steps[step] = (struct jb_step){
            .run = record->run, .arg = record->arg, .preempted = record->run && is_split};
        uint32_t end = end_of_stay(plan, s, limit);
        program->stays[step].task = task;
        program->stays[step].end_segment = end;
        program->stays[step].carrier = program->carrier_count;
        for (; s < end; s++)
            program->step_of[s] = step;
    }
    program->carrier_count += is_split;
    program->has_own_curves |= record->cost.own != NULL;
}

int jb_program_order_steps(struct jb_program *program)
{
    uint32_t task_count = program->plan->graph->task_count;
    uint32_t segment_count = jb_plan_segment_count(program->plan);
    struct jb_arena *arena = &program->arena;
    struct jb_arena scratch = {0};
    struct listing listing = {JB_ARRAY(&scratch, struct jb_keyed, segment_count),
                              JB_ARRAY(&scratch, uint32_t, segment_count)};
    struct jb_keyed *spare = JB_ARRAY(&scratch, struct jb_keyed, segment_count);
    double *task_time = JB_ARRAY(&scratch, double, task_count);
    uint32_t *lane_size = JB_ARRAY(&scratch, uint32_t, program->lane_count);
    program->first_step = JB_ARRAY(arena, uint32_t, program->lane_count + 1);
    if (!scratch.failed && !arena->failed)
        list_stays(program, &listing, task_time);

    program->steps = JB_ARRAY(arena, struct jb_step, program->step_count);
    program->stays = JB_ARRAY(arena, struct jb_stay, program->step_count);
    program->step_of = JB_ARRAY(arena, uint32_t, segment_count);
    int status = scratch.failed || arena->failed ? jb_out_of_memory() : 0;
    if (status == 0) {
        jb_sort_keyed(listing.times, spare, program->step_count);
        deal_to_lanes(program, &listing, lane_size);
        for (jb_task j = 0; j < task_count; j++)
            describe_steps(program, j);
    }
    jb_arena_free(&scratch);
    return status;
}
