/* The names and words that the readers and the writers of our files share. */
#ifndef JB_FORMATS_DOCUMENTS_H
#define JB_FORMATS_DOCUMENTS_H

#define JB_GRAPH_FORMAT "joulebound-graph"
#define JB_MACHINE_FORMAT "joulebound-machine"
#define JB_PLAN_FORMAT "joulebound-plan"
#define JB_RUN_FORMAT "joulebound-run"
#define JB_FRONTIER_FORMAT "joulebound-frontier"

enum {
    JB_FORMAT_VERSION = 1,
    JB_MAX_DOMAIN_CORES = 16384 /* cores past these have clocks of their own */
};

/* Each list ends with NULL. */
extern const char *const jb_origin_words[];     /* by enum jb_machine_origin */
extern const char *const jb_objective_words[];  /* by enum jb_objective */
extern const char *const jb_assumption_words[]; /* by bit of enum jb_assumption */
extern const char *const jb_outcome_words[];    /* by jb_task_outcome */

#endif
