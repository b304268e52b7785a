#include "formats/documents.h"
#include "formats/writers.h"
#include "solver/model/frontier.h"

static int write_file(struct jb_json_writer *writer, const void *subject)
{
    const jb_frontier *frontier = subject;
    const jb_plan *heading = frontier->heading;
    jb_json_begin_document(writer, NULL, JB_FRONTIER_FORMAT, JB_FORMAT_VERSION);
    jb_json_string(writer, "algorithm", jb_algorithm_name(heading->algorithm));
    jb_json_nonzero(writer, "cores", heading->cores);
    jb_json_finite(writer, "full_speed_makespan", heading->full_speed_makespan);
    jb_json_finite(writer, "full_speed_energy", heading->full_speed_energy);
    jb_remarks_write(writer, heading);
    jb_machine_write(writer, "machine", heading->machine);
    jb_json_begin_array(writer, "points", JB_JSON_LINES);
    for (size_t k = 0; k < frontier->point_count; k++) {
        jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
        jb_json_number(writer, "energy", frontier->points[k].joules);
        jb_json_number(writer, "makespan", frontier->points[k].seconds);
        jb_json_number(writer, "lower_bound", frontier->points[k].lower_bound);
        jb_json_end(writer);
    }
    jb_json_end(writer);
    jb_json_end(writer);
    return 0;
}

int jb_frontier_save(const jb_frontier *frontier, const char *path)
{
    if (!frontier || !path)
        return jb_fail(JB_ERROR_INVALID, "jb_frontier_save: an argument is NULL");
    return jb_json_save(path, write_file, frontier);
}
