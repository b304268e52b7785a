#include "formats/plan_match.h"

#include "solver/base/error.h"
#include "solver/model/graph.h"
#include "solver/model/machine.h"

#define differ(...) jb_fail(JB_ERROR_CHECK, "the plan is for another " __VA_ARGS__)

static bool same_curve(const struct jb_own_curve *a, const struct jb_own_curve *b)
{
    if (a->point_count != b->point_count)
        return false;
    for (size_t k = 0; k < a->point_count; k++)
        if (a->points[k].seconds != b->points[k].seconds ||
            a->points[k].joules != b->points[k].joules || a->points[k].speed != b->points[k].speed)
            return false;
    return a->work == b->work && a->alpha == b->alpha && a->min_seconds == b->min_seconds &&
           a->max_seconds == b->max_seconds;
}

static int match_cost(const jb_graph *filed, jb_task filed_task, jb_graph *graph, jb_task task)
{
    const char *name = filed->tasks[filed_task].name;
    const struct jb_cost *cost = jb_graph_cost(filed, filed_task);
    if (jb_graph_cost(graph, task)->assumed && cost->form == JB_COST_SECONDS) {
        struct jb_profile *profile = jb_graph_edit_profile(graph, task);
        if (!profile)
            return JB_ERROR_MEMORY;
        profile->cost.seconds = cost->seconds;
        profile->cost.memory_bound = cost->memory_bound;
    }
    const struct jb_cost *own = jb_graph_cost(graph, task);
    if (cost->form != own->form || cost->memory_bound != own->memory_bound ||
        (cost->own && !same_curve(cost->own, own->own)))
        return differ("graph: task \"%.200s\" has a different cost there", name);
    if (cost->seconds != own->seconds)
        return differ("graph: task \"%.200s\" takes %.15g seconds there, not %.15g", name,
                      cost->seconds, own->seconds);
    return 0;
}

static int match_tasks(jb_task *new_number, const jb_graph *filed, jb_graph *own,
                       const struct jb_task_ids *ids, bool *matched)
{
    for (jb_task j = 0; j < filed->task_count; j++) {
        new_number[j] = jb_task_ids_find(ids, filed->tasks[j].name);
        if (new_number[j] == JB_NO_TASK)
            return differ("graph: it has an extra task \"%.200s\"", filed->tasks[j].name);
        matched[new_number[j]] = true;
        int status = match_cost(filed, j, own, new_number[j]);
        if (status)
            return status;
    }
    for (jb_task j = 0; j < own->task_count; j++)
        if (!matched[j])
            return differ("graph: it lacks task \"%.200s\"", jb_task_ids_text(ids, j));
    return 0;
}

/* The edges out of one task. `arc_to`, by task of `own`, is all NULL before and after. */
static int match_successors(struct jb_renumbering *renumbering, const jb_graph *filed,
                            const jb_graph *own, jb_task task, const struct jb_arc **arc_to)
{
    const char *name = filed->tasks[task].name;
    jb_task own_task = renumbering->tasks[task];
    JB_EACH_SUCCESSOR (arc, &own->dag, own_task)
        arc_to[arc->task] = arc;
    JB_EACH_SUCCESSOR (arc, &filed->dag, task) {
        const char *successor = filed->tasks[arc->task].name;
        const struct jb_arc *twin = arc_to[renumbering->tasks[arc->task]];
        if (!twin)
            return differ("graph: it has an extra edge \"%.200s\" -> \"%.200s\"", name, successor);
        double delay = jb_arc_delay(&filed->dag, arc);
        double own_delay = jb_arc_delay(&own->dag, twin);
        if (own_delay != delay)
            return differ("graph: edge \"%.200s\" -> \"%.200s\" has delay %.15g there, not %.15g",
                          name, successor, delay, own_delay);
        renumbering->edges[arc->edge] = twin->edge;
        arc_to[twin->task] = NULL;
    }
    JB_EACH_SUCCESSOR (arc, &own->dag, own_task)
        if (arc_to[arc->task])
            return differ("graph: it lacks edge \"%.200s\" -> \"%.200s\"", name,
                          JB_TASK_ID(own, arc->task));
    return 0;
}

int jb_match_graph(struct jb_renumbering *renumbering, const jb_graph *filed, jb_graph *own,
                   const struct jb_task_ids *ids)
{
    struct jb_arena *arena = &renumbering->arena;
    renumbering->tasks = JB_ARRAY(arena, jb_task, filed->task_count);
    renumbering->edges = JB_ARRAY(arena, uint32_t, filed->edges.count);
    bool *matched = JB_ARRAY(arena, bool, own->task_count);
    const struct jb_arc **arc_to = JB_ARRAY(arena, const struct jb_arc *, own->task_count);
    if (arena->failed)
        return jb_out_of_memory();
    int status = match_tasks(renumbering->tasks, filed, own, ids, matched);
    for (jb_task j = 0; status == 0 && j < filed->task_count; j++)
        status = match_successors(renumbering, filed, own, j, arc_to);
    return status;
}

static bool same_power(const jb_machine *a, const jb_machine *b)
{
    if (a->level_count != b->level_count)
        return false;
    for (size_t k = 0; k < a->level_count; k++)
        if (a->levels[k].mhz != b->levels[k].mhz || a->levels[k].watts != b->levels[k].watts ||
            a->levels[k].speed != b->levels[k].speed)
            return false;
    return a->level_count > 0 ||
           (a->power_law.watts == b->power_law.watts && a->power_law.alpha == b->power_law.alpha &&
            a->power_law.min_speed == b->power_law.min_speed);
}

static int domain_of(const jb_machine *machine, int core)
{
    return machine->domains && core < machine->cores ? machine->domains[core] : core;
}

int jb_match_machine(const jb_machine *filed, const jb_machine *own)
{
    if (!same_power(filed, own))
        return differ("machine: its levels or its power law are different");
    if (filed->idle_watts != own->idle_watts)
        return differ("machine: idle_watts is %.15g there, not %.15g", filed->idle_watts,
                      own->idle_watts);
    if (filed->switch_seconds != own->switch_seconds)
        return differ("machine: switch_seconds is %.15g there, not %.15g", filed->switch_seconds,
                      own->switch_seconds);
    for (int core = 0; core < (filed->cores > 0 ? filed->cores : own->cores); core++)
        if (domain_of(filed, core) != domain_of(own, core))
            return differ("machine: core %d is in a different domain there", core);
    return 0;
}
