#include "tools/command/host_cores.h"

#include "runtime/frequency/domains.h"
#include "runtime/frequency/fit.h"
#include "solver/base/error.h"
#include "solver/model/machine.h"
#include "tools/command/quantities.h"

#include <stdio.h>
#include <stdlib.h>

int choose_core_kind(const struct arguments *arguments)
{
    int kind = 0;
    int status = option_count(arguments, "core-kind", JB_MAX_CPUS, &kind);
    if (status || kind == 0)
        return status;
    char number[JB_WORD_SIZE];
    snprintf(number, sizeof number, "%d", kind);
    return setenv(JB_CORE_KIND_VARIABLE, number, 1) == 0 ? 0 : jb_out_of_memory();
}

int adopt_host_clocks(jb_machine **machine, int cores, double time_scale)
{
    struct jb_topology topology;
    int status = jb_topology_load(&topology);
    if (cores == 0)
        cores = topology.core_count;
    struct jb_policy common;
    bool can_set = false;
    if (status == 0 && cores <= topology.core_count &&
        jb_survey_common_policy(&common, &can_set, &topology, cores) && can_set) {
        bool is_stated = (*machine)->switch_seconds > 0;
        status = jb_machine_adopt_clocks(machine, &topology, cores);
        if (!is_stated)
            (*machine)->switch_seconds /= time_scale;
        if (status == 0)
            status = jb_machine_fit_levels(machine, &common, common.max);
    }
    jb_topology_free(&topology);
    return status;
}
