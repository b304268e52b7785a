/* Sets a rehearsal up: which of the machine's cores, and so which clock, each list of tasks gets.
 */
#include "solver/base/error.h"
#include "solver/base/sort.h"
#include "solver/clocks/rehearsal.h"

static uint32_t domain_of(const jb_machine *machine, uint32_t core)
{
    return machine->domains ? (uint32_t)machine->domains[core] : core;
}

/* Leaves `count` cores in `cores`, from as many domains as there are, and sorted by domain. */
static struct jb_keyed *choose_cores(struct jb_arena *arena, const jb_machine *machine,
                                     uint32_t count)
{
    uint32_t all = machine->domains ? (uint32_t)machine->cores : count;
    struct jb_keyed *cores = JB_ARRAY(arena, struct jb_keyed, 2 * (size_t)all);
    uint32_t *taken = JB_ARRAY(arena, uint32_t, all);
    if (arena->failed)
        return NULL;
    for (uint32_t core = 0; core < all; core++)
        cores[core] = (struct jb_keyed){taken[domain_of(machine, core)]++, core};
    jb_sort_keyed(cores, cores + all, all);
    for (uint32_t k = 0; k < count; k++)
        cores[k].key = domain_of(machine, cores[k].item);
    jb_sort_keyed(cores, cores + count, count);
    return cores;
}

/* The script's cores that have tasks, the fastest first, so that like cores share a clock. */
static uint32_t rank_lists(struct jb_keyed *lists, struct jb_rehearsal *rehearsal)
{
    const struct jb_script *script = &rehearsal->script;
    struct jb_keyed *busy = lists + script->cores;
    double work = 0;
    double seconds = 0;
    for (jb_task j = 0; j < script->dag->task_count; j++) {
        uint32_t core = script->order.core[j];
        lists[core].key -= script->curves->shortest[j];
        busy[core] = (struct jb_keyed){busy[core].key + script->durations[j], 1};
        work += script->curves->shortest[j];
        seconds += script->durations[j];
    }
    rehearsal->mean_speed = work > 0 ? work / seconds : 1;
    uint32_t count = 0;
    for (uint32_t core = 0; core < script->cores; core++) {
        bool is_ranked = script->machine->domains && busy[core].key > 0;
        if (busy[core].item)
            lists[count++] =
                (struct jb_keyed){is_ranked ? lists[core].key / busy[core].key : 0, core};
    }
    jb_sort_keyed(lists, lists + count, count);
    return count;
}

/* Ties leave no choice of cores. Returns them sorted by domain, with `lists` to match. */
static struct jb_keyed *keep_cores(struct jb_arena *arena, const jb_machine *machine,
                                   struct jb_keyed *lists, uint32_t count)
{
    for (uint32_t k = 0; k < count; k++)
        lists[k].key = domain_of(machine, lists[k].item);
    struct jb_keyed *spare = JB_ARRAY(arena, struct jb_keyed, count);
    if (spare)
        jb_sort_keyed(lists, spare, count);
    return spare ? lists : NULL;
}

static double tail_of(const struct jb_rehearsal *rehearsal, jb_task task)
{
    const struct jb_script *script = &rehearsal->script;
    const double *shortest = script->curves->shortest;
    jb_task next = rehearsal->next_on_core[task];
    double tail = next == JB_NO_TASK ? 0 : shortest[next] + rehearsal->tail[next];
    JB_EACH_SUCCESSOR (arc, script->dag, task) {
        double delay = script->order.core[arc->task] == script->order.core[task]
                           ? 0
                           : jb_arc_delay(script->dag, arc);
        tail = jb_max(tail, delay + shortest[arc->task] + rehearsal->tail[arc->task]);
    }
    return tail;
}

static void seat_lists(struct jb_rehearsal *rehearsal, const struct jb_keyed *lists,
                       const struct jb_keyed *cores, uint32_t count)
{
    const struct jb_script *script = &rehearsal->script;
    for (uint32_t k = 0; k < count; k++) {
        if (k == 0 || cores[k].key != cores[k - 1].key)
            rehearsal->clocks[rehearsal->clock_count++].seats = &rehearsal->seats[k];
        rehearsal->clocks[rehearsal->clock_count - 1].seat_count++;
        rehearsal->seat_of[lists[k].item] = k;
        rehearsal->seats[k] = (struct jb_seat){
            .core = (int)cores[k].item, .clock = rehearsal->clock_count - 1, .first = JB_NO_TASK};
    }
    rehearsal->steps = script->dag->edge_count;
    for (uint32_t k = script->dag->task_count; k-- > 0;) {
        jb_task j = script->order.sequence[k];
        struct jb_seat *seat = &rehearsal->seats[rehearsal->seat_of[script->order.core[j]]];
        rehearsal->next_on_core[j] = seat->first;
        seat->first = j;
        rehearsal->tail[j] = tail_of(rehearsal, j);
        rehearsal->steps += 60 + 8.0 * rehearsal->clocks[seat->clock].seat_count;
    }
}

int jb_rehearsal_init(struct jb_rehearsal *rehearsal, struct jb_script script)
{
    size_t tasks = script.dag->task_count;
    *rehearsal = (struct jb_rehearsal){.script = script};
    struct jb_arena *arena = &rehearsal->arena;
    rehearsal->seats = JB_ARRAY(arena, struct jb_seat, script.cores);
    rehearsal->seat_of = JB_ARRAY(arena, uint32_t, script.cores);
    rehearsal->clocks = JB_ARRAY(arena, struct jb_clock, script.cores);
    rehearsal->next_on_core = JB_ARRAY(arena, jb_task, tasks);
    rehearsal->tail = JB_ARRAY(arena, double, tasks);
    rehearsal->unmet = JB_ARRAY(arena, uint32_t, tasks);
    rehearsal->ready = JB_ARRAY(arena, double, tasks);
    /* Each arrival can outdate one wake-up, which stays in the queue until its time. */
    rehearsal->events.entries = JB_ARRAY(arena, struct jb_keyed, tasks + 3 * (size_t)script.cores);
    struct jb_keyed *lists = JB_ARRAY(arena, struct jb_keyed, 2 * (size_t)script.cores);
    double *core_free = JB_ARRAY(arena, double, script.cores);
    if (arena->failed)
        return jb_out_of_memory();
    uint32_t count = rank_lists(lists, rehearsal);
    const struct jb_keyed *cores = script.dag->ties
                                       ? keep_cores(arena, script.machine, lists, count)
                                       : choose_cores(arena, script.machine, count);
    if (!cores)
        return jb_out_of_memory();
    seat_lists(rehearsal, lists, cores, count);
    rehearsal->top_makespan = jb_order_time(
        script.order, (struct jb_workload){script.dag, script.curves->shortest, script.cores},
        rehearsal->ready, core_free);
    return jb_shape_init(&rehearsal->plain, arena, &(struct jb_cost){.seconds = 1}, script.machine);
}
