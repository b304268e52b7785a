#include "tools/guard/repair.h"

#include "runtime/frequency/sysfs.h"
#include "tools/guard/channel.h"
#include "tools/guard/journal.h"
#include "tools/guard/policy.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static int repair_one(const struct state *state, int policy_id, enum repair_mode mode)
{
    struct journal journal;
    /* An application can outlive its guard, and then still sets the frequency. */
    int status = policy_is_in_use(policy_id) ? JB_ERROR_BUSY
                                             : journal_open(&journal, state, policy_id, false);
    if (status == JB_ERROR_BUSY) {
        if (mode == REPAIR_ALOUD)
            channel_send_note("CPU %d: in use by a running program, and left alone", policy_id);
        return 0;
    }
    bool is_due = status || !journal_is_empty(&journal);
    if (mode == REPAIR_LIST) {
        if (is_due)
            channel_send_note("a program that was killed left the settings of CPU %d changed; run "
                              "`%sjoulebound restore`",
                              policy_id, status ? "sudo " : "");
        if (!status)
            close(journal.fd);
        return 0;
    }
    if (!status)
        status = journal_replay(&journal, NULL);
    journal_close(&journal);
    if (is_due && mode == REPAIR_ALOUD)
        channel_send_note("CPU %d: %s", policy_id, status ? "not fully restored" : "restored");
    return status;
}

static int repair_folder(const struct state *state, DIR *folder, enum repair_mode mode)
{
    int failure = 0;
    size_t skip = strlen(state->prefix);
    for (const struct dirent *entry; (entry = readdir(folder));) {
        uint64_t id;
        if (strncmp(entry->d_name, state->prefix, skip) == 0 &&
            jb_parse_number(entry->d_name + skip, &id) && id < JB_MAX_CPUS &&
            repair_one(state, (int)id, mode) != 0)
            failure = JB_ERROR_HARDWARE;
    }
    return failure;
}

int repair_all(enum repair_mode mode)
{
    char failure[JB_GUARD_TEXT_SIZE] = "";
    for (int index = 0; index < STATE_FOLDERS; index++) {
        struct state state;
        if (!state_open_existing(&state, index)) {
            if (mode == REPAIR_ALOUD && access(state.path, F_OK) == 0)
                channel_send_note("%s was skipped: it is unreadable, or not safe from other users",
                                  state.path);
            continue;
        }
        DIR *folder = fdopendir(state.fd);
        if (!folder)
            return jb_out_of_memory();
        if (repair_folder(&state, folder, mode) != 0)
            snprintf(failure, sizeof failure, "%s", jb_last_error());
        closedir(folder);
    }
    return *failure ? jb_fail(JB_ERROR_HARDWARE, "%s", failure) : 0;
}
