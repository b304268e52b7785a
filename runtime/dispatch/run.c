#include "runtime/dispatch/run.h"

#include "runtime/clock.h"
#include "runtime/dispatch/carrier.h"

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

void jb_run_fail(struct jb_run *run, jb_task task, int result)
{
    if (run->results)
        run->results[task] = result;
    if (atomic_exchange(&run->stopped, 1))
        return;
    run->failed_task = task;
    run->failed_result = result;
    jb_futex_wake(&run->stopped);
    for (uint32_t lane = 0; lane < run->program->lane_count; lane++)
        jb_progress_wake(&run->progress[lane]);
}
