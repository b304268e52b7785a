#include "tools/command/host_cores.h"

#include "runtime/frequency/domains.h"
#include "runtime/frequency/guard.h"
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

static void note_problem(const struct jb_guard_message *message, int fds[JB_POLICY_FDS], void *arg)
{
    (void)fds;
    if (message->kind == JB_GUARD_POLICY && *message->text)
        *(bool *)arg = true;
}

static bool can_set_clocks(struct jb_topology *topology, int cores)
{
    if (cores > topology->core_count)
        return false;
    int *cpus = JB_ARRAY(&topology->arena, int, (size_t)cores);
    for (int core = 0; cpus && core < cores; core++)
        cpus[core] = topology->cores[core].cpu;
    bool has_problem = false;
    return cpus && jb_guard_survey(cpus, (size_t)cores, note_problem, &has_problem) == 0 &&
           !has_problem;
}

int adopt_host_clocks(jb_machine **machine, int cores, double time_scale)
{
    struct jb_topology topology;
    int status = jb_topology_load(&topology);
    if (cores == 0)
        cores = topology.core_count;
    if (status == 0 && can_set_clocks(&topology, cores)) {
        bool is_stated = (*machine)->switch_seconds > 0;
        status = jb_machine_adopt_clocks(machine, &topology, cores);
        if (!is_stated)
            (*machine)->switch_seconds /= time_scale;
    }
    jb_topology_free(&topology);
    return status;
}
