/*
 * Shares a long loop among a few threads. The loop is cut into the same parts whatever their
 * number, and sums are added part by part, so no result depends on the threads.
 */
#ifndef JB_SOLVER_BASE_TEAM_H
#define JB_SOLVER_BASE_TEAM_H

#include <stdint.h>

#define JB_THREADS_VARIABLE "JOULEBOUND_THREADS"

enum {
    JB_PART_SIZE = 4096 /* the data of this many tasks stay in a core's own cache */
};

/* The items from `first` up to `end`. */
struct jb_part {
    uint32_t first;
    uint32_t end;
};

/* Each part goes through those of the three stages that are set, on any one thread. */
struct jb_loop {
    uint32_t count;
    uint32_t part_size; /* 0 for JB_PART_SIZE, which suits a few operations on each item */
    void (*lead)(void *arg, struct jb_part part); /* one part at a time, and in their order */
    void (*work)(void *arg, struct jb_part part);
    double (*sum)(void *arg, struct jb_part part); /* its parts may be larger than was asked */
    void *arg;
};

/* One thread owns a team and gives it one loop at a time. NULL is a team of that thread alone. */
struct jb_team;

/*
 * Has at most `threads`, the caller included; 0 leaves that to the environment and the processors.
 * Helpers start with the first loop that is worth it. One that cannot start is done without.
 * From then until the team is freed, the owner cannot be cancelled.
 */
struct jb_team *jb_team_new(int threads);
void jb_team_free(struct jb_team *team);

/* Fails if JB_THREADS_VARIABLE holds no count. A team would then work alone. */
int jb_team_check_environment(void);

/* Returns the total of `loop.sum`, which is added up in extended precision. */
double jb_team_run(struct jb_team *team, struct jb_loop loop);

/*
 * Lets the helpers begin on `loop` while the caller does something else. jb_team_finish() must
 * follow, and takes what parts are left. The team must not be NULL.
 */
void jb_team_begin(struct jb_team *team, struct jb_loop loop);
double jb_team_finish(struct jb_team *team);

#endif
