#include "solver/two_core/peel.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"

#include <stdlib.h>

static const uint32_t none = UINT32_MAX;

/* Half 2p and half 2p + 1 are pair p, as each of its tasks lists it. */
struct half {
    uint32_t next;
    jb_task partner;
    double seconds;
};

struct task {
    uint32_t first_half;
    uint32_t waiting; /* for this many predecessors; a source waits for none */
    uint32_t position;
    double alone;
    bool is_done;
    bool has_run;
};

struct peeler {
    const struct jb_dag *dag;
    struct jb_pieces *pieces;
    struct task *tasks;
    struct half *halves;
    size_t half_count;
    size_t half_capacity;
    jb_task *sources;
    uint32_t source_count;
    double now;
    size_t latest[2];      /* each core's latest piece, counting from 1 */
    uint32_t closing_core; /* on which a task ended just now */
};

/* Unlinks spent halves on the way. */
static struct half *live_half(struct peeler *peeler, uint32_t *link)
{
    while (*link != none && peeler->halves[*link].seconds == 0)
        *link = peeler->halves[*link].next;
    return *link == none ? NULL : &peeler->halves[*link];
}

static void add_time(struct peeler *peeler, struct half *half, double seconds)
{
    half->seconds += seconds;
    peeler->halves[(size_t)(half - peeler->halves) ^ 1].seconds = half->seconds;
}

static struct half *find_half(struct peeler *peeler, jb_task task, jb_task partner)
{
    struct half *half = live_half(peeler, &peeler->tasks[task].first_half);
    while (half && half->partner != partner)
        half = live_half(peeler, &half->next);
    return half;
}

static int join(struct peeler *peeler, jb_task a, jb_task b, double seconds)
{
    struct half *half = find_half(peeler, a, b);
    if (half) {
        add_time(peeler, half, seconds);
        return 0;
    }
    half = jb_grow(peeler->halves, &peeler->half_capacity, peeler->half_count + 2, sizeof *half);
    if (!half)
        return jb_out_of_memory();
    peeler->halves = half;
    for (int side = 0; side < 2; side++) {
        struct task *owner = &peeler->tasks[side == 0 ? a : b];
        half[peeler->half_count] = (struct half){owner->first_half, side == 0 ? b : a, seconds};
        owner->first_half = (uint32_t)peeler->half_count++;
    }
    return 0;
}

static uint32_t position_of(const struct peeler *peeler, const struct half *half)
{
    return half ? peeler->tasks[half->partner].position : none;
}

/* The source's pair with the first of its partners that cannot start yet, or NULL. */
static struct half *first_blocked_pair(struct peeler *peeler, jb_task source)
{
    struct half *first = NULL;
    for (struct half *half = live_half(peeler, &peeler->tasks[source].first_half); half;
         half = live_half(peeler, &half->next))
        if (peeler->tasks[half->partner].waiting > 0 &&
            position_of(peeler, half) < position_of(peeler, first))
            first = half;
    return first;
}

static jb_task source_above(const struct peeler *peeler, jb_task task)
{
    while (peeler->tasks[task].waiting > 0) {
        const struct jb_arc *arc = &peeler->dag->in[peeler->dag->first_in[task]];
        while (peeler->tasks[arc->task].is_done)
            arc++;
        task = arc->task;
    }
    return task;
}

/* Trades two pairs of a source and a blocked task for a pair of sources and one of the blocked. */
static int exchange(struct peeler *peeler, jb_task source, struct half *first)
{
    jb_task ancestor = source_above(peeler, first->partner);
    struct half *second = first_blocked_pair(peeler, ancestor);
    double seconds = jb_min(first->seconds, second->seconds);
    add_time(peeler, first, -seconds);
    add_time(peeler, second, -seconds);
    int status = join(peeler, first->partner, second->partner, seconds);
    return status ? status : join(peeler, source, ancestor, seconds);
}

static jb_task running_on(const struct peeler *peeler, uint32_t core)
{
    const struct jb_piece *piece =
        peeler->latest[core] > 0 ? &peeler->pieces->items[peeler->latest[core] - 1] : NULL;
    return piece && piece->end == peeler->now ? piece->task : JB_NO_TASK;
}

static int occupy(struct peeler *peeler, jb_task task, uint32_t core, double end)
{
    struct jb_pieces *pieces = peeler->pieces;
    peeler->tasks[task].has_run = true;
    if (running_on(peeler, core) == task) {
        pieces->items[peeler->latest[core] - 1].end = end;
        return 0;
    }
    struct jb_piece *items =
        jb_grow(pieces->items, &pieces->capacity, pieces->count + 1, sizeof *items);
    if (!items)
        return jb_out_of_memory();
    pieces->items = items;
    items[pieces->count++] = (struct jb_piece){task, core, peeler->now, end};
    peeler->latest[core] = pieces->count;
    return 0;
}

