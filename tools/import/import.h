/*
 * Reads graphs and machines in the formats that users have, recognised by content. Not part of
 * libjoulebound, since it needs Graphviz and expat. Messages name the command's options.
 */
#ifndef JB_TOOLS_IMPORT_IMPORT_H
#define JB_TOOLS_IMPORT_IMPORT_H

#include <joulebound/files.h>

/* What becomes of a negative runtime, delay or size. */
enum import_negative {
    IMPORT_NEGATIVE_REFUSE,
    IMPORT_NEGATIVE_ZERO,
    IMPORT_NEGATIVE_ABSOLUTE
};

/* The decimal mark, which settles whether 1,234 is above a thousand. */
enum import_decimal {
    IMPORT_DECIMAL_UNKNOWN,
    IMPORT_DECIMAL_POINT,
    IMPORT_DECIMAL_COMMA
};

/* {0} guesses at nothing. */
struct import_options {
    double bandwidth; /* bytes a second; without it, bytes cause no delay */
    double flops;     /* a second at top speed; default 1e9 */
    bool has_default_seconds;
    double default_seconds; /* for a task with no cost */
    enum import_negative negative;
    enum import_decimal decimal;
    const char *graph;    /* of several in a DOT file: its name, or its place from 1 */
    const char *encoding; /* of a file that is not Unicode; default Windows-1252, with a warning */
    jb_log_fn log;        /* gets warnings */
    void *log_arg;
};

/* Our JSON, DOT, STG, WfFormat or DAX. "-" is standard input, and `options` may be NULL. */
int import_graph(jb_graph **graph, const char *path, const struct import_options *options);

/* Our JSON, or a CSV table of frequencies and powers. */
int import_machine(jb_machine **machine, const char *path, const struct import_options *options);

/* Like jb_graph_save(). import_graph() reads the same graph back. */
int export_dot(const jb_graph *graph, const char *path);

#endif
