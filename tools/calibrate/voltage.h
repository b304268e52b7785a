/*
 * Finds whether cores with clocks of their own share a voltage. The fastest then sets it for all,
 * and a slow core spends as much on each cycle as the fast one does.
 */
#ifndef JB_TOOLS_CALIBRATE_VOLTAGE_H
#define JB_TOOLS_CALIBRATE_VOLTAGE_H

#include "tools/calibrate/rig.h"

enum {
    VOLTAGE_SAMPLES = 2 * ROUNDS
};

struct voltage_test {
    jb_level slow, fast;
    double shared_watts; /* what the slow core would draw at the fast one's voltage */
    struct series watts; /* what it did draw beside the fast one */
};

/* Takes the two levels that tell most. False if no level saves power by its voltage. */
bool choose_voltage_test(struct voltage_test *test, const struct fit *fit, double highest_mhz);

bool voltage_is_shared(const struct voltage_test *test);

/*
 * Tests the first package, with samples of `seconds`. If its voltage is shared, makes each package
 * one of the rig's domains and returns true.
 */
bool join_by_voltage(struct rig *rig, struct voltage_test *test, double seconds);

#endif
