/* What commands need to know of this host's cores before there is a runtime. */
#ifndef JB_TOOLS_COMMAND_HOST_CORES_H
#define JB_TOOLS_COMMAND_HOST_CORES_H

#include "tools/command/command.h"

#include <joulebound/machine.h>

#define CORE_KIND_OPTION                                                                           \
    {                                                                                              \
        "core-kind", "N", "of unequal cores, the kind to use (default 1, the fastest)", 0          \
    }

/* Makes --core-kind hold for every topology and runtime of this process. */
int choose_core_kind(const struct arguments *arguments);

/*
 * Gives a model the levels, shared clocks and switch time that a run on `cores` cores would meet,
 * or on all with 0. Does nothing if frequencies cannot be set. The plan's times are yet to be
 * scaled.
 */
int adopt_host_clocks(jb_machine **machine, int cores, double time_scale);

#endif
