/* Puts every CPU under a governor for a while. */
#ifndef JB_BENCH_HOST_GOVERNOR_H
#define JB_BENCH_HOST_GOVERNOR_H

#include <sys/types.h>

/* A process in a session of its own, which restores the settings once its socket closes. */
struct keeper {
    pid_t process;
    int socket;
};

/* Call governor_restore() after a failure too. If the caller dies, the keeper acts by itself. */
int governor_impose(struct keeper *keeper, const char *governor);
int governor_restore(struct keeper *keeper);

#endif
