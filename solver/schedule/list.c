#include "solver/schedule/list.h"

#include "solver/base/error.h"
#include "solver/base/heap.h"
#include "solver/schedule/arrival.h"

#include <string.h>

enum core_state {
    FREE,
    RESERVED, /* free, but kept for the favoured successor of its last task */
    BUSY
};

/* An event's number is its task or core times EVENT_KINDS, plus its kind. */
enum event_kind {
    CORE_FINISHES,
    READY_AT_HOME,
    READY_ANYWHERE,
    EVENT_KINDS
};

struct core {
    enum core_state state;
    uint32_t slot; /* in the pool of its state */
    jb_task last;
    jb_task locals; /* the root of a skew heap of the tasks that are ready here first */
};

struct task {
    struct jb_arrival arrival;
    uint32_t unstarted_inputs;
    jb_task children[2];
    bool started;
};

struct scheduler {
    struct jb_order order;
    struct jb_workload workload;
    const jb_task *favoured;
    double now;
    uint32_t started_count;
    double *rank;
    double *finish;
    struct task *tasks;
    struct core *cores;
    uint32_t *pool[BUSY];
    uint32_t pool_size[BUSY];
    uint32_t *touched; /* cores that an event of this instant concerns */
    uint32_t touched_count;
    struct jb_heap events;
    struct jb_heap urgent; /* tasks that could start on any core, and some that have started */
};

static void set_state(struct scheduler *scheduler, uint32_t core, enum core_state state)
{
    struct core *cores = scheduler->cores;
    enum core_state former = cores[core].state;
    if (former != BUSY) {
        uint32_t moved = scheduler->pool[former][--scheduler->pool_size[former]];
        scheduler->pool[former][cores[core].slot] = moved;
        cores[moved].slot = cores[core].slot;
    }
    cores[core].state = state;
    if (state != BUSY) {
        cores[core].slot = scheduler->pool_size[state]++;
        scheduler->pool[state][cores[core].slot] = core;
    }
}

static void meld(struct scheduler *scheduler, jb_task *root, jb_task a, jb_task b)
{
    while (a != JB_NO_TASK && b != JB_NO_TASK) {
        jb_task first = scheduler->rank[b] > scheduler->rank[a] ? b : a;
        jb_task *children = scheduler->tasks[first].children;
        b = first == a ? b : a;
        a = children[1];
        children[1] = children[0];
        *root = first;
        root = &children[0];
    }
    *root = a != JB_NO_TASK ? a : b;
}

static void release(struct scheduler *scheduler, jb_task task)
{
    const struct jb_dag *dag = scheduler->workload.dag;
    struct jb_arrival arrival =
        jb_arrival_of(dag, dag->in + dag->first_in[task], dag->in + dag->first_in[task + 1],
                      scheduler->finish, scheduler->order.core);
    scheduler->tasks[task].arrival = arrival;
    if (arrival.at_home < arrival.anywhere)
        jb_heap_push(&scheduler->events, arrival.at_home, task * EVENT_KINDS + READY_AT_HOME);
    jb_heap_push(&scheduler->events, arrival.anywhere, task * EVENT_KINDS + READY_ANYWHERE);
}

static void start(struct scheduler *scheduler, jb_task task, uint32_t core)
{
    scheduler->tasks[task].started = true;
    scheduler->order.sequence[scheduler->started_count++] = task;
    scheduler->order.core[task] = core;
    scheduler->finish[task] = scheduler->now + scheduler->workload.durations[task];
    scheduler->cores[core].last = task;
    set_state(scheduler, core, BUSY);
    jb_heap_push(&scheduler->events, scheduler->finish[task], core * EVENT_KINDS + CORE_FINISHES);
    JB_EACH_SUCCESSOR (arc, scheduler->workload.dag, task)
        if (--scheduler->tasks[arc->task].unstarted_inputs == 0)
            release(scheduler, arc->task);
}

static bool waits_for_favourite(const struct scheduler *scheduler, uint32_t core)
{
    jb_task last = scheduler->cores[core].last;
    jb_task favourite = scheduler->favoured ? scheduler->favoured[last] : JB_NO_TASK;
    if (favourite == JB_NO_TASK || scheduler->tasks[favourite].started ||
        scheduler->tasks[favourite].unstarted_inputs > 0)
        return false;
    JB_EACH_SUCCESSOR (arc, scheduler->workload.dag, last)
        if (arc->task == favourite)
            return jb_arrival_on(scheduler->tasks[favourite].arrival, core) <
                   scheduler->finish[last] + jb_arc_delay(scheduler->workload.dag, arc);
    return false;
}

static void take_events(struct scheduler *scheduler)
{
    scheduler->now = scheduler->events.entries[0].key;
    scheduler->touched_count = 0;
    while (scheduler->events.count > 0 && scheduler->events.entries[0].key == scheduler->now) {
        uint32_t event = jb_heap_pop(&scheduler->events).item;
        uint32_t subject = event / EVENT_KINDS;
        if (event % EVENT_KINDS == CORE_FINISHES) {
            set_state(scheduler, subject,
                      waits_for_favourite(scheduler, subject) ? RESERVED : FREE);
            scheduler->touched[scheduler->touched_count++] = subject;
        } else if (event % EVENT_KINDS == READY_AT_HOME) {
            uint32_t home = scheduler->tasks[subject].arrival.home;
            meld(scheduler, &scheduler->cores[home].locals, scheduler->cores[home].locals, subject);
            scheduler->touched[scheduler->touched_count++] = home;
        } else if (!scheduler->tasks[subject].started) {
            jb_heap_push(&scheduler->urgent, -scheduler->rank[subject], subject);
        }
    }
}