/* Runs `task` beside the partner of `half`, or alone if that is NULL. */
static int run(struct peeler *peeler, jb_task task, uint32_t core, struct half *half)
{
    double end = jb_end_of(peeler->now, half ? half->seconds : peeler->tasks[task].alone);
    int status = occupy(peeler, task, core, end);
    if (half) {
        add_time(peeler, half, -half->seconds);
        status = status ? status : occupy(peeler, half->partner, 1 - core, end);
    }
    peeler->now = end;
    peeler->closing_core = core;
    return status;
}

/* Whatever is running goes on where it is, which saves preemptions. */
static int finish_source(struct peeler *peeler, uint32_t index)
{
    jb_task source = peeler->sources[index];
    struct task *task = &peeler->tasks[source];
    uint32_t core = running_on(peeler, 1 - peeler->closing_core) == source
                        ? 1 - peeler->closing_core
                        : peeler->closing_core;
    struct half *half = find_half(peeler, source, running_on(peeler, 1 - core));
    int status = half ? run(peeler, source, core, half) : 0;
    if (status == 0 &&
        (task->alone > 0 || (!task->has_run && !live_half(peeler, &task->first_half))))
        status = run(peeler, source, core, NULL);
    while (status == 0 && (half = live_half(peeler, &task->first_half)))
        status = run(peeler, source, core, half);

    task->is_done = true;
    peeler->sources[index] = peeler->sources[--peeler->source_count];
    JB_EACH_SUCCESSOR (arc, peeler->dag, source)
        if (--peeler->tasks[arc->task].waiting == 0)
            peeler->sources[peeler->source_count++] = arc->task;
    return status;
}

static int take_step(struct peeler *peeler)
{
    jb_task running = running_on(peeler, 1 - peeler->closing_core);
    uint32_t next = none;
    uint32_t next_position = none;
    struct half *first = NULL;
    jb_task first_source = JB_NO_TASK;
    for (uint32_t k = 0; k < peeler->source_count; k++) {
        jb_task source = peeler->sources[k];
        uint32_t position = source == running ? 0 : peeler->tasks[source].position + 1;
        struct half *blocked = position < next_position ? first_blocked_pair(peeler, source) : NULL;
        if (position < next_position && !blocked) {
            next = k;
            next_position = position;
        } else if (position_of(peeler, blocked) < position_of(peeler, first)) {
            first = blocked;
            first_source = source;
        }
    }
    return next == none && first ? exchange(peeler, first_source, first)
                                 : finish_source(peeler, next);
}

static int load(struct peeler *peeler, const jb_task *sequence, const double *durations,
                const struct jb_pairs *pairs)
{
    const struct jb_dag *dag = peeler->dag;
    for (uint32_t k = 0; k < dag->task_count; k++) {
        jb_task j = sequence[k];
        peeler->tasks[j] = (struct task){.first_half = none,
                                         .waiting = dag->first_in[j + 1] - dag->first_in[j],
                                         .position = k,
                                         .alone = durations[j]};
        if (peeler->tasks[j].waiting == 0)
            peeler->sources[peeler->source_count++] = j;
    }
    int status = 0;
    for (size_t p = 0; status == 0 && p < pairs->count; p++) {
        const struct jb_pair *pair = &pairs->items[p];
        peeler->tasks[pair->tasks[0]].alone -= pair->seconds;
        peeler->tasks[pair->tasks[1]].alone -= pair->seconds;
        status = join(peeler, pair->tasks[0], pair->tasks[1], pair->seconds);
    }
    for (jb_task j = 0; j < dag->task_count; j++)
        if (peeler->tasks[j].alone < 1e-13 * durations[j])
            peeler->tasks[j].alone = 0;
    return status;
}

int jb_peel(struct jb_pieces *pieces, const struct jb_dag *dag, const jb_task *sequence,
            const double *durations, const struct jb_pairs *pairs)
{
    struct jb_arena arena = {0};
    struct peeler peeler = {.dag = dag,
                            .pieces = pieces,
                            .tasks = JB_ARRAY(&arena, struct task, dag->task_count),
                            .sources = JB_ARRAY(&arena, jb_task, dag->task_count)};
    pieces->count = 0;
    peeler.halves =
        jb_grow(NULL, &peeler.half_capacity, 2 * pairs->count + 2, sizeof *peeler.halves);
    int status = arena.failed || !peeler.halves ? jb_out_of_memory()
                                                : load(&peeler, sequence, durations, pairs);
    while (status == 0 && peeler.source_count > 0)
        status = take_step(&peeler);
    free(peeler.halves);
    jb_arena_free(&arena);
    return status;
}
