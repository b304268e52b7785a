/* Errors, logging and option structs. Include <joulebound/joulebound.h>, not this file. */
#ifndef JOULEBOUND_BASE_H
#define JOULEBOUND_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define JB_VERSION_MAJOR 0
#define JB_VERSION_MINOR 1
#define JB_VERSION_PATCH 0

/*
 * An option struct starts with its size and grows only at its end, so a program keeps working
 * with a newer library. A field left at 0 takes its default. Make one with its macro, such as
 * &JB_TASK(.seconds = 0.02). In C++, name the fields in the order in which they are declared.
 */
#ifdef __cplusplus
#define JB_API extern "C" __attribute__((visibility("default")))
#define JB_ZERO = {}
#define JB_OPTIONS(type, ...) (__extension__ type{.struct_size = sizeof(type), __VA_ARGS__})
/* C++ has no address of a temporary; this one lasts until the end of the full expression. */
#define JB_ADDRESSABLE(type)                                                                       \
    extern "C++" inline const type *operator&(const type &&options)                                \
    {                                                                                              \
        return &options;                                                                           \
    }
#else
#define JB_API __attribute__((visibility("default")))
#define JB_ZERO
#define JB_OPTIONS(type, ...) ((type){.struct_size = sizeof(type), __VA_ARGS__})
#define JB_ADDRESSABLE(type)
#endif

typedef enum jb_status {
    JB_OK = 0,
    JB_ERROR_INVALID = -1,     /* a bad argument or bad input */
    JB_ERROR_MEMORY = -2,      /* out of memory */
    JB_ERROR_UNREACHABLE = -3, /* the budget or deadline cannot be met */
    JB_ERROR_HARDWARE = -4,    /* hardware or a permission is missing */
    JB_ERROR_TASK = -5,        /* a task returned non-zero */
    JB_ERROR_CHECK = -6,       /* a plan breaks a rule, or its certificate does not hold */
    JB_ERROR_FILE = -7,        /* a file cannot be read or written */
    JB_ERROR_SYSTEM = -8,      /* the operating system refused a thread or another resource */
    JB_ERROR_BUSY = -9,        /* the call would wait for itself, as a run from inside a task */
    JB_ERROR_CANCELLED = -10,  /* the run was cancelled */
    JB_ERROR_MISSED = -11      /* the run stopped, as asked, because its goal could not be kept */
} jb_status;

typedef enum jb_log_level {
    JB_LOG_INFO = 1,
    JB_LOG_WARNING = 2
} jb_log_level;

/* The library never prints. `message` is one line, valid during the call. */
typedef void (*jb_log_fn)(jb_log_level level, const char *message, void *arg);

/* The cause of this thread's latest failure, valid until its next one. Never NULL. */
JB_API const char *jb_last_error(void);

/* The version of the library in use, such as "0.1.0". */
JB_API const char *jb_version(void);

#endif
