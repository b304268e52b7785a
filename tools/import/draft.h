/* The graph that a reader builds, and the rules for costs that are negative or missing. */
#ifndef JB_TOOLS_IMPORT_DRAFT_H
#define JB_TOOLS_IMPORT_DRAFT_H

#include "tools/import/source.h"

/* Faults of one kind that an option can mend. They are counted, and the first is named. */
struct tally {
    size_t count;
    size_t line;
    char first[512];
};

struct draft {
    struct source *source;
    jb_graph *graph;
    const char *cost_key; /* what the format calls a task's cost */
    struct tally missing;
    struct tally negative_runtimes;
    struct tally negative_transfers;
};

/* `task->seconds` is as the file has it, and NAN if it has none. Failures are located. */
int draft_add_task(struct draft *draft, size_t line, const jb_task_options *task);
int draft_add_edge(struct draft *draft, size_t line, jb_task from, jb_task to, double delay,
                   double bytes);

/* The size to use for a file whose stated size is `bytes`. */
double draft_file_size(struct draft *draft, size_t line, const char *file, double bytes);

/*
 * Runs `read`. A large file gets a first pass in which `read` only counts, so that one past the
 * limits is refused before it fills the memory.
 */
int draft_count_and_read(struct draft *draft, int (*read)(struct draft *draft, bool is_counting));

/* Refuses a cycle, and the tallied faults that no option mends; warns of the others. */
int draft_conclude(const struct draft *draft);

/* Each adds the tasks and edges of its format to `draft->graph`. */
int read_dax(struct draft *draft);
int read_dot(struct draft *draft);
int read_stg(struct draft *draft);
int read_wfformat(struct draft *draft);

#endif
