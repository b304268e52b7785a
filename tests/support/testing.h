/* cmocka, and the assertions that every test shares. */
#ifndef JB_TESTS_SUPPORT_TESTING_H
#define JB_TESTS_SUPPORT_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <joulebound/joulebound.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* cmocka leaves a failed test by longjmp; the abort() tells static analysis so. */
#define require(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            print_error(__VA_ARGS__);                                                              \
            print_error("\n");                                                                     \
            fail();                                                                                \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define assert_ok(call) require((call) == 0, "%s: %s", #call, jb_last_error())

/* The call fails with `status`, and its message holds `words`. */
#define assert_fails(call, status, words)                                                          \
    require((call) == (status) && strstr(jb_last_error(), words),                                  \
            "%s: expected %s with \"%s\"; the last error is \"%s\"", #call, #status, words,        \
            jb_last_error())

#define assert_near(actual, expected, relative)                                                    \
    require(fabs((actual) - (expected)) <= (relative)*fabs((double)(expected)),                    \
            "%s is %.12g, not %.12g", #actual, (double)(actual), (double)(expected))

#define assert_at_most(actual, limit)                                                              \
    require((actual) <= (limit), "%s is %.17g, above %s = %.17g", #actual, (double)(actual),       \
            #limit, (double)(limit))

#endif