static jb_task best_urgent(struct scheduler *scheduler)
{
    struct jb_heap *urgent = &scheduler->urgent;
    while (urgent->count > 0 && scheduler->tasks[urgent->entries[0].item].started)
        jb_heap_pop(urgent);
    return urgent->count > 0 ? urgent->entries[0].item : JB_NO_TASK;
}

static void serve_home(struct scheduler *scheduler, uint32_t index)
{
    struct core *core = &scheduler->cores[index];
    if (core->state == RESERVED) {
        jb_task favourite = scheduler->favoured[core->last];
        if (scheduler->tasks[favourite].arrival.at_home <= scheduler->now)
            start(scheduler, favourite, index);
        return;
    }
    while (core->locals != JB_NO_TASK && scheduler->tasks[core->locals].started) {
        const jb_task *children = scheduler->tasks[core->locals].children;
        meld(scheduler, &core->locals, children[0], children[1]);
    }
    if (core->state == BUSY || core->locals == JB_NO_TASK)
        return;
    jb_task rival = scheduler->pool_size[FREE] == 1 ? best_urgent(scheduler) : JB_NO_TASK;
    bool yields = rival != JB_NO_TASK && scheduler->rank[rival] > scheduler->rank[core->locals];
    start(scheduler, yields ? rival : core->locals, index);
}

static void serve_urgent(struct scheduler *scheduler, enum core_state state)
{
    while (scheduler->pool_size[state] > 0) {
        jb_task task = best_urgent(scheduler);
        if (task == JB_NO_TASK)
            return;
        /* Its home holds its freshest input in cache. */
        uint32_t home = scheduler->tasks[task].arrival.home;
        start(scheduler, task,
              scheduler->cores[home].state == state
                  ? home
                  : scheduler->pool[state][scheduler->pool_size[state] - 1]);
    }
}

static void run(struct scheduler *scheduler)
{
    const struct jb_dag *dag = scheduler->workload.dag;
    jb_rank_tasks(scheduler->rank, scheduler->workload, scheduler->favoured);
    for (uint32_t core = scheduler->workload.cores; core-- > 0;) {
        scheduler->cores[core] = (struct core){.state = BUSY, .locals = JB_NO_TASK};
        set_state(scheduler, core, FREE);
    }
    for (jb_task j = 0; j < dag->task_count; j++) {
        scheduler->tasks[j] =
            (struct task){.unstarted_inputs = dag->first_in[j + 1] - dag->first_in[j],
                          .children = {JB_NO_TASK, JB_NO_TASK}};
        if (scheduler->tasks[j].unstarted_inputs == 0)
            release(scheduler, j);
    }
    while (scheduler->started_count < dag->task_count) {
        take_events(scheduler);
        for (uint32_t k = 0; k < scheduler->touched_count; k++)
            serve_home(scheduler, scheduler->touched[k]);
        serve_urgent(scheduler, FREE);
        serve_urgent(scheduler, RESERVED);
    }
}

int jb_list_schedule(struct jb_order order, struct jb_workload workload, const jb_task *favoured)
{
    size_t count = workload.dag->task_count;
    struct jb_arena arena = {0};
    struct scheduler scheduler = {.order = order,
                                  .workload = workload,
                                  .favoured = favoured,
                                  .rank = JB_ARRAY(&arena, double, count),
                                  .finish = JB_ARRAY(&arena, double, count),
                                  .tasks = JB_ARRAY(&arena, struct task, count),
                                  .cores = JB_ARRAY(&arena, struct core, workload.cores),
                                  .pool = {JB_ARRAY(&arena, uint32_t, workload.cores),
                                           JB_ARRAY(&arena, uint32_t, workload.cores)},
                                  .touched = JB_ARRAY(&arena, uint32_t, count + workload.cores),
                                  .events.entries =
                                      JB_ARRAY(&arena, struct jb_keyed, 2 * count + workload.cores),
                                  .urgent.entries = JB_ARRAY(&arena, struct jb_keyed, count)};
    int status = arena.failed ? jb_out_of_memory() : 0;
    if (status == 0)
        run(&scheduler);
    jb_arena_free(&arena);
    return status;
}

void jb_chain_schedule(struct jb_order order, const struct jb_dag *dag, const jb_task *favoured)
{
    memcpy(order.sequence, dag->order, dag->task_count * sizeof *order.sequence);
    memset(order.core, 0xff, dag->task_count * sizeof *order.core);
    uint32_t used = 0;
    for (uint32_t k = 0; k < dag->task_count; k++) {
        jb_task j = dag->order[k];
        if (order.core[j] == UINT32_MAX)
            order.core[j] = used++;
        if (favoured[j] != JB_NO_TASK)
            order.core[favoured[j]] = order.core[j];
    }
}
