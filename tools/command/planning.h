/* The PLANNING options that several commands share. */
#ifndef JB_TOOLS_COMMAND_PLANNING_H
#define JB_TOOLS_COMMAND_PLANNING_H

#include "tools/command/command.h"

#include <joulebound/costs.h>
#include <joulebound/frontier.h>

extern const struct command_option planning_options[];

struct planning {
    jb_goal goal;        /* `cores` is 0 unless --cores was given */
    jb_machine *machine; /* that of --machine, else this host's */
    jb_costs *costs;     /* learned on this host, for tasks that have none */
};

/* Free `planning` after a failure too. */
int planning_read(struct planning *planning, const struct arguments *arguments);
void planning_free(struct planning *planning);

/* For a plan that is to set this host's frequencies: see adopt_host_clocks(). */
int planning_fit_to_host(struct planning *planning, double time_scale);

/* Where neither the goal, the machine nor the algorithm fixes the cores, plans for this host's. */
int planning_solve(jb_plan **plan, const struct planning *planning, const jb_graph *graph);
/* The same, but frees `graph` before the work begins. Ctrl-C takes the best result so far. */
int planning_consume(jb_plan **plan, const struct planning *planning, jb_graph *graph);
int planning_trace(jb_frontier **frontier, const struct planning *planning, const jb_graph *graph,
                   size_t points);

/* The name of a PLANNING option that was given and that only shapes a plan, or NULL. */
const char *planning_option_given(const struct arguments *arguments);

#endif
