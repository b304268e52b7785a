/*
 * Puts the steps of each lane in order.
 *
 * All lanes follow one total order in which every step comes after those that it waits for. The
 * earliest unfinished step can then always run, so no plan can deadlock, whatever its times say.
 */
#include "runtime/program/program.h"
#include "solver/base/numeric.h"
#include "solver/base/sort.h"

/* The stays in a topological order, and a time for each. Sorting keeps that order among ties. */
struct listing {
    struct jb_stay *stays;
    struct jb_keyed *times;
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
        uint32_t first_rank = program->step_count;
        for (uint32_t first = plan->first_segment[task], end; first < limit; first = end) {
            end = end_of_stay(plan, first, limit);
            time = jb_max(time, (plan->segments[first].start + plan->segments[end - 1].end) / 2);
            listing->stays[program->step_count] =
                (struct jb_stay){.task = task,
                                 .lane = (uint32_t)plan->segments[first].core,
                                 .first_segment = first,
                                 .end_segment = end,
                                 .carrier = program->carrier_count};
            listing->times[program->step_count] = (struct jb_keyed){time, program->step_count};
            program->step_count++;
        }
        program->carrier_count += program->step_count - first_rank > 1;
        task_time[task] = time;
    }
}

static void place_step(struct jb_program *program, uint32_t step, const struct jb_stay *stay)
{
    const jb_plan *plan = program->plan;
    const struct jb_task_record *task = &plan->graph->tasks[stay->task];
    bool is_whole = jb_stay_is_first(plan, stay) && jb_stay_is_last(plan, stay);
    program->steps[step] =
        (struct jb_step){.run = task->run, .arg = task->arg, .preempted = task->run && !is_whole};
    program->stays[step] = *stay;
    for (uint32_t s = stay->first_segment; s < stay->end_segment; s++)
        program->step_of[s] = step;
}

static void deal_to_lanes(struct jb_program *program, const struct listing *listing,
                          uint32_t *lane_size)
{
    for (uint32_t k = 0; k < program->step_count; k++)
        program->first_step[listing->stays[k].lane + 1]++;
    for (uint32_t lane = 0; lane < program->lane_count; lane++)
        program->first_step[lane + 1] += program->first_step[lane];
    for (uint32_t k = 0; k < program->step_count; k++) {
        struct jb_stay *stay = &listing->stays[listing->times[k].item];
        stay->rank = k;
        place_step(program, program->first_step[stay->lane] + lane_size[stay->lane]++, stay);
    }
}

int jb_program_order_steps(struct jb_program *program)
{
    uint32_t task_count = program->plan->graph->task_count;
    uint32_t segment_count = jb_plan_segment_count(program->plan);
    struct jb_arena scratch = {0};
    struct listing listing = {JB_ARRAY(&scratch, struct jb_stay, segment_count),
                              JB_ARRAY(&scratch, struct jb_keyed, segment_count)};
    struct jb_keyed *spare = JB_ARRAY(&scratch, struct jb_keyed, segment_count);
    double *task_time = JB_ARRAY(&scratch, double, task_count);
    uint32_t *lane_size = JB_ARRAY(&scratch, uint32_t, program->lane_count);
    if (!scratch.failed)
        list_stays(program, &listing, task_time);

    struct jb_arena *arena = &program->arena;
    program->first_step = JB_ARRAY(arena, uint32_t, program->lane_count + 1);
    program->steps = JB_ARRAY(arena, struct jb_step, program->step_count);
    program->stays = JB_ARRAY(arena, struct jb_stay, program->step_count);
    program->step_of = JB_ARRAY(arena, uint32_t, segment_count);
    int status = scratch.failed || arena->failed ? jb_out_of_memory() : 0;
    if (status == 0) {
        jb_sort_keyed(listing.times, spare, program->step_count);
        deal_to_lanes(program, &listing, lane_size);
    }
    jb_arena_free(&scratch);
    return status;
}
