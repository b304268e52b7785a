#include "runtime/dispatch/run.h"

#include "runtime/clock.h"
#include "runtime/dispatch/carrier.h"

#include <string.h>

void jb_run_execute(struct jb_run *run)
{
    const struct jb_program *program = run->program;
    run->failed_task = JB_NO_TASK;
    for (uint32_t lane = 0; lane < program->lane_count; lane++)
        jb_progress_reset(&run->progress[lane]);

    run->start = jb_now();
    jb_pool_give(run->pool, (int)program->lane_count, jb_lane_walk, run);
    jb_pool_wait(run->pool);
    jb_carriers_finish(run);
    run->end = jb_now();
}

bool jb_run_stop(struct jb_run *run, jb_status reason)
{
    if (!atomic_compare_exchange_strong(&run->stopped, &(unsigned){0}, (unsigned)-reason))
        return false;
    jb_futex_wake(&run->stopped);
    for (uint32_t lane = 0; lane < run->program->lane_count; lane++)
        jb_progress_wake(&run->progress[lane]);
    return true;
}

void jb_run_fail(struct jb_run *run, jb_task task, int result)
{
    if (run->results)
        run->results[task] = result;
    if (!jb_run_stop(run, JB_ERROR_TASK))
        return;
    run->failed_task = task;
    run->failed_result = result;
    memcpy(run->failed_cause, jb_task_cause(), JB_CAUSE_SIZE);
}

int jb_run_status(const struct jb_run *run, const jb_plan *plan)
{
    int reason = -(int)atomic_load(&run->stopped);
    if (reason == JB_ERROR_CANCELLED)
        return jb_fail(JB_ERROR_CANCELLED, "the run was cancelled");
    if (reason == JB_ERROR_MISSED)
        return jb_fail(JB_ERROR_MISSED, "the run stopped, because its goal could not be kept");
    if (run->failed_task == JB_NO_TASK)
        return 0;
    return jb_fail(JB_ERROR_TASK, "task \"%s\" failed: it returned %d%s%s",
                   JB_TASK_ID(plan->graph, run->failed_task), run->failed_result,
                   run->failed_cause[0] ? ": " : "", run->failed_cause);
}
