/* Sets the clocks of the workers' cores through Linux cpufreq. A guard process restores them. */
#ifndef JB_RUNTIME_FREQUENCY_CPUFREQ_H
#define JB_RUNTIME_FREQUENCY_CPUFREQ_H

#include "runtime/frequency/protocol.h"
#include "runtime/speeds/shifts.h"

#include <joulebound/machine.h>

struct jb_cpufreq;

/* CPUs go by the operating system's numbers. */
struct jb_cpufreq_core {
    int cpu;             /* where the worker is pinned */
    const int *siblings; /* on its clock, beyond what cpufreq lists; may include `cpu` */
    size_t sibling_count;
};

/*
 * Takes over the policies of all the cores, or of none: JB_ERROR_HARDWARE then gives the cause and
 * the remedy. Worker i is on cores[i]. Other CPUs on their clocks are held too, where they can be.
 */
int jb_cpufreq_open(struct jb_cpufreq **cpufreq, const struct jb_cpufreq_core *cores, size_t count);

/* What all the workers' policies allowed when they were taken; see jb_policy_intersect(). */
const struct jb_policy *jb_cpufreq_common_policy(const struct jb_cpufreq *cpufreq);

/* Why a CPU on a worker's clock is not held, or NULL if all are. */
const char *jb_cpufreq_unheld(const struct jb_cpufreq *cpufreq);

/*
 * Call before each run, while no worker sets a speed, with the plan's machine, which is borrowed
 * until the run ends. Forgets earlier
 * faults. Returns true if the model's MHz are used as they are, and false if they are not this
 * host's, so that speeds are taken as shares of the host's top frequency.
 */
bool jb_cpufreq_begin(struct jb_cpufreq *cpufreq, const jb_machine *machine);

/* Until the run ends, adds each frequency that is really set to the first `workers` lanes. */
void jb_cpufreq_record(struct jb_cpufreq *cpufreq, struct jb_shifts *record, size_t workers);

/*
 * Asks for a speed; `mhz` is 0 where the model has none. Among workers that share a clock the
 * highest request wins. Safe from any thread. Makes one write if the clock changes and none if it
 * does not. A failure becomes a fault.
 */
void jb_cpufreq_set(struct jb_cpufreq *cpufreq, size_t worker, double speed, double mhz);

/* Withdraws a worker's request before it sleeps, so that it does not hold up a shared clock. */
void jb_cpufreq_release(struct jb_cpufreq *cpufreq, size_t worker);

/* Call now and then in a run. Takes the settings again if they went back to the host in a stop. */
void jb_cpufreq_resume(struct jb_cpufreq *cpufreq);

/* Call after each run, once the workers have stopped. Lets the cores run at full speed again. */
void jb_cpufreq_end(struct jb_cpufreq *cpufreq);

/*
 * After jb_cpufreq_end(): one line on why the run did not get the frequencies that it asked for,
 * or NULL if nothing was seen. Valid until the next run.
 */
const char *jb_cpufreq_fault(const struct jb_cpufreq *cpufreq);

/* Likewise: whether the cores were seen to run at other frequencies than were set. */
bool jb_cpufreq_was_disobeyed(const struct jb_cpufreq *cpufreq);

/* Likewise: why the speeds that the cores achieved cannot be seen on this host, or NULL. */
const char *jb_cpufreq_unseen(const struct jb_cpufreq *cpufreq);

/*
 * Returns once the old settings are back, or with JB_ERROR_HARDWARE if one is not. Frees `cpufreq`
 * either way; NULL is safe. In a forked child it leaves the parent's settings alone.
 */
int jb_cpufreq_close(struct jb_cpufreq *cpufreq);

#endif
