/* A worker's walk along its list of steps. */
#include "runtime/clock.h"
#include "runtime/dispatch/crew.h"
#include "runtime/speeds/pacer.h"

enum {
    REMEMBERED_LANES = 64
};

/* The progress last seen of another lane, which spares most looks at its cache line. */
struct sighting {
    uint32_t lane;
    uint32_t reached;
};

static uint32_t await_progress(struct jb_walker *walker, const struct jb_wait *wait)
{
    struct jb_run *run = walker->run;
    struct jb_progress *progress = &run->progress[wait->lane];
    uint32_t reached = jb_progress_look(progress);
    if (reached <= wait->step && walker->may_spin)
        reached = jb_progress_spin(progress, wait->step);
    if (reached <= wait->step) {
        if (run->pacer)
            jb_pacer_rest(run->pacer, (int)walker->lane);
        reached = jb_progress_sleep(progress, wait->step, &run->alerts, JB_ALERTS_TO_LEAVE);
        jb_walker_note_waking(walker);
    }
    walker->time = 0;
    return reached;
}

/* Returns early only after an alert that ends the walk. */
static inline void await(struct jb_walker *walker, struct sighting *seen,
                         const struct jb_wait *wait)
{
    struct sighting *slot = &seen[wait->lane % REMEMBERED_LANES];
    if (slot->lane != wait->lane || slot->reached <= wait->step)
        *slot = (struct sighting){wait->lane, await_progress(walker, wait)};
}

/* Once the controller steers, lanes on one clock have one speed, and need no turns. */
static void await_turn(struct jb_walker *walker, struct sighting *seen, uint32_t step)
{
    struct jb_run *run = walker->run;
    const struct jb_program *program = run->program;
    const struct jb_turn *turn = &program->turns[step];
    for (size_t k = turn[0].first_wait; k < turn[1].first_wait && !jb_run_has_left_plan(run); k++)
        await(walker, seen, &program->clock_waits[k]);
    double due = run->start + program->plan->segments[program->stays[step].first_segment].start;
    for (;;) {
        unsigned news = atomic_load(&run->news);
        if (!turn->keeps_time || jb_now() >= due || jb_run_has_left_plan(run))
            return;
        jb_pacer_rest(run->pacer, (int)walker->lane);
        jb_futex_wait(&run->news, news, due);
        jb_walker_note_waking(walker);
    }
}

/* The exchange is a full barrier, for hosts where the supervisor cannot impose one. */
static bool must_leave(struct jb_walker *walker, uint32_t step)
{
    atomic_exchange(&walker->progress->position, step);
    return atomic_load(&walker->run->alerts) & JB_ALERTS_TO_LEAVE;
}

static void walk(struct jb_walker *walker)
{
    struct jb_run *run = walker->run;
    const struct jb_program *program = run->program;
    struct jb_progress *progress = walker->progress;
    const struct jb_step *steps = program->steps;
    const struct jb_wait *wait = &program->waits[program->first_wait[walker->lane]];
    uint32_t end = program->first_step[walker->lane + 1];
    bool is_plain = run->dvfs == JB_DVFS_OFF && !run->spans;
    bool is_only_timed = run->dvfs == JB_DVFS_OFF && run->spans && !run->trail;
    bool takes_turns = run->dvfs == JB_DVFS_CPUFREQ && program->turns;
    struct sighting seen[REMEMBERED_LANES] = {0};

    for (uint32_t step = program->first_step[walker->lane]; step < end; step++) {
        for (uint32_t k = steps[step].wait_count; k > 0; k--)
            await(walker, seen, wait++);
        if (takes_turns)
            await_turn(walker, seen, step);
        /* All that is out of the ordinary hides behind this one load. */
        unsigned alerts = jb_run_alerts(run);
        if (alerts && must_leave(walker, step))
            return;
        if (is_plain && !alerts)
            jb_do_work(run, step);
        else if (is_only_timed && !alerts)
            jb_walker_take_timed_step(walker, step);
        else
            jb_walker_take_step(walker, step);
        atomic_store_explicit(&progress->position, step + 1, memory_order_release);
        atomic_signal_fence(memory_order_seq_cst);
        if (steps[step].awaited)
            jb_progress_publish(progress, step);
    }
}

void jb_worker_take_part(void *arg, int lane)
{
    struct jb_run *run = arg;
    struct jb_walker walker = {.run = run,
                               .progress = &run->progress[lane],
                               .lane = (uint32_t)lane,
                               .may_spin = !jb_pool_is_crowded(run->pool)};
    jb_task_context_set(run, NULL);
    /* Joining takes a lock of liburcu's, which all workers of the process share. */
    if (run->shifts)
        jb_shifts_join();
    jb_walker_note_waking(&walker);
    if (walker.progress->has_walked)
        jb_crew_work(run->crew, &walker);
    else
        walk(&walker);
    walker.progress->has_walked = true;
    if (run->shifts)
        jb_shifts_leave();
    if (run->pacer)
        jb_pacer_rest(run->pacer, lane);
    jb_task_context_set(NULL, NULL);
}
