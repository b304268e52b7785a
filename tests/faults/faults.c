#include "tests/faults/faults.h"

#include "solver/base/error.h"
#include "solver/base/memory.h"

#include <errno.h>
#include <locale.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>

static atomic_bool is_armed;
static atomic_bool fails_for_good;
static atomic_long countdown;

void faults_arm(long count, bool for_good)
{
    countdown = count;
    fails_for_good = for_good;
    is_armed = true;
}

bool faults_disarm(void)
{
    is_armed = false;
    return countdown < 0;
}

static bool should_fail(void)
{
    if (!is_armed)
        return false;
    long left = countdown--;
    if (left > 0 || (left < 0 && !fails_for_good))
        return false;
    errno = ENOMEM;
    return true;
}

static void *fail_arena(struct jb_arena *arena)
{
    arena->failed = true;
    return NULL;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
 */
#define WRAP(type, name, parameters, arguments, failure)                                           \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters                                                                  \
    {                                                                                              \
        return should_fail() ? (failure) : __real_##name arguments;                                \
    }

/* clang-format off */
WRAP(void *, malloc, (size_t size), (size), NULL)
WRAP(void *, calloc, (size_t count, size_t size), (count, size), NULL)
WRAP(void *, realloc, (void *old, size_t size), (old, size), NULL)
WRAP(void *, aligned_alloc, (size_t alignment, size_t size), (alignment, size), NULL)
WRAP(char *, strdup, (const char *text), (text), NULL)
WRAP(int, vasprintf, (char **text, const char *format, va_list rest), (text, format, rest), -1)
WRAP(FILE *, fopen, (const char *path, const char *mode), (path, mode), NULL)
WRAP(FILE *, fdopen, (int descriptor, const char *mode), (descriptor, mode), NULL)
WRAP(locale_t, newlocale, (int mask, const char *name, locale_t base), (mask, name, base), NULL)
WRAP(int, pthread_create,
     (pthread_t *thread, const pthread_attr_t *attributes, void *(*body)(void *), void *arg),
     (thread, attributes, body, arg), EAGAIN)
WRAP(void *, jb_arena_array, (struct jb_arena *arena, size_t count, size_t size),
     (arena, count, size), fail_arena(arena))
WRAP(void *, jb_arena_copy, (struct jb_arena *arena, const void *items, size_t count, size_t size),
     (arena, items, count, size), fail_arena(arena))
WRAP(char *, jb_arena_text, (struct jb_arena *arena, const char *text),
     (arena, text), text ? fail_arena(arena) : NULL)
WRAP(void *, jb_grow, (void *items, size_t *capacity, size_t needed, size_t size),
     (items, capacity, needed, size), NULL)
WRAP(void *, jb_grow_bulk, (void *items, size_t *capacity, size_t needed, size_t size),
     (items, capacity, needed, size), NULL)
/* clang-format on */

int __wrap_asprintf(char **text, const char *format, ...) JB_PRINTF(2);
int __wrap_asprintf(char **text, const char *format, ...)
{
    va_list rest;
    va_start(rest, format);
    int length = __wrap_vasprintf(text, format, rest);
    va_end(rest);
    return length;
}
/* NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,cert-dcl37-c,cert-dcl51-cpp,readability-identifier-naming)
 */
