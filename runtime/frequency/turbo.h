/* Measures a turbo frequency that the driver's list of levels hides behind its top entry. */
#ifndef JB_RUNTIME_FREQUENCY_TURBO_H
#define JB_RUNTIME_FREQUENCY_TURBO_H

#include "runtime/frequency/protocol.h"
#include "runtime/workers/pool.h"

/*
 * The kHz that the highest level of `common` really gives. Where that is turbo, the first worker is
 * kept busy for a reading, so its clock must be held and at rest. One busy core gets the highest
 * turbo, which errs on the side of a deadline.
 */
uint32_t jb_full_speed_khz(const struct jb_policy *common, struct jb_pool *pool);

#endif
