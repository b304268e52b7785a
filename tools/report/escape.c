#include "tools/report/escape.h"

#include "formats/text.h"

#include <string.h>

/* A byte that starts no character is replaced. Returns the next character. */
static const char *copy_character(FILE *out, const char *text)
{
    size_t length = jb_utf8_length(text);
    if (length == 0)
        fputs(JB_REPLACEMENT_CHARACTER, out);
    fwrite(text, 1, length, out);
    return text + (length > 0 ? length : 1);
}

void write_script_string(FILE *out, const char *text)
{
    if (!text) {
        fputs("null", out);
        return;
    }
    fputc('"', out);
    while (*text) {
        if ((unsigned char)*text < ' ' || strchr("\"\\<>&", *text))
            fprintf(out, "\\u%04x", (unsigned)*text++);
        else
            text = copy_character(out, text);
    }
    fputc('"', out);
}

void write_markup_text(FILE *out, const char *text, size_t most)
{
    for (; *text && most > 0; most--) {
        /* XML cannot hold control characters, U+FFFE or U+FFFF, even as references. */
        if ((unsigned char)*text < ' ') {
            fprintf(out, "&#x%x;", 0x2400U + (unsigned)*text++); /* its picture */
        } else if (strncmp(text, "\xef\xbf\xbe", 3) == 0 || strncmp(text, "\xef\xbf\xbf", 3) == 0) {
            fputs(JB_REPLACEMENT_CHARACTER, out);
            text += 3;
        } else if (strchr("\"'<>&", *text)) {
            fprintf(out, "&#%d;", *text++);
        } else {
            text = copy_character(out, text);
        }
    }
    if (*text)
        fputs("&#x2026;", out);
}
