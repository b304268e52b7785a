#include "tools/command/terminal.h"

#include "formats/text.h"

#include <stdarg.h>
#include <stdlib.h>

static unsigned code_point(const char *text, size_t length)
{
    unsigned code = (unsigned char)text[0] & (length == 1 ? 0x7fU : 0x7fU >> length);
    for (size_t k = 1; k < length; k++)
        code = code << 6 | ((unsigned char)text[k] & 0x3fU);
    return code;
}

/* Control characters, line separators, and the marks that reorder the text around them. */
static bool is_obeyed(unsigned code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

void print_text(FILE *stream, const char *text)
{
    while (*text) {
        size_t length = jb_utf8_length(text);
        if (length == 0)
            fprintf(stream, "\\x%02x", (unsigned char)*text);
        else if (is_obeyed(code_point(text, length)))
            fprintf(stream, "\\u%04x", code_point(text, length));
        else
            fwrite(text, 1, length, stream);
        text += length > 0 ? length : 1;
    }
}

void print_message(const char *label, const char *message)
{
    fflush(stdout);
    fprintf(stderr, "joulebound: %s", label);
    print_text(stderr, message);
    fputc('\n', stderr);
}

void log_to_terminal(jb_log_level level, const char *message, void *arg)
{
    (void)arg;
    print_message(level == JB_LOG_WARNING ? "warning: " : "", message);
}

void print_row(const char *label, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        text = NULL;
    va_end(arguments);
    printf("%-14s ", label);
    print_text(stdout, text ? text : "(out of memory)");
    putchar('\n');
    free(text);
}
