/* Sets the precedence program up, and times its points. */
#include "solver/program/precedence.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

static double extra_value(const struct jb_precedence *precedence, const double *point,
                          uint32_t edge)
{
    uint32_t extra = precedence->extra_of[edge];
    return extra == JB_NO_INDEX ? 0 : jb_max(0, point[precedence->program.task_count + extra]);
}

struct charging {
    struct jb_precedence *precedence;
    const double *point;
    bool spares_all;
};

static void add_up_received(void *arg, struct jb_part part)
{
    const struct charging *charging = arg;
    const struct jb_precedence *precedence = charging->precedence;
    for (jb_task j = part.first; j < part.end; j++) {
        double received = 0;
        JB_EACH_PREDECESSOR (arc, precedence->options.dag, j)
            received += extra_value(precedence, charging->point, arc->edge);
        precedence->scratch[j] = received;
    }
}

static void charge_senders(void *arg, struct jb_part part)
{
    const struct charging *charging = arg;
    const struct jb_precedence *precedence = charging->precedence;
    const struct jb_dag *dag = precedence->options.dag;
    const double *received = precedence->scratch;
    for (jb_task j = part.first; j < part.end; j++) {
        double sent = 0;
        JB_EACH_SUCCESSOR (arc, dag, j)
            sent += extra_value(precedence, charging->point, arc->edge);
        JB_EACH_SUCCESSOR (arc, dag, j) {
            double whole = jb_max(precedence->unit, jb_max(sent, received[arc->task]));
            double spared = charging->spares_all
                                ? 1
                                : extra_value(precedence, charging->point, arc->edge) / whole;
            precedence->charged[arc->edge] = (1 - spared) * precedence->delay[arc->edge];
        }
    }
}

static void charge_delays(struct jb_precedence *precedence, const double *point, bool spares_all)
{
    struct jb_loop loop = {.count = precedence->program.task_count,
                           .work = add_up_received,
                           .arg = &(struct charging){precedence, point, spares_all}};
    jb_team_run(precedence->options.team, loop);
    loop.work = charge_senders;
    jb_team_run(precedence->options.team, loop);
}

static double latest_span_into(const struct jb_precedence *precedence, uint32_t slot,
                               const double *point, double time)
{
    for (uint32_t s = precedence->first_span[slot]; s != JB_NO_INDEX;
         s = precedence->next_span[s]) {
        const struct jb_span *span = &precedence->spans[s];
        double opening =
            span->window.from == JB_NO_TASK ? 0 : precedence->finish[span->window.from];
        time = jb_max(time, opening + jb_span_length(span, point));
    }
    return time;
}

double jb_precedence_time(struct jb_precedence *precedence, const double *point, bool spares_all)
{
    const struct jb_dag *dag = precedence->options.dag;
    if (precedence->extra_of)
        charge_delays(precedence, point, spares_all);
    const double *charged = precedence->charged;
    double *finish = precedence->finish;
    double makespan = 0;
    for (uint32_t k = 0; k < dag->task_count; k++) {
        jb_task j = dag->order[k];
        double start = 0;
        JB_EACH_PREDECESSOR (arc, dag, j)
            start = jb_max(start, finish[arc->task] + (charged ? charged[arc->edge] : 0));
        finish[j] = latest_span_into(precedence, j, point, start) + point[j];
        makespan = jb_max(makespan, finish[j]);
    }
    return latest_span_into(precedence, dag->task_count, point, makespan);
}

static double makespan_of(struct jb_program *program, const double *point)
{
    return jb_precedence_time((struct jb_precedence *)program, point, false);
}

/* Fills `scratch` with the time that must follow each task, along edges alone. */
static void find_tails(struct jb_precedence *precedence, const double *durations)
{
    const struct jb_dag *dag = precedence->options.dag;
    for (uint32_t k = dag->task_count; k-- > 0;) {
        double tail = 0;
        JB_EACH_SUCCESSOR (arc, dag, dag->order[k])
            tail = jb_max(tail, precedence->scratch[arc->task] + durations[arc->task] +
                                    (precedence->charged ? precedence->charged[arc->edge] : 0));
        precedence->scratch[dag->order[k]] = tail;
    }
}

