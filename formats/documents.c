#include "formats/documents.h"

#include "solver/model/plan.h"

const char *const jb_origin_words[] = {[JB_MACHINE_OWN] = "own",
                                       [JB_MACHINE_DEFAULT] = "default",
                                       [JB_MACHINE_BUILTIN] = "built-in",
                                       NULL};

const char *const jb_objective_words[] = {
    [JB_OBJECTIVE_MAKESPAN] = "makespan", [JB_OBJECTIVE_ENERGY] = "energy", NULL};

const char *const jb_assumption_words[] = {"no-preemption", "min-duration", NULL};

const char *const jb_outcome_words[] = {"not run", "done", "failed", "skipped", NULL};
