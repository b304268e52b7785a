#include "tools/import/source.h"

#include <stdarg.h>

enum {
    MESSAGE_SIZE = 1024
};

int source_open(struct source *source, const char *path, const struct import_options *options)
{
    *source = (struct source){.line = 1};
    if (options)
        source->options = *options;
    if (source->options.flops == 0)
        source->options.flops = 1e9;
    return jb_input_open(&source->input, path,
                         &(struct jb_input_options){source->options.encoding, source->options.log,
                                                    source->options.log_arg});
}

void source_close(struct source *source)
{
    jb_input_close(&source->input);
}

int source_rewind(struct source *source)
{
    if (source->status)
        return source->status;
    source->position = 0;
    source->line = 1;
    return source_check(source, 0, jb_input_rewind(&source->input));
}

bool source_refill(struct source *source)
{
    if (source->input.length == 0)
        return false;
    source->position = 0;
    source->status = jb_input_advance(&source->input);
    if (source->status)
        snprintf(source->cause, sizeof source->cause, "%s", jb_last_error());
    return source->input.length > 0;
}

void source_locate(const struct source *source, size_t line)
{
    if (line > 0)
        jb_set_error("line %zu: %s", line, jb_last_error());
    jb_set_error("%s: %s", source->input.name, jb_last_error());
}

void source_warn(const struct source *source, size_t line, const char *format, ...)
{
    if (!source->options.log)
        return;
    char message[MESSAGE_SIZE];
    const char *name = source->input.name;
    int used = line > 0 ? snprintf(message, sizeof message, "%.400s: line %zu: ", name, line)
                        : snprintf(message, sizeof message, "%.400s: ", name);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message + used, sizeof message - (size_t)used, format, arguments);
    va_end(arguments);
    source->options.log(JB_LOG_WARNING, message, source->options.log_arg);
}
