#include "runtime/simulate/truth.h"

#include "formats/task_ids.h"
#include "solver/model/snapshot.h"

static int match_task(struct jb_truth *truth, jb_task *planned_as, jb_task task, const char *id,
                      const struct jb_task_ids *actual_ids)
{
    jb_task actual = jb_task_ids_find(actual_ids, id);
    if (actual == JB_NO_TASK)
        return jb_fail(JB_ERROR_INVALID, "the actual graph has no task \"%.200s\"", id);
    truth->graph.tasks[task] = truth->snapshot->tasks[actual];
    planned_as[actual] = task;
    if (!jb_cost_has_top_speed(jb_graph_cost(truth->snapshot, actual)))
        return jb_fail(JB_ERROR_INVALID,
                       "task \"%.200s\" of the actual graph has no top speed; give it min_seconds",
                       id);
    return 0;
}

static int match_tasks(struct jb_truth *truth, jb_task *planned_as)
{
    const jb_graph *planned = truth->program->plan->graph;
    struct jb_task_ids ids = {0};
    struct jb_task_ids actual_ids = {0};
    int status = jb_task_ids_make(&ids, planned);
    if (status == 0)
        status = jb_task_ids_make(&actual_ids, truth->snapshot);
    for (jb_task j = 0; status == 0 && j < truth->snapshot->task_count; j++)
        if (jb_task_ids_find(&ids, jb_task_ids_text(&actual_ids, j)) == JB_NO_TASK)
            status = jb_fail(JB_ERROR_INVALID,
                             "the actual graph has a task \"%.200s\" that the planned one lacks",
                             jb_task_ids_text(&actual_ids, j));
    for (jb_task j = 0; status == 0 && j < planned->task_count; j++)
        status = match_task(truth, planned_as, j, jb_task_ids_text(&ids, j), &actual_ids);
    jb_task_ids_free(&ids);
    jb_task_ids_free(&actual_ids);
    return status;
}

/* An edge that the actual graph leaves out keeps its planned delay. */
static int match_edges(struct jb_truth *truth, const jb_task *planned_as, uint32_t *edge_to)
{
    const jb_graph *planned = truth->program->plan->graph;
    const jb_graph *actual = truth->snapshot;
    for (jb_task from = 0; from < actual->task_count; from++) {
        JB_EACH_SUCCESSOR (arc, &planned->dag, planned_as[from])
            edge_to[arc->task] = arc->edge;
        JB_EACH_SUCCESSOR (arc, &actual->dag, from) {
            uint32_t edge = edge_to[planned_as[arc->task]];
            if (edge >= planned->edges.count ||
                planned->edges.ends[edge].from != planned_as[from] ||
                planned->edges.ends[edge].to != planned_as[arc->task])
                return jb_fail(JB_ERROR_INVALID,
                               "the actual graph has an edge from \"%.200s\" to \"%.200s\" that "
                               "the planned one lacks",
                               JB_TASK_ID(actual, from), JB_TASK_ID(actual, arc->task));
            truth->delays[edge] = jb_arc_delay(&actual->dag, arc);
        }
    }
    return 0;
}

static int match(struct jb_truth *truth, const jb_graph *actual)
{
    int status = jb_graph_snapshot(&truth->snapshot, actual);
    if (status)
        return jb_fail(status, "the actual graph: %s", jb_last_error());
    truth->graph.profiles = truth->snapshot->profiles;
    truth->graph.tasks = JB_ARRAY(&truth->arena, struct jb_task_record, truth->graph.task_count);
    jb_task *planned_as = JB_ARRAY(&truth->arena, jb_task, actual->task_count);
    uint32_t *edge_to = JB_ARRAY(&truth->arena, uint32_t, actual->task_count);
    status = truth->arena.failed ? jb_out_of_memory() : match_tasks(truth, planned_as);
    return status ? status : match_edges(truth, planned_as, edge_to);
}

/* A task follows its clock, which may be shared, even where going faster would cost it less. */
static void allow_every_speed(struct jb_curves *curves)
{
    for (uint32_t s = 0; s < curves->shape_count; s++)
        if (curves->shapes[s].form == JB_SHAPE_CALLBACK)
            curves->shapes[s].cheapest = curves->shapes[s].own->max_seconds;
}

int jb_truth_init(struct jb_truth *truth, const struct jb_program *program, const jb_graph *actual,
                  const jb_machine *machine)
{
    const jb_graph *planned = program->plan->graph;
    *truth = (struct jb_truth){.program = program,
                               .machine = machine ? machine : program->plan->machine,
                               .is_as_planned = !actual && !machine,
                               .graph = {.tasks = planned->tasks,
                                         .task_count = planned->task_count,
                                         .profiles = planned->profiles}};
    truth->delays = JB_ARRAY(&truth->arena, double, planned->edges.count);
    if (!truth->delays)
        return jb_out_of_memory();
    for (uint32_t e = 0; e < planned->edges.count; e++)
        truth->delays[e] = jb_graph_edge(planned, e).delay;
    int status = actual ? match(truth, actual) : 0;
    if (status == 0)
        status = jb_curves_init(&truth->curves, &truth->graph, truth->machine, 0);
    if (status == 0)
        allow_every_speed(&truth->curves);
    return status;
}

void jb_truth_free(struct jb_truth *truth)
{
    jb_curves_free(&truth->curves);
    jb_graph_free(truth->snapshot);
    jb_arena_free(&truth->arena);
}

/* The stays of a preempted task keep their planned shares of it. */
double jb_truth_work(const struct jb_truth *truth, uint32_t step)
{
    const struct jb_program *program = truth->program;
    const struct jb_stay *stay = &program->stays[step];
    double estimate = program->outline->curves.shortest[stay->task];
    double work = truth->curves.shortest[stay->task];
    if (estimate > 0)
        return work * (program->outline->work[step] / estimate);
    return jb_stay_is_last(program->plan, stay) ? work : 0;
}

double jb_truth_top_watts(const struct jb_truth *truth, uint32_t step)
{
    jb_task task = truth->program->stays[step].task;
    double shortest = truth->curves.shortest[task];
    return shortest > 0 ? jb_curves_joules(&truth->curves, task, shortest) / shortest : 0;
}

double jb_truth_instant_joules(const struct jb_truth *truth, uint32_t step)
{
    const struct jb_stay *stay = &truth->program->stays[step];
    bool is_instant =
        truth->curves.shortest[stay->task] == 0 && jb_stay_is_last(truth->program->plan, stay);
    return is_instant ? jb_curves_joules(&truth->curves, stay->task, 0) : 0;
}

struct jb_leg jb_truth_leg(const struct jb_truth *truth, const struct jb_course *course,
                           double time)
{
    struct jb_leg leg = jb_course_leg(course, time);
    if (!truth->is_as_planned)
        leg.use = jb_use_of_speed(&truth->curves, truth->machine,
                                  truth->program->stays[course->step].task, leg.use.speed);
    return leg;
}
