#include "tools/command/progress.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

enum {
    LINE_WIDTH = 76
};

static const double quiet_seconds = 0.5;

static volatile sig_atomic_t is_interrupted;

static void note_interrupt(int signal_number)
{
    (void)signal_number;
    is_interrupted = 1;
}

static int show(const jb_planning_state *state, void *arg)
{
    struct planning_progress *progress = arg;
    if (progress->is_on_terminal && state->seconds >= quiet_seconds) {
        char gap[32] = "";
        if (!isnan(state->gap))
            snprintf(gap, sizeof gap, ", %.3g%% from its bound", 100 * state->gap);
        char line[LINE_WIDTH + 1];
        snprintf(line, sizeof line, "%.0f s: %.20s%.24s%s", state->seconds, state->stage, gap,
                 progress->catches_interrupt ? "; Ctrl-C keeps the best" : "");
        fprintf(stderr, "\r%-*s", LINE_WIDTH, line);
        progress->has_drawn = true;
    }
    return is_interrupted;
}

void planning_progress_begin(struct planning_progress *progress, jb_goal *goal, bool keeps_best)
{
    *progress = (struct planning_progress){.is_on_terminal = isatty(STDERR_FILENO)};
    goal->progress = show;
    goal->progress_arg = progress;
    sigaction(SIGINT, NULL, &progress->former);
    progress->catches_interrupt = keeps_best && progress->former.sa_handler != SIG_IGN;
    /* The handler goes after one use, so that a second Ctrl-C ends the command. */
    struct sigaction action = {.sa_handler = note_interrupt,
                               .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    if (progress->catches_interrupt)
        sigaction(SIGINT, &action, NULL);
}

void planning_progress_end(struct planning_progress *progress)
{
    if (progress->catches_interrupt)
        sigaction(SIGINT, &progress->former, NULL);
    if (progress->has_drawn)
        fprintf(stderr, "\r%-*s\r", LINE_WIDTH, "");
}
