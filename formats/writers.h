/* Writes graphs, machines and plans, as a whole file (`key` is NULL) or embedded in another. */
#ifndef JB_FORMATS_WRITERS_H
#define JB_FORMATS_WRITERS_H

#include "formats/json_writer.h"
#include "formats/task_ids.h"

#include <joulebound/plan.h>

/* `ids` are those of the graph, or of the plan's graph. A callback cost is refused. */
int jb_graph_write(struct jb_json_writer *writer, const char *key, const jb_graph *graph,
                   const struct jb_task_ids *ids);
int jb_plan_write(struct jb_json_writer *writer, const char *key, const jb_plan *plan,
                  const struct jb_task_ids *ids);
void jb_machine_write(struct jb_json_writer *writer, const char *key, const jb_machine *machine);

/* Fails, naming the task, if the graph has a cost that no file can hold. */
int jb_graph_check_savable(const jb_graph *graph);

/* The members `bound_assumes` and `notes`. */
void jb_remarks_write(struct jb_json_writer *writer, const jb_plan *plan);

/* The members of a segment, into an object that the caller has begun. */
void jb_segment_write(struct jb_json_writer *writer, const jb_segment *segment);

#endif
