/* Takes one policy over, and gives it back. */
#ifndef JB_TOOLS_GUARD_HOLD_H
#define JB_TOOLS_GUARD_HOLD_H

#include "runtime/frequency/protocol.h"
#include "tools/guard/journal.h"

struct hold {
    struct jb_policy policy;
    struct journal journal;
    int fds[JB_POLICY_FDS];
    bool is_put_back; /* by the latest hold_suspend() */
};

/* Call hold_give_back() whether this succeeds or not. */
int hold_take(struct hold *hold, const struct state *state, const struct jb_policy *policy);

/* Puts the settings back, but keeps the locks and the journal, so that the library can go on. */
void hold_suspend(struct hold *hold, const struct jb_guard_shared *shared);

int hold_give_back(struct hold *hold, const struct jb_guard_shared *shared);

#endif
