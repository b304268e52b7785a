/*
 * A pass over a DOT file before libcgraph gets it. libcgraph has no limits, keeps no lines, and
 * cannot be stopped halfway, so this enforces the first, notes the second and picks one graph.
 */
#ifndef JB_TOOLS_IMPORT_DOT_SURVEY_H
#define JB_TOOLS_IMPORT_DOT_SURVEY_H

#include "tools/import/dot_tokens.h"

/* Where one graph stands in its file. */
struct dot_place {
    size_t start; /* offsets, as the tokens count them */
    size_t end;
    size_t line;
    LIST_OF(uint32_t) node_lines; /* by first mention */
    LIST_OF(uint32_t) edge_lines; /* of no use unless they are as many as the edges */
};

/* Reads all of `tokens`, and finds the graph that the options ask for. Free `place` in any case. */
int dot_survey(struct dot_place *place, struct dot_tokens *tokens);
void dot_place_free(struct dot_place *place);

#endif
