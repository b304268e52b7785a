#include "tests/runtime/plans.h"

#include "solver/model/snapshot.h"

#include <time.h>

jb_plan *plan_by_hand(jb_graph *graph, const jb_machine *machine,
                      const struct placement *placements, size_t count)
{
    jb_plan *plan;
    assert_ok(jb_plan_allocate(&plan));
    assert_ok(jb_graph_snapshot(&plan->graph, graph));
    jb_graph_free(graph);
    assert_ok(machine ? jb_machine_copy(&plan->machine, machine, 0)
                      : jb_machine_new(&plan->machine, NULL));
    plan->first_segment = JB_ARRAY(&plan->arena, uint32_t, plan->graph->task_count + 1);
    plan->segments = JB_ARRAY(&plan->arena, jb_segment, count);
    require(plan->first_segment && plan->segments, "out of memory");
    plan->cores = 1;
    plan->makespan = 0;
    for (uint32_t k = 0; k < count; k++) {
        const struct placement *at = &placements[k];
        plan->segments[k] = (jb_segment){at->start, at->end, at->speed, 0, at->core};
        plan->first_segment[at->task + 1] = k + 1;
        plan->cores = at->core < plan->cores ? plan->cores : at->core + 1;
        plan->makespan = fmax(plan->makespan, at->end);
    }
    return plan;
}

jb_graph *new_graph(void)
{
    jb_graph *graph;
    assert_ok(jb_graph_new(&graph));
    return graph;
}

jb_task add_task(jb_graph *graph, jb_task_fn run, void *arg, double seconds)
{
    jb_task task;
    assert_ok(
        jb_graph_add_task(graph, &task, &JB_TASK(.run = run, .arg = arg, .seconds = seconds)));
    return task;
}

jb_plan *plan_of_one(jb_task_fn run, void *arg)
{
    jb_graph *graph = new_graph();
    add_task(graph, run, arg, 1e-3);
    return PLAN_BY_HAND(graph, NULL, {0, 0, 0, 1e-3, 1});
}

jb_runtime *new_runtime(int cores, jb_dvfs dvfs)
{
    jb_runtime *runtime;
    assert_ok(
        jb_runtime_new(&runtime, &JB_RUNTIME(.cores = cores, .dvfs = dvfs, .oversubscribe = true)));
    return runtime;
}

int run_as_planned(jb_runtime *runtime, const jb_plan *plan, jb_report **report)
{
    return jb_run_with(runtime, plan, &JB_RUN(.open_loop = true, .no_rebalancing = true), report);
}

jb_segment segment_of(const jb_report *report, jb_task task, size_t index)
{
    jb_segment segment;
    assert_ok(jb_report_segment(report, task, index, &segment, NULL));
    return segment;
}

bool has_note(const jb_report *report, const char *words)
{
    for (size_t k = 0; jb_report_note(report, k); k++)
        if (strstr(jb_report_note(report, k), words))
            return true;
    return false;
}

void nap(double seconds)
{
    nanosleep(&(struct timespec){.tv_nsec = (long)(1e9 * seconds)}, NULL);
}

int count_call(void *counter)
{
    ++*(int *)counter;
    return 0;
}

int return_seven(void *unused)
{
    (void)unused;
    return 7;
}
