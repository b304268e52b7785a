/*
 * Under cpufreq a task computes a fixed amount, so that a slow clock really slows it. Otherwise it
 * computes for its stated time. Its memory-bound share streams through memory for a fixed time.
 */
#include "tools/command/load.h"

#include "runtime/clock.h"
#include "solver/model/plan.h"

#include <math.h>
#include <string.h>

enum {
    STEPS_PER_SLICE = 1024, /* a few microseconds */
    LINE_BYTES = 64,
    MEMORY_BYTES = 256 << 20, /* more than caches hold */
    SLICES_PER_TIMING = 500
};

static const double calibration_seconds = 0.05;
static const double shortest_pause = 2e-6;

/* Emulation stretches a task by the rest, which leaves it room to make good a late start. */
static const double emulated_share = 0.98;

struct task_load {
    const struct load *load;
    double compute_seconds;
    double memory_seconds;
    size_t first_byte;
};

static void compute_slice(void)
{
    volatile uint64_t kept = 1; /* or the compiler would drop the work */
    uint64_t state = kept;
    for (int k = 0; k < STEPS_PER_SLICE; k++)
        state = (state ^ (state >> 29)) * 6364136223846793005U + 1;
    kept = state;
    (void)kept;
}

static size_t memory_slice(const volatile unsigned char *memory, size_t byte)
{
    for (int k = 0; k < STEPS_PER_SLICE; k++, byte = (byte + LINE_BYTES) % MEMORY_BYTES)
        (void)memory[byte];
    return byte;
}

static int carry_load(void *arg)
{
    const struct task_load *task = arg;
    double rate = task->load->slices_per_second;
    double computed = 0;
    double streamed = 0;
    size_t byte = task->first_byte;
    double mark = jb_now();
    while (computed < task->compute_seconds || streamed < task->memory_seconds) {
        /* The two kinds of work keep pace, so that every segment has its share of each. */
        bool streams = task->load->memory &&
                       (task->compute_seconds == 0 ||
                        streamed * task->compute_seconds < computed * task->memory_seconds);
        if (streams)
            byte = memory_slice(task->load->memory, byte);
        else
            compute_slice();
        double now = jb_now();
        if (streams)
            streamed += now - mark;
        else
            computed += rate > 0 ? 1 / rate : now - mark;

        if (jb_yield())
            break;
        double resumed = jb_now();
        mark = resumed - now < shortest_pause ? now : resumed;
    }
    return 0;
}

/* It times the load's own loop, so that the looks at the clock are in the rate. */
static int find_rate(void *slices_per_second)
{
    double *best = slices_per_second;
    struct task_load timing = {&(struct load){.slices_per_second = 1},
                               .compute_seconds = SLICES_PER_TIMING};
    for (double start = jb_now(), end = start + calibration_seconds; start < end;) {
        carry_load(&timing);
        double now = jb_now();
        *best = fmax(*best, SLICES_PER_TIMING / (now - start));
        start = now;
    }
    return 0;
}

static int calibrate(struct load *load, jb_runtime *runtime)
{
    jb_graph *graph = NULL;
    jb_plan *plan = NULL;
    int status = jb_graph_new(&graph);
    if (status == 0)
        status = jb_graph_add_task(graph, NULL,
                                   &JB_TASK(.run = find_rate, .arg = &load->slices_per_second,
                                            .seconds = calibration_seconds));
    if (status == 0)
        status = jb_plan_new(&plan, graph, jb_runtime_machine(runtime), NULL);
    if (status == 0)
        status = jb_run(runtime, plan, NULL);
    jb_plan_free(plan);
    jb_graph_free(graph);
    return status;
}

/* Pages that were never written would all be one page of zeros, which stays in the cache. */
static int provide_memory(struct load *load)
{
    unsigned char *memory = JB_ARRAY(&load->arena, unsigned char, MEMORY_BYTES);
    if (!memory)
        return jb_out_of_memory();
    load->memory = memset(memory, 1, MEMORY_BYTES);
    return 0;
}

int load_attach(struct load *load, jb_plan *plan, jb_runtime *runtime)
{
    jb_graph *graph = plan->graph;
    struct task_load *tasks = JB_ARRAY(&load->arena, struct task_load, graph->task_count);
    if (!tasks)
        return jb_out_of_memory();
    double share = jb_runtime_dvfs(runtime) == JB_DVFS_EMULATE ? emulated_share : 1;
    bool needs_memory = false;
    for (jb_task j = 0; j < graph->task_count; j++) {
        struct jb_profile *profile = &graph->profiles.items[graph->tasks[j].profile];
        double seconds = share * jb_cost_shortest(&profile->cost);
        double memory_seconds = seconds * profile->cost.memory_bound;
        size_t apart = MEMORY_BYTES / 16 * 7; /* so that tasks do not warm each other's cache */
        tasks[j] = (struct task_load){load, seconds - memory_seconds, memory_seconds,
                                      j * apart % MEMORY_BYTES};
        profile->run = seconds > 0 ? carry_load : NULL;
        graph->tasks[j].arg = &tasks[j];
        needs_memory = needs_memory || memory_seconds > 0;
    }
    int status = needs_memory ? provide_memory(load) : 0;
    if (status == 0 && jb_runtime_dvfs(runtime) == JB_DVFS_CPUFREQ)
        status = calibrate(load, runtime);
    return status;
}

void load_free(struct load *load)
{
    jb_arena_free(&load->arena);
}
