/* Reads cpufreq policies. Changes nothing. */
#ifndef JB_TOOLS_GUARD_POLICY_H
#define JB_TOOLS_GUARD_POLICY_H

#include "runtime/frequency/protocol.h"

/* Sets `cpu` and `id` even when it fails. */
int policy_read(struct jb_policy *policy, int cpu);

/* Whether the limits need the `performance` governor to take effect at once. */
bool policy_needs_performance(const struct jb_policy *policy);

/* Whether a program, of whichever user, has locked the policy of `cpu` to set its frequency. */
bool policy_is_in_use(int cpu);

/* Fails unless this user may write the files that the policy's method needs. */
int policy_check_access(const struct jb_policy *policy);

/* Each sets the message, with the remedy, and returns JB_ERROR_HARDWARE. */
int policy_fail_to_write(int cpu, const char *file, int error);
int policy_fail_in_use(int cpu);

#endif
