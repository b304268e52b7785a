/* The parts of reading and writing DOT. */
#ifndef JB_TOOLS_IMPORT_DOT_H
#define JB_TOOLS_IMPORT_DOT_H

#include "tools/import/dot_survey.h"
#include "tools/import/draft.h"

#include <cgraph.h>

/* Where a node has escaped=true, this and two hex digits stand for a byte of its name or kind. */
#define DOT_ESCAPE '~'

/* Adds the nodes and edges of `dot`, by the meaning of their attributes. */
int dot_convert(struct draft *draft, Agraph_t *dot, const struct dot_place *place);

#endif