/* Halfway between the earliest and the latest times, so that every slack is shared out. */
static void place(struct jb_program *program, const double *point, double *nodes)
{
    struct jb_precedence *precedence = (struct jb_precedence *)program;
    double makespan = nodes[JB_NODE_MAKESPAN] = makespan_of(program, point);
    find_tails(precedence, point);
    for (jb_task j = 0; j < program->task_count; j++) {
        double finish = (precedence->finish[j] + makespan - precedence->scratch[j]) / 2;
        nodes[jb_start_node(program, j)] = finish - point[j];
        nodes[jb_finish_node(program, j)] = finish;
    }
    for (uint32_t extra = 0; extra < program->extra_count; extra++)
        nodes[JB_NODE_FIRST_EXTRA + extra] = point[program->task_count + extra];
}

static void trim(struct jb_program *program, double *point, const double *shortest, double deadline)
{
    struct jb_precedence *precedence = (struct jb_precedence *)program;
    const struct jb_dag *dag = precedence->options.dag;
    if (precedence->extra_of)
        charge_delays(precedence, point, false);
    find_tails(precedence, shortest);
    deadline *= 1 - 1e-13; /* leaves the rounding errors to tasks that have slack */
    for (uint32_t k = 0; k < dag->task_count; k++) {
        jb_task j = dag->order[k];
        double start = 0;
        JB_EACH_PREDECESSOR (arc, dag, j)
            start = jb_max(start, precedence->finish[arc->task] +
                                      (precedence->charged ? precedence->charged[arc->edge] : 0));
        point[j] = jb_max(shortest[j], jb_min(point[j], deadline - precedence->scratch[j] - start));
        precedence->finish[j] = start + point[j];
    }
}

static const struct jb_program_methods methods = {
    makespan_of, jb_precedence_build, place, jb_precedence_prove, jb_precedence_prove_at, trim};

/* Two tasks cannot both follow at once on one core: the second waits out the first's duration. */
static void cut_to_rivals(double *delay, const struct jb_arc *arcs, const struct jb_arc *end,
                          const double *shortest)
{
    double least = JB_INFINITY;
    double second = JB_INFINITY;
    for (const struct jb_arc *arc = arcs; arc < end; arc++) {
        second = jb_min(second, jb_max(least, shortest[arc->task]));
        least = jb_min(least, shortest[arc->task]);
    }
    for (const struct jb_arc *arc = arcs; arc < end; arc++)
        delay[arc->edge] = jb_min(delay[arc->edge], shortest[arc->task] == least ? second : least);
}

static void share_delays(struct jb_precedence *precedence)
{
    const struct jb_precedence_options *options = &precedence->options;
    const struct jb_dag *dag = options->dag;
    double total = 0;
    for (uint32_t e = 0; e < dag->edge_count && options->delay_rule == JB_DELAYS_SCALED; e++)
        precedence->delay[e] /= options->delay_ratio;
    for (jb_task j = 0; j < dag->task_count; j++) {
        cut_to_rivals(precedence->delay, dag->out + dag->first_out[j],
                      dag->out + dag->first_out[j + 1], options->shortest);
        cut_to_rivals(precedence->delay, dag->in + dag->first_in[j], dag->in + dag->first_in[j + 1],
                      options->shortest);
        total += options->shortest[j];
    }
    precedence->unit = total / dag->task_count;
    for (uint32_t e = 0; e < dag->edge_count; e++) {
        precedence->extra_of[e] =
            precedence->delay[e] > 0 ? precedence->program.extra_count++ : JB_NO_INDEX;
        precedence->unit = jb_max(precedence->unit, precedence->delay[e]);
    }
    if (precedence->program.extra_count == 0) {
        precedence->extra_of = NULL;
        precedence->charged = precedence->delay = NULL;
    }
}

