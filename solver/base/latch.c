#include "solver/base/latch.h"

#include <pthread.h>
#include <time.h>

enum {
    LOOKS_BEFORE_A_NAP = 256
};

/* Unlike a yield, a nap also lets a holder of lower priority run. */
static void nap(void)
{
    const struct timespec length = {.tv_nsec = 20000};
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    nanosleep(&length, NULL);
    pthread_setcancelstate(cancel_state, &cancel_state);
}

void jb_latch_await(struct jb_latch *latch)
{
    for (unsigned looks = 1; atomic_load_explicit(&latch->is_held, memory_order_relaxed); looks++)
        if (looks % LOOKS_BEFORE_A_NAP == 0)
            nap();
}
