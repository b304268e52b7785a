#include "formats/plan_draft.h"

#include "solver/model/snapshot.h"

#include <math.h>

static int choose_graph(struct jb_plan_draft *draft, const jb_graph *own, struct jb_task_ids *ids,
                        struct jb_renumbering *renumbering)
{
    jb_plan *plan = draft->plan;
    if (!own && !draft->graph)
        return jb_fail(JB_ERROR_INVALID, "the plan does not embed its graph, and none was given");
    jb_graph *filed = NULL;
    int status = draft->graph ? jb_graph_snapshot(own ? &filed : &plan->graph, draft->graph) : 0;
    jb_graph_free(draft->graph);
    draft->graph = NULL;
    if (status == 0 && own)
        status = jb_graph_snapshot(&plan->graph, own);
    if (status == 0)
        status = jb_task_ids_make(ids, plan->graph);
    if (status == 0 && filed)
        status = jb_match_graph(renumbering, filed, plan->graph, ids);
    jb_graph_free(filed);
    return status;
}

static int cores_in_use(const struct jb_plan_draft *draft)
{
    const jb_segment *segments = draft->segments.items;
    int cores = 1;
    for (size_t k = 0; k < draft->segments.count; k++)
        if (segments[k].core >= cores && segments[k].core < JB_MAX_CORES)
            cores = segments[k].core + 1;
    return cores;
}

static int choose_machine(struct jb_plan_draft *draft, const jb_machine *own)
{
    jb_plan *plan = draft->plan;
    if (plan->cores > JB_MAX_CORES)
        return jb_fail(JB_ERROR_INVALID, "cores must be at most %d", JB_MAX_CORES);
    int status = 0;
    if (own && draft->machine)
        status = jb_match_machine(draft->machine, own);
    else if (!own && !draft->machine)
        status = jb_machine_new(&draft->machine, NULL);
    if (status)
        return status;
    const jb_machine *machine = draft->machine ? draft->machine : own;
    int stated_cores = jb_machine_cores(machine);
    if (plan->cores == 0)
        plan->cores = stated_cores > 0 ? stated_cores : cores_in_use(draft);
    return jb_machine_copy(&plan->machine, machine, stated_cores > 0 ? 0 : plan->cores);
}

/* That of the cheapest level with this speed, which is the last. */
static double implied_mhz(const jb_machine *machine, double speed)
{
    for (size_t k = machine->level_count; k-- > 0;)
        if (fabs(machine->levels[k].speed - speed) <= 1e-9 * speed)
            return machine->levels[k].mhz;
    return 0;
}

static int place_task(struct jb_plan_draft *draft, jb_task task, const char *id)
{
    jb_plan *plan = draft->plan;
    const size_t *ends = draft->ends.items;
    const jb_segment *segments = draft->segments.items;
    uint32_t entry = jb_names_find(&draft->ids, id);
    size_t first = entry == JB_NO_NAME || entry == 0 ? 0 : ends[entry - 1];
    if (entry == JB_NO_NAME || first == ends[entry])
        return jb_fail(JB_ERROR_CHECK, "task \"%.200s\" is missing: it has no segment", id);
    uint32_t next = plan->first_segment[task];
    for (size_t k = first; k < ends[entry]; k++) {
        jb_segment *segment = &plan->segments[next++];
        *segment = segments[k];
        if (isnan(segment->mhz))
            segment->mhz = jb_graph_cost(plan->graph, task)->own
                               ? 0
                               : implied_mhz(plan->machine, segment->speed);
    }
    plan->first_segment[task + 1] = next;
    return 0;
}

static int place_segments(struct jb_plan_draft *draft, const struct jb_task_ids *ids)
{
    jb_plan *plan = draft->plan;
    for (uint32_t entry = 0; entry < draft->ids.count; entry++)
        if (jb_task_ids_find(ids, jb_names_text(&draft->ids, entry)) == JB_NO_TASK)
            return jb_fail(JB_ERROR_CHECK, "unknown task \"%.200s\": it is not in the graph",
                           jb_names_text(&draft->ids, entry));
    plan->first_segment = JB_ARRAY(&plan->arena, uint32_t, plan->graph->task_count + 1);
    plan->segments = JB_ARRAY(&plan->arena, jb_segment, draft->segments.count);
    int status = plan->arena.failed ? jb_out_of_memory() : 0;
    for (jb_task j = 0; status == 0 && j < plan->graph->task_count; j++)
        status = place_task(draft, j, jb_task_ids_text(ids, j));
    return status;
}

int jb_plan_assemble(struct jb_plan_draft *draft, const jb_load_options *options)
{
    struct jb_task_ids ids = {0};
    struct jb_renumbering renumbering = {0};
    int status = choose_graph(draft, options->graph, &ids, &renumbering);
    if (status == 0)
        status = choose_machine(draft, options->machine);
    if (status == 0)
        status = place_segments(draft, &ids);
    if (status == 0)
        status = jb_certificates_attach(draft->plan, &draft->certificates, &renumbering);
    jb_task_ids_free(&ids);
    jb_arena_free(&renumbering.arena);
    return status;
}
