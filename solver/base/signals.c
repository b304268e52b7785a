#include "solver/base/signals.h"

#include "solver/base/memory.h"

static const int own_signals[] = {SIGABRT, SIGBUS,  SIGFPE, SIGILL,
                                  SIGPROF, SIGSEGV, SIGSYS, SIGTRAP};

static void set_mask(sigset_t *mask, sigset_t *previous)
{
    for (size_t k = 0; k < JB_COUNT(own_signals); k++)
        sigdelset(mask, own_signals[k]);
    pthread_sigmask(SIG_SETMASK, mask, previous);
}

void jb_signals_block(sigset_t *previous)
{
    sigset_t all;
    sigfillset(&all);
    set_mask(&all, previous);
}

void jb_signals_adopt(const sigset_t *mask)
{
    sigset_t copy = *mask;
    set_mask(&copy, NULL);
}
