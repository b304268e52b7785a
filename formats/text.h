/* UTF-8. */
#ifndef JB_FORMATS_TEXT_H
#define JB_FORMATS_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#define JB_REPLACEMENT_CHARACTER "\xef\xbf\xbd"

enum {
    JB_MAX_TEXT = 100000 /* bytes in one string of a file */
};

/* The length of the character that starts `text`, or 0 if it is not well formed. */
size_t jb_utf8_length(const char *text);

bool jb_utf8_is_valid(const char *text);

#endif
