/* Graphs, machines and plans as JSON files. Include <joulebound/joulebound.h>, not this file. */
#ifndef JOULEBOUND_FILES_H
#define JOULEBOUND_FILES_H

#include <joulebound/plan.h>

/*
 * A file is replaced whole or not at all; the path "-" is standard output. A task's id is its
 * name, else its number, with "#" and its number added where that is taken. `run` and `arg` are
 * not saved, and a task with an `energy` callback is refused.
 */
JB_API int jb_graph_save(const jb_graph *graph, const char *path);
JB_API int jb_machine_save(const jb_machine *machine, const char *path);
JB_API int jb_plan_save(const jb_plan *plan, const char *path);

typedef struct jb_load_options {
    size_t struct_size JB_ZERO;
    jb_log_fn log JB_ZERO; /* gets warnings, such as of unknown keys */
    void *log_arg JB_ZERO;

    /*
     * For plans only: what the plan is meant for. The plan takes its task numbers, `run` and `arg`
     * from `graph`, matching tasks by id. JB_ERROR_CHECK says how the file's own graph or machine
     * differs, so that a stale plan is never run. Default: those in the file, with nothing to run.
     */
    const jb_graph *graph JB_ZERO;
    const jb_machine *machine JB_ZERO;
} jb_load_options;
#define JB_LOAD(...) JB_OPTIONS(jb_load_options, __VA_ARGS__)
JB_ADDRESSABLE(jb_load_options)

/* The path "-" is standard input. `options` may be NULL. A task's name is its id. */
JB_API int jb_graph_load(jb_graph **graph, const char *path, const jb_load_options *options);
JB_API int jb_machine_load(jb_machine **machine, const char *path, const jb_load_options *options);

/*
 * Takes the schedule as it is written; JB_ERROR_CHECK if it is for more cores than its machine has.
 * Running it refuses cores, times and speeds that are out of range. jb_plan_check() tests the rest.
 */
JB_API int jb_plan_load(jb_plan **plan, const char *path, const jb_load_options *options);

#endif
