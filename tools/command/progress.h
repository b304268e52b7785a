/* Shows long planning on a terminal, and lets Ctrl-C end it with the best plan so far. */
#ifndef JB_TOOLS_COMMAND_PROGRESS_H
#define JB_TOOLS_COMMAND_PROGRESS_H

#include <joulebound/plan.h>
#include <signal.h>

struct planning_progress {
    bool is_on_terminal;
    bool has_drawn;
    bool catches_interrupt;
    struct sigaction former;
};

/* Sets the goal's callback. Unless `keeps_best`, Ctrl-C ends the command as usual. */
void planning_progress_begin(struct planning_progress *progress, jb_goal *goal, bool keeps_best);
void planning_progress_end(struct planning_progress *progress);

#endif
