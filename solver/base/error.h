/* Sets the message behind jb_last_error(). */
#ifndef JB_SOLVER_BASE_ERROR_H
#define JB_SOLVER_BASE_ERROR_H

#include <joulebound/base.h>

enum {
    JB_MESSAGE_SIZE = 1024
};

#define JB_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* The arguments may include jb_last_error(), to put context before an earlier message. */
void jb_set_error(const char *format, ...) JB_PRINTF(1);

/* Macros, so that static analysis sees the status: return jb_fail(JB_ERROR_INVALID, "..."). */
#define jb_fail(status, ...) (jb_set_error(__VA_ARGS__), (int)(status))
#define jb_out_of_memory() jb_fail(JB_ERROR_MEMORY, "out of memory")

#endif
