/* Decimal text for doubles. */
#ifndef JB_FORMATS_NUMBER_H
#define JB_FORMATS_NUMBER_H

#include <stddef.h>

enum {
    JB_NUMBER_SIZE = 32
};

/* Writes a short text that reads back as the finite `value`, in any locale. Returns its length. */
size_t jb_format_number(char text[JB_NUMBER_SIZE], double value);

#endif
