/* Sets the clocks of the workers' cores through Linux cpufreq. A guard process restores them. */
#ifndef JB_RUNTIME_FREQUENCY_CPUFREQ_H
#define JB_RUNTIME_FREQUENCY_CPUFREQ_H

#include <joulebound/machine.h>

struct jb_cpufreq;

/* CPUs go by the operating system's numbers. */
struct jb_cpufreq_core {
    int cpu;             /* where the worker is pinned */
    const int *siblings; /* the core's other hardware threads; may include `cpu` */
    size_t sibling_count;
};

/*
 * Takes over the policies of all the cores, or of none: JB_ERROR_HARDWARE then gives the cause and
 * the remedy. Worker i is on cores[i].
 */
int jb_cpufreq_open(struct jb_cpufreq **cpufreq, const struct jb_cpufreq_core *cores, size_t count);

/*
 * Call before each run, while no worker sets a speed, with the plan's machine. Forgets earlier
 * faults. Returns true if the model's MHz are used as they are, and false if they are not this
 * host's, so that speeds are taken as shares of the host's top frequency.
 */
bool jb_cpufreq_begin(struct jb_cpufreq *cpufreq, const jb_machine *machine);

/*
 * Asks for a speed; `mhz` is 0 where the model has none. Among workers that share a clock the
 * highest request wins. Safe from any thread. Allocates nothing, and makes one write if the clock
 * changes and none if it does not. A failure becomes a fault.
 */
void jb_cpufreq_set(struct jb_cpufreq *cpufreq, size_t worker, double speed, double mhz);

/* Withdraws a worker's request before it sleeps, so that it does not hold up a shared clock. */
void jb_cpufreq_release(struct jb_cpufreq *cpufreq, size_t worker);

/* Call after each run, once the workers have stopped. Lets the cores run at full speed again. */
void jb_cpufreq_end(struct jb_cpufreq *cpufreq);

/*
 * After jb_cpufreq_end(): one line on why the run did not get the frequencies that it asked for,
 * or NULL if nothing was seen. Valid until the next run.
 */
const char *jb_cpufreq_fault(const struct jb_cpufreq *cpufreq);

/*
 * Returns once the old settings are back, or with JB_ERROR_HARDWARE if one is not. Frees `cpufreq`
 * either way; NULL is safe. In a forked child it leaves the parent's settings alone.
 */
int jb_cpufreq_close(struct jb_cpufreq *cpufreq);

#endif
