/* Journals whose guard has died. */
#ifndef JB_TOOLS_GUARD_REPAIR_H
#define JB_TOOLS_GUARD_REPAIR_H

enum repair_mode {
    REPAIR_LIST,   /* send a note on each, and change nothing */
    REPAIR_ALOUD,  /* restore, and send a note on each */
    REPAIR_QUIETLY /* restore */
};

/* Goes on past a failure, and returns the last. */
int repair_all(enum repair_mode mode);

#endif
