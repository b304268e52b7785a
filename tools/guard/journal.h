/*
 * The old settings of one policy, on disk before each is changed:
 *
 *     joulebound-journal 1
 *     3 scaling_governor schedutil
 *
 * Each line has a CPU, a cpufreq file and its value. The file is also the policy's lock.
 */
#ifndef JB_TOOLS_GUARD_JOURNAL_H
#define JB_TOOLS_GUARD_JOURNAL_H

#include "runtime/frequency/protocol.h"
#include "tools/guard/state.h"

struct journal {
    const struct state *state;
    int policy_id;
    char name[STATE_PREFIX_SIZE + 16];
    int fd;
};

/*
 * Opens and locks. JB_ERROR_BUSY, with no message, means that another guard has it or has just
 * removed it.
 */
int journal_open(struct journal *journal, const struct state *state, int policy_id, bool create);

bool journal_is_empty(const struct journal *journal);
int journal_record(struct journal *journal, int cpu, const char *file, const char *value);

/*
 * Writes the settings back, last first and past any failure. `latest`, unless it is NULL, is what
 * the library knows of the limits, and takes the place of the journal's.
 */
int journal_apply(const struct journal *journal, const struct jb_shared_limits *latest);

/* The same, and empties the journal on success. */
int journal_replay(struct journal *journal, const struct jb_shared_limits *latest);

int journal_clear(struct journal *journal);

/* Unlocks, and removes the file if it is empty. */
void journal_close(struct journal *journal);

#endif
