#include "runtime/control/outline.h"

#include "solver/base/numeric.h"

#include <stdlib.h>

/* A task stays where it is if moving it could add delays above this share of its duration. */
static const double bearable_delay_share = 0.5;

static void link_step(struct jb_edges *edges, const struct jb_program *program, uint32_t step)
{
    const struct jb_dag *dag = &program->plan->graph->dag;
    const struct jb_stay *stay = &program->stays[step];
    if (!jb_stay_is_first(program->plan, stay)) {
        jb_edges_put(edges, edges->count++,
                     (struct jb_edge){program->step_of[stay->first_segment - 1], step, 0, 0});
        return;
    }
    JB_EACH_PREDECESSOR (arc, dag, stay->task)
        jb_edges_put(edges, edges->count++,
                     (struct jb_edge){jb_program_last_step(program, arc->task), step,
                                      jb_arc_delay(dag, arc), 0});
}

static int link_steps(struct jb_outline *outline)
{
    const struct jb_program *program = outline->program;
    const jb_graph *graph = program->plan->graph;
    size_t most = (size_t)graph->edges.count + program->step_count - graph->task_count;
    struct jb_arena scratch = {0};
    struct jb_edges edges = jb_dag_edges_like(&graph->dag, most, &scratch, &outline->arena);
    int status = scratch.failed || outline->arena.failed ? jb_out_of_memory() : 0;
    for (uint32_t step = 0; status == 0 && step < program->step_count; step++)
        link_step(&edges, program, step);
    if (status == 0)
        status = jb_dag_build(&outline->dag, &outline->arena, program->step_count, &edges);
    jb_arena_free(&scratch);
    return status;
}

static bool is_whole(const jb_plan *plan, const struct jb_stay *stay)
{
    return jb_stay_is_first(plan, stay) && jb_stay_is_last(plan, stay);
}

double jb_step_estimate(const struct jb_program *program, uint32_t step)
{
    const struct jb_stay *stay = &program->stays[step];
    const jb_plan *plan = program->plan;
    if (is_whole(plan, stay))
        return jb_cost_shortest(jb_graph_cost(plan->graph, stay->task));
    double work = 0;
    for (uint32_t s = stay->first_segment; s < stay->end_segment; s++)
        work +=
            jb_use_of_segment(program, s).rate * (plan->segments[s].end - plan->segments[s].start);
    return work;
}

static void describe_step(struct jb_outline *outline, uint32_t step)
{
    const jb_plan *plan = outline->program->plan;
    const struct jb_stay *stay = &outline->program->stays[step];
    double seconds =
        plan->segments[stay->end_segment - 1].end - plan->segments[stay->first_segment].start;
    double tail = 0;
    double delay_out = 0;
    double delay_in = 0;
    JB_EACH_SUCCESSOR (arc, &outline->dag, step) {
        tail = jb_max(tail, jb_outline_delay(outline, step, arc) + outline->urgency[arc->task]);
        delay_out = jb_max(delay_out,
                           jb_arc_delay(&outline->dag, arc) - jb_outline_delay(outline, step, arc));
    }
    JB_EACH_PREDECESSOR (arc, &outline->dag, step)
        delay_in = jb_max(delay_in,
                          jb_arc_delay(&outline->dag, arc) - jb_outline_delay(outline, step, arc));
    outline->work[step] = jb_step_estimate(outline->program, step);
    outline->total_work += outline->work[step];
    outline->urgency[step] = tail + seconds;
    outline->is_bound[step] = plan->graph->tasks[stay->task].tie > 0 || !is_whole(plan, stay) ||
                              delay_in + delay_out > bearable_delay_share * seconds;
}

int jb_outline_new(struct jb_outline **outline, const struct jb_program *program)
{
    *outline = NULL;
    struct jb_outline *made = calloc(1, sizeof *made);
    if (!made)
        return jb_out_of_memory();
    made->program = program;
    made->work = JB_ARRAY(&made->arena, double, program->step_count);
    made->urgency = JB_ARRAY(&made->arena, double, program->step_count);
    made->is_bound = JB_ARRAY(&made->arena, bool, program->step_count);
    int status = made->arena.failed ? jb_out_of_memory() : link_steps(made);
    if (status == 0)
        status =
            jb_sampled_curves_init(&made->curves, program->plan->graph, program->plan->machine);
    if (status) {
        jb_outline_free(made);
        return status;
    }
    for (uint32_t k = program->step_count; k-- > 0;)
        describe_step(made, made->dag.order[k]);
    for (jb_task j = 0; j < program->plan->graph->task_count; j++)
        if (made->curves.shortest[j] > made->curves.shortest[made->largest_task])
            made->largest_task = j;
    *outline = made;
    return 0;
}

void jb_outline_free(struct jb_outline *outline)
{
    if (!outline)
        return;
    jb_curves_free(&outline->curves);
    jb_arena_free(&outline->arena);
    free(outline);
}
