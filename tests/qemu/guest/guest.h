/* For tests that run as root in the QEMU guest, which has four CPUs and the test driver. */
/* Its clock is the host's, so on a busy host any step can take long: wait for events. */
#ifndef JB_TESTS_QEMU_GUEST_GUEST_H
#define JB_TESTS_QEMU_GUEST_GUEST_H

#include "solver/base/error.h"
#include "tests/support/testing.h"

#include <sys/types.h>

enum {
    GUEST_CPUS = 4,
    MEMBER = 1000,  /* the user "member", of the group "joulebound" */
    STRANGER = 1001 /* the user "stranger", who is not */
};

/* Call first in main(). Exits anywhere but in the guest, whose settings are there to be spoilt. */
void enter_guest(void);

/* Replaces the driver and all its settings. tests/qemu/driver has the parameters. */
void load_driver(const char *parameters);

/* A test case whose state is the parameters for load_driver(). */
#define with_driver(test, parameters)                                                              \
    {                                                                                              \
#test ": " parameters, test, NULL, NULL, (char[])                                          \
        {                                                                                          \
            parameters                                                                             \
        }                                                                                          \
    }

/* Returns the exit status of a shell command. */
int shell(const char *format, ...) JB_PRINTF(1);

/* Applies the access rule that Joulebound ships. Needed again after load_driver(). */
void apply_rule(void);

/* Takes on a user's identity and home until become(0). */
void become(uid_t user);

/* The driver's own count for the package and dram, which never wraps. */
double driver_joules(void);

/* From the driver's table: one busy CPU above idle at a level, or the idle machine at 0 MHz. */
double driver_watts(double mhz);

/* The share of a span of jb_now() for which the driver's log has the CPU at `mhz`. */
double driver_share_at(int cpu, double mhz, double start, double end);

/* Waits for the driver to have the CPU at `mhz`. False if it does not come to that. */
bool driver_reaches(int cpu, double mhz);

void sleep_seconds(double seconds);

#endif
