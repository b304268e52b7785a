#include "tools/command/terminal.h"

#include "formats/text.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    DEFAULT_COLUMNS = 80
};

static const char *setting(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

/* By the name alone: a remote shell often inherits a locale that its host has not installed. */
static bool locale_is_utf8(void)
{
    const char *name = setting("LC_ALL");
    name = name ? name : setting("LC_CTYPE");
    name = name ? name : setting("LANG");
    return name && (strcasestr(name, "utf-8") || strcasestr(name, "utf8"));
}

static int count_columns(void)
{
    const char *stated = setting("COLUMNS");
    long columns = stated ? strtol(stated, NULL, 10) : 0;
    if (columns > 0 && columns <= UINT16_MAX)
        return (int)columns;
    struct winsize size;
    bool is_known = ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    return is_known ? size.ws_col : DEFAULT_COLUMNS;
}

struct terminal describe_terminal(void)
{
    const char *type = setting("TERM");
    bool is_capable = isatty(STDOUT_FILENO) && type && strcmp(type, "dumb") != 0;
    struct terminal terminal = {.columns = count_columns(),
                                .has_blocks = is_capable && locale_is_utf8()};
    if (is_capable && !setting("NO_COLOR") && strncmp(type, "vt", 2) != 0)
        terminal.colours = strstr(type, "256") || setting("COLORTERM") ? 256 : 8;
    return terminal;
}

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

/* An 8-bit terminal would garble UTF-8, and take some of its bytes for commands. */
static bool cannot_show(FILE *stream, unsigned code)
{
    return code >= 0x80 && !locale_is_utf8() && isatty(fileno(stream));
}

void print_text(FILE *stream, const char *text)
{
    while (*text) {
        size_t length = jb_utf8_length(text);
        unsigned code = code_point(text, length);
        if (length == 0)
            fprintf(stream, "\\x%02x", (unsigned char)*text);
        else if (is_obeyed(code) || cannot_show(stream, code))
            fprintf(stream, code > 0xffff ? "\\U%08x" : "\\u%04x", code);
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
