/* Numbers as people write them: with a point or a comma, and perhaps in groups of three. */
#ifndef JB_TOOLS_IMPORT_DECIMAL_H
#define JB_TOOLS_IMPORT_DECIMAL_H

#include "tools/import/source.h"

/* The decimal mark that `text` proves, as 0,125 and 1.5 do, and 1,250 and 1.250 do not. */
enum import_decimal decimal_mark_of(const char *text);

/*
 * Reads all of `text` but its outer blanks, times 10^scale. `mark` settles an ambiguous number,
 * which is refused if that is unknown. The message of a failure starts with `key`.
 */
int decimal_parse(double *value, const char *key, const char *text, enum import_decimal mark,
                  int scale);

/* For graphs, whose formats prescribe the point: 1.250 is never in doubt, and a comma is noted. */
int decimal_read(double *value, const char *key, const char *text, struct source *source,
                 size_t line);

#endif
