/* jb_simulate(): checks the options, and wraps a simulation in a report. */
#include "runtime/simulate/simulation.h"
#include "solver/base/options.h"

#include <float.h>

static int read_options(jb_simulation_options *known, const jb_simulation_options *options)
{
    int status = jb_options_read(known, sizeof *known, options, "JB_SIMULATION");
    if (status)
        return status;
    if (known->on_miss != JB_ON_MISS_FINISH && known->on_miss != JB_ON_MISS_STOP)
        return jb_fail(JB_ERROR_INVALID, "on_miss has the unknown value %d", (int)known->on_miss);
    if (known->reserved[0] || known->reserved[1])
        return jb_fail(JB_ERROR_INVALID,
                       "JB_SIMULATION() sets a field that is newer than library %s", jb_version());
    return 0;
}

static int simulate(jb_report *report, const jb_simulation_options *options)
{
    struct jb_truth truth;
    int status = jb_truth_init(&truth, report->program, options->actual, options->actual_machine);
    report->start = DBL_MIN; /* as good as 0, which marks a step that did not run */
    report->true_charges = JB_ARRAY(&report->arena, struct jb_charge, report->program->step_count);
    if (status == 0)
        status =
            report->true_charges ? jb_simulation_run(report, &truth, options) : jb_out_of_memory();
    if (status == 0 || status == JB_ERROR_MISSED) {
        int failure = jb_report_conclude_simulation(report, truth.machine->idle_watts, truth.delays,
                                                    status ? jb_fail_for_miss() : 0);
        status = failure ? failure : status;
    }
    jb_truth_free(&truth);
    return status;
}

int jb_simulate(const jb_plan *plan, const jb_simulation_options *options, jb_report **report)
{
    if (report)
        *report = NULL;
    if (!plan || !report)
        return jb_fail(JB_ERROR_INVALID, "jb_simulate: the %s is NULL", plan ? "report" : "plan");
    jb_simulation_options known;
    struct jb_program *program = NULL;
    int status = read_options(&known, options);
    if (status == 0)
        status = jb_program_compile(&program, plan);
    if (status == 0)
        status = jb_program_need_outline(program);
    if (status == 0)
        status = jb_report_allocate(report, program, NULL, JB_DVFS_SIMULATE);
    if (status == 0)
        status = simulate(*report, &known);
    jb_program_free(program);
    if (status && status != JB_ERROR_MISSED) {
        jb_report_free(*report);
        *report = NULL;
    }
    return status;
}
