/* Users' text, written so that it stays text. */
#ifndef JB_TOOLS_REPORT_ESCAPE_H
#define JB_TOOLS_REPORT_ESCAPE_H

#include <stdio.h>

/* A JSON string with its quotes, or null. It is safe inside an HTML script element too. */
void write_script_string(FILE *out, const char *text);

/* XML or HTML content. After `most` characters, an ellipsis stands for the rest. */
void write_markup_text(FILE *out, const char *text, size_t most);

#endif
