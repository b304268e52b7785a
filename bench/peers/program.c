#include "bench/peers/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

void require(bool condition, const char *fault)
{
    if (!condition) {
        fprintf(stderr, "%s\n", fault);
        exit(1);
    }
}

void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count > 0 ? count : 1, size);
    require(memory, "out of memory");
    return memory;
}

double number_of(const char *text)
{
    char *end;
    double number = strtod(text, &end);
    require(end != text && *end == '\0' && number >= 0 && number <= 1e9,
            "an argument is not a number from 0 to 1e9");
    return number;
}

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
