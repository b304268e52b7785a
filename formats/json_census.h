/* Counts the tasks and edges of a large JSON file, many times faster than it can be parsed. */
#ifndef JB_FORMATS_JSON_CENSUS_H
#define JB_FORMATS_JSON_CENSUS_H

#include "formats/input.h"

/*
 * Refuses a file that is past the limits, naming it, before any memory goes to its content. Other
 * faults are left to the parser, for which `input` is put back where it was.
 */
int jb_json_census(struct jb_input *input);

#endif
