#include "runtime/dispatch/crew.h"

#include "runtime/clock.h"
#include "runtime/control/backlog.h"
#include "runtime/speeds/pacer.h"

#include <errno.h>
#include <linux/membarrier.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

#define DISMISSED (JB_NO_STEP - 1)

struct jb_crew {
    pthread_mutex_t lock;
    struct jb_backlog backlog;
    uint32_t *held; /* by lane: the step that its worker may have been in at the handover */
    struct jb_arena arena;
};

bool jb_crew_can_impose_barrier(void)
{
    return syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0, 0) == 0;
}

/*
 * A worker stores its position and then loads the alerts. With a barrier between the two, a worker
 * whose next position we miss sees the alert, so it gets no further than the step that it holds.
 */
static void take_over(struct jb_crew *crew, struct jb_run *run)
{
    const struct jb_program *program = run->program;
    if (!(jb_run_alert(run, JB_ALERT_REBALANCING) & JB_ALERT_UNFENCED))
        while (syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0, 0) != 0 &&
               errno == ENOMEM)
            sched_yield();
    for (uint32_t lane = 0; lane < program->lane_count; lane++) {
        uint32_t position = crew->held[lane] = atomic_load(&run->progress[lane].position);
        for (uint32_t step = program->first_step[lane]; step < position; step++)
            crew->backlog.states[step] = JB_STEP_DONE;
        if (position < program->first_step[lane + 1])
            crew->backlog.states[position] = JB_STEP_TAKEN;
    }
    jb_backlog_open(&crew->backlog);
}

int jb_crew_form(struct jb_run *run)
{
    int status = jb_program_need_outline(run->program);
    if (status)
        return status;
    struct jb_crew *crew = malloc(sizeof *crew);
    if (!crew)
        return jb_out_of_memory();
    *crew = (struct jb_crew){.lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP};
    crew->held = JB_ARRAY(&crew->arena, uint32_t, run->program->lane_count);
    jb_backlog_init(&crew->backlog, &crew->arena, run->program->outline);
    if (crew->arena.failed) {
        jb_crew_free(crew);
        return jb_out_of_memory();
    }
    run->crew = crew;
    take_over(crew, run);
    jb_pool_repeat(run->pool, (int)run->program->lane_count);
    return 0;
}

void jb_crew_free(struct jb_crew *crew)
{
    if (!crew)
        return;
    pthread_mutex_destroy(&crew->lock);
    jb_arena_free(&crew->arena);
    free(crew);
}

/* The lane's next step, if there is one yet. Idle workers get theirs too. Releases the lock. */
static uint32_t deal(struct jb_crew *crew, const struct jb_walker *walker)
{
    struct jb_backlog *backlog = &crew->backlog;
    struct jb_progress *progress = walker->run->progress;
    uint32_t step = DISMISSED;
    if (backlog->undone_count > 0)
        step = jb_backlog_take(backlog, walker->lane);
    else
        while (backlog->idle_count > 0)
            jb_progress_hand(&progress[backlog->idle[--backlog->idle_count]], DISMISSED);
    for (struct jb_assignment other; jb_backlog_match(backlog, &other);)
        jb_progress_hand(&progress[other.lane], other.step);
    pthread_mutex_unlock(&crew->lock);
    return step;
}

static uint32_t join(struct jb_crew *crew, const struct jb_walker *walker)
{
    pthread_mutex_lock(&crew->lock);
    uint32_t held = crew->held[walker->lane];
    if (atomic_load(&walker->progress->position) > held)
        jb_backlog_finish(&crew->backlog, held);
    else if (held < walker->run->program->first_step[walker->lane + 1])
        jb_backlog_give_back(&crew->backlog, held);
    return deal(crew, walker);
}

static uint32_t await_step(struct jb_walker *walker)
{
    struct jb_run *run = walker->run;
    walker->time = 0;
    uint32_t step = walker->may_spin ? jb_progress_spin_for_step(walker->progress) : JB_NO_STEP;
    if (step != JB_NO_STEP)
        return step;
    if (run->pacer)
        jb_pacer_rest(run->pacer, (int)walker->lane);
    step = jb_progress_sleep_for_step(walker->progress, &run->stopped);
    jb_walker_note_waking(walker);
    return step;
}

void jb_crew_work(struct jb_crew *crew, struct jb_walker *walker)
{
    struct jb_run *run = walker->run;
    for (uint32_t step = join(crew, walker);; step = deal(crew, walker)) {
        if (step == JB_NO_STEP)
            step = await_step(walker);
        if (step == DISMISSED || jb_run_is_stopped(run))
            return;
        if (run->moves)
            run->moves[step] = walker->lane + 1;
        walker->time = 0;
        jb_walker_take_step(walker, step);
        pthread_mutex_lock(&crew->lock);
        jb_backlog_finish(&crew->backlog, step);
    }
}
