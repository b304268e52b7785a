/* What the speed benchmark's programs share. They end at the first fault. */
#ifndef JB_BENCH_PEERS_PROGRAM_H
#define JB_BENCH_PEERS_PROGRAM_H

#include <stdbool.h>
#include <stddef.h>

void require(bool condition, const char *fault);

/* Zeroed. */
void *allocate(size_t count, size_t size);

/* An argument from 0 to 1e9. */
double number_of(const char *text);

double seconds_now(void);

#endif
