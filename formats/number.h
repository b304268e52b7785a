/* Decimal text for doubles. */
#ifndef JB_FORMATS_NUMBER_H
#define JB_FORMATS_NUMBER_H

#include <stdbool.h>
#include <stddef.h>

enum {
    JB_NUMBER_SIZE = 32
};

/* Writes a short text that reads back as the finite `value`, in any locale. Returns its length. */
size_t jb_format_number(char text[JB_NUMBER_SIZE], double value);

/* Gives what strtod() gives for a JSON number, much faster; or false, for a hard or unusual one. */
bool jb_parse_plain_number(double *value, const char *text);

#endif
