/* jb_run(): the caller waits for its turn and then conducts the run itself. */
#include "runtime/calls/call.h"

#include "runtime/dispatch/carrier.h"
#include "runtime/runtime.h"
#include "solver/base/options.h"

#include <unistd.h>

static int read_options(jb_run_options *known, const jb_run_options *options)
{
    int status = jb_options_read(known, sizeof *known, options, "JB_RUN");
    if (status)
        return status;
    if ((unsigned)known->on_failure > JB_ON_FAILURE_SKIP_DESCENDANTS)
        return jb_fail(JB_ERROR_INVALID, "on_failure has the unknown value %d",
                       (int)known->on_failure);
    if ((unsigned)known->on_miss > JB_ON_MISS_STOP)
        return jb_fail(JB_ERROR_INVALID, "on_miss has the unknown value %d", (int)known->on_miss);
    if (!(known->max_wait >= 0))
        return jb_fail(JB_ERROR_INVALID, "max_wait must be 0 or more, not %g", known->max_wait);
    for (size_t k = 0; k < JB_COUNT(known->reserved); k++)
        if (known->reserved[k])
            return jb_fail(JB_ERROR_INVALID, "JB_RUN() sets a field that is newer than library %s",
                           jb_version());
    return 0;
}

int jb_call_init(struct jb_call *call, jb_runtime *runtime, const jb_plan *plan,
                 const jb_run_options *options)
{
    *call = (struct jb_call){.runtime = runtime, .plan = plan};
    if (!runtime || !plan)
        return jb_fail(JB_ERROR_INVALID, "jb_run: the %s is NULL", runtime ? "plan" : "runtime");
    if (runtime->process != getpid())
        return jb_fail(JB_ERROR_BUSY, "the runtime's workers stayed in the parent process; make a "
                                      "new runtime after fork()");
    return read_options(&call->options, options);
}

int jb_run(jb_runtime *runtime, const jb_plan *plan, jb_report **report)
{
    return jb_run_with(runtime, plan, NULL, report);
}

int jb_run_with(jb_runtime *runtime, const jb_plan *plan, const jb_run_options *options,
                jb_report **report)
{
    if (report)
        *report = NULL;
    struct jb_call call;
    int status = jb_call_init(&call, runtime, plan, options);
    if (status)
        return status;
    if (jb_is_inside_task() || jb_conducted_queue())
        return jb_fail(JB_ERROR_BUSY, "a plan cannot be run from inside a task or a job's log; "
                                      "jb_run_start() can queue it");
    call.options.no_report = call.options.no_report || !report;

    /* A caller that was cancelled in its turn would keep it, and the clocks as they were. */
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    status = jb_queue_take_turn(&runtime->queue, &call);
    if (status == 0)
        status = jb_call_perform(&call);
    pthread_setcancelstate(cancel_state, NULL);
    if (report)
        *report = call.report;
    return status;
}
