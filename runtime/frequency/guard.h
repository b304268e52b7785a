/* The library's side of the guard process. */
#ifndef JB_RUNTIME_FREQUENCY_GUARD_H
#define JB_RUNTIME_FREQUENCY_GUARD_H

#include "runtime/frequency/protocol.h"

#include <stddef.h>

/* Gets each message but the last. It may keep a descriptor by putting -1 in its place. */
typedef void (*jb_guard_listener)(const struct jb_guard_message *message, int fds[JB_POLICY_FDS],
                                  void *arg);

/*
 * Starts a guard that holds the policies of `cpus` until jb_guard_dismiss(). It fails without the
 * first `needed`, and sends a note for each other that it cannot have.
 */
int jb_guard_hold(int *guard, const int *cpus, size_t count, size_t needed,
                  jb_guard_listener listener, void *arg);

/*
 * Waits for the settings to be restored. If the guard has died, the caller unlocks the policies'
 * descriptors and calls jb_guard_restore().
 */
int jb_guard_dismiss(int guard, bool *has_died);

/* Describes the policies of `cpus` and any journals that await repair. Changes nothing. */
int jb_guard_survey(const int *cpus, size_t count, jb_guard_listener listener, void *arg);

/* Repairs from every journal whose writer has died. The listener may be NULL. */
int jb_guard_restore(jb_guard_listener listener, void *arg);

#endif