static void index_spans(struct jb_precedence *precedence)
{
    const struct jb_precedence_options *options = &precedence->options;
    const struct jb_dag *dag = options->dag;
    for (uint32_t s = 0; s < options->span_count; s++)
        precedence->spans[precedence->span_count++] = options->spans[s];
    if (precedence->program.cores > 0)
        precedence->spans[precedence->span_count++] =
            (struct jb_span){.window = {.from = JB_NO_TASK, .to = JB_NO_TASK},
                             .members = dag->order,
                             .member_count = dag->task_count,
                             .share = 1.0 / precedence->program.cores};
    for (uint32_t slot = 0; slot <= dag->task_count; slot++)
        precedence->first_span[slot] = JB_NO_INDEX;
    for (uint32_t s = 0; s < precedence->span_count; s++) {
        jb_task to = precedence->spans[s].window.to;
        uint32_t *first = &precedence->first_span[to == JB_NO_TASK ? dag->task_count : to];
        precedence->next_span[s] = *first;
        *first = s;
        precedence->program.size += precedence->spans[s].member_count / 4.0;
    }
}

int jb_precedence_init(struct jb_precedence *precedence, struct jb_precedence_options options)
{
    const struct jb_dag *dag = options.dag;
    *precedence = (struct jb_precedence){
        .program = {.methods = &methods,
                    .is_a_network = true,
                    .task_count = dag->task_count,
                    .cores = options.cores < dag->task_count ? options.cores : 0,
                    .size = 4.0 * dag->task_count + dag->edge_count},
        .options = options};
    struct jb_arena *arena = &precedence->arena;
    precedence->spans = JB_ARRAY(arena, struct jb_span, options.span_count + 1);
    precedence->first_span = JB_ARRAY(arena, uint32_t, dag->task_count + 1);
    precedence->next_span = JB_ARRAY(arena, uint32_t, options.span_count + 1);
    precedence->finish = JB_ARRAY(arena, double, dag->task_count);
    precedence->scratch = JB_ARRAY(arena, double, dag->task_count);
    if (options.pays_delays || options.delay_rule != JB_DELAYS_IGNORED)
        precedence->charged = precedence->delay = JB_ARRAY(arena, double, dag->edge_count);
    if (options.delay_rule != JB_DELAYS_IGNORED) {
        precedence->charged = JB_ARRAY(arena, double, dag->edge_count);
        precedence->extra_of = JB_ARRAY(arena, uint32_t, dag->edge_count);
    }
    if (arena->failed)
        return jb_out_of_memory();

    index_spans(precedence);
    if (precedence->delay && dag->delays)
        memcpy(precedence->delay, dag->delays, dag->edge_count * sizeof *dag->delays);
    if (precedence->delay && precedence->extra_of)
        share_delays(precedence);
    precedence->program.size += 4.0 * precedence->program.extra_count;
    return 0;
}

void jb_precedence_free(struct jb_precedence *precedence)
{
    jb_arena_free(&precedence->arena);
}

void jb_precedence_favour(struct jb_precedence *precedence, const double *point, jb_task *favoured)
{
    const struct jb_dag *dag = precedence->options.dag;
    if (precedence->extra_of)
        charge_delays(precedence, point, false);
    for (jb_task j = 0; j < dag->task_count; j++)
        favoured[j] = JB_NO_TASK;
    for (jb_task j = 0; j < dag->task_count && precedence->extra_of; j++) {
        JB_EACH_PREDECESSOR (arc, dag, j) {
            /* Rounding can lift two halves above a half; the first then takes it. */
            if (precedence->charged[arc->edge] < precedence->delay[arc->edge] / 2 &&
                favoured[arc->task] == JB_NO_TASK) {
                favoured[arc->task] = j;
                break;
            }
        }
    }
}

void jb_precedence_point_of(const struct jb_precedence *precedence, const double *durations,
                            const double *finish, double *point)
{
    const struct jb_dag *dag = precedence->options.dag;
    for (jb_task j = 0; j < dag->task_count; j++) {
        point[j] = durations[j];
        JB_EACH_PREDECESSOR (arc, dag, j) {
            uint32_t extra = jb_precedence_extra(precedence, arc->edge);
            if (extra == JB_NO_INDEX)
                continue;
            double waited =
                (finish[j] - durations[j] - finish[arc->task]) / precedence->delay[arc->edge];
            point[dag->task_count + extra] = precedence->unit * jb_clamp(1 - waited, 0, 1);
        }
    }
}
