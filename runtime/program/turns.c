/*
 * Makes cores that share a clock take turns at it, as in the plan.
 *
 * A step starts as soon as its inputs are there, which may be long before its planned time. On a
 * shared clock it would then change the speed of a neighbour's task, so it waits for that too.
 */
#include "runtime/program/program.h"

#define NO_SEGMENT UINT32_MAX

/* Walks a neighbour's segments in the order of time. */
struct cursor {
    uint32_t step;
    uint32_t offset;       /* of the next segment, within the step */
    uint32_t latest;       /* the last segment that has ended */
    uint32_t latest_other; /* the last before that with another speed */
    uint32_t passed;       /* the lane's steps before this one have been waited for */
};

struct finder {
    struct jb_program *program;
    struct cursor *cursors; /* by lane */
    size_t count;
};

static bool share_a_clock(const jb_machine *machine, uint32_t lane, uint32_t other)
{
    uint32_t described = machine->domains ? (uint32_t)machine->cores : 0;
    return lane != other && lane < described && other < described &&
           machine->domains[lane] == machine->domains[other];
}

static void advance(struct cursor *cursor, const struct jb_program *program, uint32_t lane,
                    double time)
{
    const jb_segment *segments = program->plan->segments;
    while (cursor->step < program->first_step[lane + 1]) {
        const struct jb_stay *stay = &program->stays[cursor->step];
        uint32_t next = stay->first_segment + cursor->offset++;
        if (next == stay->end_segment) {
            cursor->step++;
            cursor->offset = 0;
        } else if (segments[next].end > time) {
            cursor->offset--;
            return;
        } else if (segments[next].end > segments[next].start) {
            if (cursor->latest != NO_SEGMENT &&
                segments[cursor->latest].speed != segments[next].speed)
                cursor->latest_other = cursor->latest;
            cursor->latest = next;
        }
    }
}

static void yield_to_lane(struct finder *finder, uint32_t step, uint32_t lane)
{
    struct jb_program *program = finder->program;
    const jb_segment *segments = program->plan->segments;
    const jb_segment *own = &segments[program->stays[step].first_segment];
    struct cursor *cursor = &finder->cursors[lane];
    double time = own->start + jb_plan_time_slack(program->plan);
    advance(cursor, program, lane, time);
    bool agrees = cursor->latest != NO_SEGMENT && segments[cursor->latest].speed == own->speed;
    uint32_t rival = agrees ? cursor->latest_other : cursor->latest;
    if (rival == NO_SEGMENT || !(own->end > own->start))
        return;

    uint32_t before = program->step_of[rival];
    if (segments[program->stays[before].end_segment - 1].end > time) {
        program->turns[step].keeps_time = true;
    } else if (before >= cursor->passed &&
               program->stays[before].rank < program->stays[step].rank) {
        cursor->passed = before + 1;
        if (program->clock_waits)
            program->clock_waits[finder->count] = (struct jb_wait){lane, before};
        program->steps[before].awaited = true;
        finder->count++;
    }
}

/* Only counts the waits while there is no room for them. */
static void find_all(struct finder *finder)
{
    struct jb_program *program = finder->program;
    finder->count = 0;
    for (uint32_t lane = 0; lane < program->lane_count; lane++) {
        if (program->first_step[lane] == program->first_step[lane + 1])
            continue;
        for (uint32_t other = 0; other < program->lane_count; other++)
            finder->cursors[other] = (struct cursor){.step = program->first_step[other],
                                                     .latest = NO_SEGMENT,
                                                     .latest_other = NO_SEGMENT};
        for (uint32_t step = program->first_step[lane]; step < program->first_step[lane + 1];
             step++) {
            program->turns[step].first_wait = finder->count;
            for (uint32_t other = 0; other < program->lane_count; other++)
                if (share_a_clock(program->plan->machine, lane, other))
                    yield_to_lane(finder, step, other);
        }
    }
    program->turns[program->step_count].first_wait = finder->count;
}

bool jb_program_shares_clocks(const struct jb_program *program)
{
    const jb_machine *machine = program->plan->machine;
    for (int core = 0; machine->domains && core < machine->cores; core++)
        if ((uint32_t)core < program->lane_count && machine->domains[core] != core)
            return true;
    return false;
}

int jb_program_find_turns(struct jb_program *program)
{
    if (!jb_program_shares_clocks(program))
        return 0;
    struct jb_arena scratch = {0};
    struct finder finder = {program, JB_ARRAY(&scratch, struct cursor, program->lane_count), 0};
    program->turns = JB_ARRAY(&program->arena, struct jb_turn, (size_t)program->step_count + 1);
    if (finder.cursors && program->turns) {
        find_all(&finder);
        program->clock_waits = JB_ARRAY(&program->arena, struct jb_wait, finder.count);
        find_all(&finder);
    }
    int status = scratch.failed || program->arena.failed ? jb_out_of_memory() : 0;
    jb_arena_free(&scratch);
    return status;
}
