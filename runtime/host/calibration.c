/* Fits a calibrated model to the cores that this process has, which may be fewer or others. */
#include "runtime/host/calibration.h"

#include "runtime/frequency/fit.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"
#include "solver/base/options.h"
#include "solver/model/machine.h"

#include <joulebound/runtime.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    NOT_CALIBRATED = -1,
    WARNING_SIZE = PATH_MAX + 256
};

int jb_calibrated_core(const jb_machine *machine, const struct jb_core *core)
{
    for (int index = 0; index < machine->cores; index++) {
        if (machine->cpus[index] == core->cpu)
            return index;
        for (int k = 0; k < core->sibling_count; k++)
            if (machine->cpus[index] == core->siblings[k])
                return index;
    }
    return NOT_CALIBRATED;
}

/* Leaves `*fitted` NULL if no core was calibrated: these may be of another kind. */
static int fit_to_cores(jb_machine **fitted, const jb_machine *machine,
                        const struct jb_topology *topology)
{
    int *domains = calloc((size_t)topology->core_count, sizeof *domains);
    if (!domains)
        return jb_out_of_memory();
    bool knows_any = false;
    for (int core = 0; core < topology->core_count; core++) {
        int index = jb_calibrated_core(machine, &topology->cores[core]);
        knows_any = knows_any || index != NOT_CALIBRATED;
        domains[core] = index != NOT_CALIBRATED && machine->domains ? machine->domains[index]
                                                                    : machine->cores + core;
    }
    jb_machine renumbered = *machine;
    renumbered.cores = topology->core_count;
    renumbered.domains = machine->domains ? domains : NULL;
    int status = knows_any ? jb_machine_copy(fitted, &renumbered, 0) : 0;
    free(domains);
    return status;
}

int jb_calibration_load(jb_machine **machine, const struct jb_topology *topology, jb_log_fn log,
                        void *log_arg)
{
    *machine = NULL;
    char path[PATH_MAX];
    if (!jb_calibration_locate(path, topology->kind))
        return jb_machine_new(machine, NULL);
    jb_machine *filed;
    int status = jb_machine_load(&filed, path, &JB_LOAD(.log = log, .log_arg = log_arg));
    if (status)
        return jb_fail(status,
                       "this host's machine file cannot be used: %s; run `joulebound calibrate` "
                       "again, or set JOULEBOUND_MACHINE=default",
                       jb_last_error());
    if (!filed->cpus) {
        *machine = filed;
        return 0;
    }
    status = fit_to_cores(machine, filed, topology);
    jb_machine_free(filed);
    if (status || *machine)
        return status;
    char warning[WARNING_SIZE];
    snprintf(warning, sizeof warning,
             "%s was calibrated on other cores than these, so the default model is used", path);
    if (log)
        log(JB_LOG_WARNING, warning, log_arg);
    return jb_machine_new(machine, NULL);
}

/* A model that the environment names is wanted as it is. */
static bool wants_hosts_levels(void)
{
    const char *chosen = secure_getenv(JB_MACHINE_VARIABLE);
    return !(chosen && *chosen) && access(jb_policy_path(sched_getcpu(), "").text, F_OK) == 0;
}

static int fit_to_levels(jb_machine **machine, const struct jb_topology *topology)
{
    struct jb_policy common;
    return jb_survey_common_policy(&common, &(bool){false}, topology, topology->core_count)
               ? jb_machine_fit_levels(machine, &common, common.max)
               : 0;
}

int jb_machine_load_host(jb_machine **machine, const jb_load_options *options)
{
    if (!machine)
        return jb_fail(JB_ERROR_INVALID, "jb_machine_load_host: machine is NULL");
    *machine = NULL;
    jb_load_options known;
    int status = jb_options_read(&known, sizeof known, options, "JB_LOAD");
    if (status)
        return status;
    char path[PATH_MAX];
    bool fits_levels = wants_hosts_levels();
    if (!fits_levels && !getenv(JB_CORE_KIND_VARIABLE) && !jb_calibration_locate(path, 1))
        return jb_machine_new(machine, NULL); /* spares the topology */
    struct jb_topology topology;
    status = jb_topology_load(&topology);
    if (status == 0)
        status = jb_calibration_load(machine, &topology, known.log, known.log_arg);
    if (status == 0 && fits_levels && (status = fit_to_levels(machine, &topology)) != 0) {
        jb_machine_free(*machine);
        *machine = NULL;
    }
    jb_topology_free(&topology);
    return status;
}
