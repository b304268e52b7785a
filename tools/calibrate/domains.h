/* Finds the cores that share a clock, which cpufreq's policies do not always show. */
#ifndef JB_TOOLS_CALIBRATE_DOMAINS_H
#define JB_TOOLS_CALIBRATE_DOMAINS_H

#include <stdbool.h>

/* Speeds up `core` alone, and sets `is_fast` for each core that then runs fast. */
typedef void (*domain_probe)(int core, bool *is_fast, void *arg);

/*
 * `domains` has a number for each core, equal within a policy. Joins the domains whose cores speed
 * up together every time.
 */
int join_domains(int *domains, int cores, domain_probe probe, void *arg);

#endif
