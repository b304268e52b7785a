/*
 * Puts the steps of each lane in order.
 *
 * All lanes follow one total order in which every step comes after those that it waits for. The
 * earliest unfinished step can then always run, so no plan can deadlock, whatever its times say.
 */
#include "runtime/program/program.h"
#include "solver/base/numeric.h"
#include "solver/base/sort.h"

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

/* This puts a task of no length before a longer one with the same start, whatever the rounding. */
static double middle_of_stay(const jb_plan *plan, uint32_t first, uint32_t end)
{
    return (plan->segments[first].start + plan->segments[end - 1].end) / 2;
}

/* Fills `first_step`. Returns whether each lane's times rise along the graph's own order. */
static bool count_steps(struct jb_program *program, double *lane_time)
{
    const jb_plan *plan = program->plan;
    const struct jb_dag *dag = &plan->graph->dag;
    bool rise = true;
    for (uint32_t k = 0; k < dag->task_count; k++) {
        uint32_t limit = plan->first_segment[dag->order[k] + 1];
        for (uint32_t first = plan->first_segment[dag->order[k]], end; first < limit; first = end) {
            end = end_of_stay(plan, first, limit);
            int lane = plan->segments[first].core;
            double time = middle_of_stay(plan, first, end);
            rise &= time >= lane_time[lane];
            lane_time[lane] = time;
            program->first_step[lane + 1]++;
        }
    }
    for (uint32_t lane = 0; lane < program->lane_count; lane++)
        program->first_step[lane + 1] += program->first_step[lane];
    program->step_count = program->first_step[program->lane_count];
    return rise;
}

/*
 * Lists the stays by their first segments in a topological order, which sorting keeps among ties.
 * A stay is never timed before what it depends on. `step_of` gets its lane for the time being.
 */
static void list_stays(struct jb_program *program, struct jb_keyed *times, double *task_time)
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
            time = jb_max(time, middle_of_stay(plan, first, end));
            program->step_of[first] = (uint32_t)plan->segments[first].core;
            *times++ = (struct jb_keyed){time, first};
        }
        task_time[task] = time;
    }
}

/* Gives each stay its step and its rank. */
static int deal_by_time(struct jb_program *program, uint32_t *lane_size)
{
    struct jb_arena scratch = {0};
    struct jb_keyed *times = JB_ARRAY(&scratch, struct jb_keyed, program->step_count);
    struct jb_keyed *spare = JB_ARRAY(&scratch, struct jb_keyed, program->step_count);
    double *task_time = JB_ARRAY(&scratch, double, program->plan->graph->task_count);
    int status = scratch.failed ? jb_out_of_memory() : 0;
    if (status == 0) {
        list_stays(program, times, task_time);
        jb_sort_keyed(times, spare, program->step_count);
    }
    for (uint32_t rank = 0; status == 0 && rank < program->step_count; rank++) {
        uint32_t *step = &program->step_of[times[rank].item];
        uint32_t lane = *step;
        *step = program->first_step[lane] + lane_size[lane]++;
        program->stays[*step].rank = rank;
    }
    jb_arena_free(&scratch);
    return status;
}

/* Takes the place of deal_by_time() where the graph's own order will do, which spares a sort. */
struct dealer {
    uint32_t *lane_size;
    uint32_t rank;
};

static void describe_steps(struct jb_program *program, jb_task task, struct dealer *dealer)
{
    const jb_plan *plan = program->plan;
    const struct jb_profile *profile = jb_graph_profile(plan->graph, task);
    uint32_t limit = plan->first_segment[task + 1];
    bool is_split = false;
    for (uint32_t s = plan->first_segment[task]; s < limit;) {
        uint32_t end = end_of_stay(plan, s, limit);
        uint32_t lane = (uint32_t)plan->segments[s].core;
        uint32_t step =
            dealer ? program->first_step[lane] + dealer->lane_size[lane]++ : program->step_of[s];
        uint32_t rank = dealer ? dealer->rank++ : program->stays[step].rank;
        is_split |= end < limit;
        program->steps[step] = (struct jb_step){.run = profile->run,
                                                .arg = plan->graph->tasks[task].arg,
                                                .preempted = profile->run && is_split};
        program->stays[step] = (struct jb_stay){task, lane, s, end, program->carrier_count, rank};
        for (; s < end; s++)
            program->step_of[s] = step;
    }
    program->carrier_count += is_split;
    program->has_own_curves |= profile->cost.own != NULL;
}

static int fill_steps(struct jb_program *program, double *lane_time, uint32_t *lane_size)
{
    bool keeps_order = count_steps(program, lane_time) && !jb_program_shares_clocks(program);
    struct jb_arena *arena = &program->arena;
    program->steps = JB_ARRAY(arena, struct jb_step, program->step_count);
    program->stays = JB_ARRAY(arena, struct jb_stay, program->step_count);
    program->step_of = JB_ARRAY(arena, uint32_t, jb_plan_segment_count(program->plan));
    if (arena->failed)
        return jb_out_of_memory();
    int status = keeps_order ? 0 : deal_by_time(program, lane_size);
    const struct jb_dag *dag = &program->plan->graph->dag;
    struct dealer dealer = {lane_size, 0};
    for (uint32_t k = 0; status == 0 && k < dag->task_count; k++)
        describe_steps(program, dag->order[k], keeps_order ? &dealer : NULL);
    return status;
}

int jb_program_order_steps(struct jb_program *program)
{
    struct jb_arena scratch = {0};
    double *lane_time = JB_ARRAY(&scratch, double, program->lane_count);
    uint32_t *lane_size = JB_ARRAY(&scratch, uint32_t, program->lane_count);
    program->first_step = JB_ARRAY(&program->arena, uint32_t, program->lane_count + 1);
    int status = scratch.failed || program->arena.failed
                     ? jb_out_of_memory()
                     : fill_steps(program, lane_time, lane_size);
    jb_arena_free(&scratch);
    return status;
}
