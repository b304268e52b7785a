/* Reads graphs and machines, as a whole file or embedded in another. */
#ifndef JB_FORMATS_READERS_H
#define JB_FORMATS_READERS_H

#include "formats/json_reader.h"

#include <joulebound/files.h>

/* Into a jb_graph * and a jb_machine *, which the caller frees. {} leaves an embedded one NULL. */
void jb_graph_read(struct jb_json_reader *reader, void *target);
void jb_machine_read(struct jb_json_reader *reader, void *target);

/* Into a jb_frontier *, which the caller frees, after a fault too. */
void jb_frontier_read(struct jb_json_reader *reader, void *target);

/* What plans share with frontiers and runs. */
void jb_algorithm_read(struct jb_json_reader *reader, void *algorithm);
void jb_assumptions_read(struct jb_json_reader *reader, void *target); /* into an unsigned */
void jb_notes_read(struct jb_json_reader *reader, void *plan);

/* jb_graph_load(), for a caller that has opened the file to see its format. `options` is not NULL.
 */
int jb_graph_load_input(jb_graph **graph, struct jb_input *input, const jb_load_options *options);

/* The message of a failure names the tasks of a cycle. */
int jb_graph_check_acyclic(const jb_graph *graph);

#endif
