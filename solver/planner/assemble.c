#include "solver/planner/assemble.h"

#include "solver/curve/phases.h"
#include "solver/planner/tune.h"

#include <string.h>

static int allocate_segments(jb_plan *plan, const struct jb_problem *problem,
                             const struct jb_draft *draft)
{
    const struct jb_curves *curves = &problem->curves;
    uint32_t *first = plan->first_segment =
        JB_ARRAY(&plan->arena, uint32_t, curves->task_count + 1);
    if (!first)
        return jb_out_of_memory();
    for (jb_task j = 0; j < curves->task_count; j++) {
        struct jb_phase phases[JB_MAX_PHASES];
        bool may_mix = jb_curves_shape(curves, j)->form == JB_SHAPE_HULL;
        first[j + 1] =
            first[j] +
            (may_mix ? (uint32_t)jb_phases_of(phases, curves, j, draft->durations[j]) : 1);
    }
    plan->segments = JB_ARRAY(&plan->arena, jb_segment, first[curves->task_count]);
    return plan->segments ? 0 : jb_out_of_memory();
}

/* Writes the task's segments, and returns their end. */
static double lay_out_task(jb_plan *plan, const struct jb_problem *problem,
                           const struct jb_draft *draft, jb_task task, double time)
{
    struct jb_phase phases[JB_MAX_PHASES];
    int count = jb_phases_of(phases, &problem->curves, task, draft->durations[task]);
    jb_segment *segment = &plan->segments[plan->first_segment[task]];
    for (const struct jb_phase *phase = phases; phase < phases + count; phase++, segment++) {
        *segment = (jb_segment){time, jb_end_of(time, phase->seconds), phase->speed, phase->mhz,
                                (int)draft->order.core[task]};
        time = segment->end;
    }
    plan->makespan = jb_max(plan->makespan, time);
    return time;
}

static bool has_one_segment(const jb_plan *plan, jb_task task)
{
    return plan->first_segment[task + 1] - plan->first_segment[task] == 1;
}

/* The sequence jumps about in memory, so what its times do not need is written after it. */
static int lay_out_order(jb_plan *plan, const struct jb_problem *problem, struct jb_draft *draft)
{
    uint32_t count = problem->dag->task_count;
    struct jb_arena scratch = {0};
    double *start = JB_ARRAY(&scratch, double, count);
    int status = start ? allocate_segments(plan, problem, draft) : jb_out_of_memory();
    struct jb_order order = draft->order;
    memset(draft->core_free, 0, problem->cores * sizeof *draft->core_free);
    for (uint32_t k = 0; status == 0 && k < count; k++) {
        jb_task j = order.sequence[k];
        uint32_t core = order.core[j];
        double time = draft->core_free[core];
        JB_EACH_PREDECESSOR (arc, problem->dag, j)
            time = jb_max(
                time,
                jb_end_of(draft->finish[arc->task],
                          order.core[arc->task] == core ? 0 : jb_arc_delay(problem->dag, arc)));
        start[j] = time;
        draft->core_free[core] = draft->finish[j] =
            has_one_segment(plan, j) ? jb_end_of(time, draft->durations[j])
                                     : lay_out_task(plan, problem, draft, j, time);
    }
    for (jb_task j = 0; status == 0 && j < count; j++)
        if (has_one_segment(plan, j))
            lay_out_task(plan, problem, draft, j, start[j]);
    jb_arena_free(&scratch);
    return status;
}

/* Cuts a piece where its task changes speed. `left` is the time until then. */
static uint32_t cut_piece(jb_segment *segments, struct jb_piece piece, double *left,
                          const struct jb_problem *problem, const struct jb_draft *draft)
{
    struct jb_phase phases[JB_MAX_PHASES];
    int last = jb_phases_of(phases, &problem->curves, piece.task, draft->durations[piece.task]) - 1;
    if (isnan(*left))
        *left = last > 0 ? phases[0].seconds : 0;
    double change = jb_clamp(piece.start + *left, piece.start, piece.end);
    *left -= piece.end - piece.start;
    uint32_t count = 0;
    if (change > piece.start)
        segments[count++] =
            (jb_segment){piece.start, change, phases[0].speed, phases[0].mhz, (int)piece.core};
    if (change < piece.end || count == 0)
        segments[count++] =
            (jb_segment){change, piece.end, phases[last].speed, phases[last].mhz, (int)piece.core};
    return count;
}

/* Counts each task's segments on a first pass, and fills them in on a second. */
static int lay_out_pieces(jb_plan *plan, const struct jb_problem *problem, struct jb_draft *draft)
{
    uint32_t count = problem->dag->task_count;
    uint32_t *next = JB_ARRAY(&plan->arena, uint32_t, count + 2);
    plan->segments = JB_ARRAY(&plan->arena, jb_segment, draft->piece_count + count);
    if (plan->arena.failed)
        return jb_out_of_memory();
    plan->first_segment = next++;
    double *left = draft->finish;
    for (int pass = 0; pass < 2; pass++) {
        for (jb_task j = 0; j < count; j++)
            left[j] = (double)NAN;
        for (size_t k = 0; k < draft->piece_count; k++) {
            jb_task j = draft->pieces[k].task;
            jb_segment discarded[JB_MAX_PHASES];
            next[pass == 0 ? j + 1 : j] +=
                cut_piece(pass == 0 ? discarded : plan->segments + next[j], draft->pieces[k],
                          &left[j], problem, draft);
        }
        for (jb_task j = 0; pass == 0 && j < count; j++)
            next[j + 1] += next[j];
    }
    for (size_t k = 0; k < draft->piece_count; k++)
        plan->makespan = jb_max(plan->makespan, draft->pieces[k].end);
    return 0;
}

/* The same two passes. */
static int lay_out_rehearsal(jb_plan *plan, struct jb_rehearsal *rehearsal, struct jb_tuning tuning)
{
    uint32_t count = rehearsal->script.dag->task_count;
    uint32_t *first = plan->first_segment = JB_ARRAY(&plan->arena, uint32_t, count + 2);
    if (!first)
        return jb_out_of_memory();
    rehearsal->next_segment = first + 2;
    jb_rehearse(rehearsal, tuning);
    for (jb_task j = 0; j < count; j++)
        first[j + 2] += first[j + 1];
    rehearsal->next_segment = first + 1;
    rehearsal->segments = plan->segments = JB_ARRAY(&plan->arena, jb_segment, first[count + 1]);
    if (!plan->segments)
        return jb_out_of_memory();
    struct jb_outcome outcome = jb_rehearse(rehearsal, tuning);
    plan->makespan = outcome.makespan;
    plan->energy = outcome.energy;
    return 0;
}

static int assemble_tuned(jb_plan *plan, const struct jb_problem *problem,
                          const struct jb_draft *draft)
{
    struct jb_rehearsal rehearsal;
    int status = jb_rehearsal_init(&rehearsal, jb_script_of(draft, problem));
    if (status == 0)
        status = lay_out_rehearsal(plan, &rehearsal, draft->tuning);
    jb_arena_free(&rehearsal.arena);
    return status;
}

int jb_assemble(jb_plan *plan, const struct jb_problem *problem, struct jb_draft *draft)
{
    if (!problem->has_ideal_clocks)
        return assemble_tuned(plan, problem, draft);
    plan->makespan = 0;
    int status =
        draft->pieces ? lay_out_pieces(plan, problem, draft) : lay_out_order(plan, problem, draft);
    if (status)
        return status;
    plan->energy = jb_curves_total_joules(&problem->curves, draft->durations) +
                   problem->machine->idle_watts * plan->makespan;
    return 0;
}
