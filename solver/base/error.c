#include "solver/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static _Thread_local char last_error[JB_MESSAGE_SIZE];

static void mark_as_cut(char message[JB_MESSAGE_SIZE])
{
    size_t end = JB_MESSAGE_SIZE - sizeof "...";
    while (end > 0 && ((unsigned char)message[end] & 0xc0) == 0x80)
        end--; /* do not split a UTF-8 sequence */
    memcpy(message + end, "...", sizeof "...");
}

void jb_set_error(const char *format, ...)
{
    char message[JB_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (length >= JB_MESSAGE_SIZE)
        mark_as_cut(message);
    memcpy(last_error, message, strlen(message) + 1);
}

const char *jb_last_error(void)
{
    return last_error;
}
