/* The calls that wait for a runtime, in the order of their arrival. The first has the turn. */
#ifndef JB_RUNTIME_CALLS_QUEUE_H
#define JB_RUNTIME_CALLS_QUEUE_H

#include "runtime/calls/call.h"

struct jb_queue {
    const struct jb_pool *pool;
    double stuck_seconds; /* that an overdue run may sleep before those behind it give up */

    pthread_mutex_t lock; /* over what follows; never held while a task or the log runs */
    pthread_cond_t changed;
    struct jb_call *first;
    struct jb_call *last;
    double due_time; /* of the run under way */
    uint64_t turns;  /* passed on so far */

    pthread_t conductor; /* performs the jobs; the first of them starts it */
    bool has_conductor;
    bool is_closing;
};

/* What a waiter has seen of the runs ahead. Start from {0}. */
struct jb_vigil {
    double since;
    double cpu_seconds;
    uint64_t turns;
};

void jb_queue_init(struct jb_queue *queue, const struct jb_pool *pool);
void jb_queue_destroy(struct jb_queue *queue);

/* Cancels the jobs that are left, and waits for the tasks under way. Later calls are refused. */
void jb_queue_close(struct jb_queue *queue);

/* Joins the queue and waits to be first. JB_ERROR_BUSY, out of the queue, if that takes too long.
 */
int jb_queue_take_turn(struct jb_queue *queue, struct jb_call *call);

/* From here until the turn is passed on, cancelling the call stops its run. */
void jb_queue_begin_run(struct jb_queue *queue, struct jb_call *call);
void jb_queue_pass_turn(struct jb_queue *queue, struct jb_call *call);

/* These four need the lock. */
int jb_queue_check_open(const struct jb_queue *queue);
void jb_queue_add(struct jb_queue *queue, struct jb_call *call);
void jb_queue_remove(struct jb_queue *queue, struct jb_call *call);

/* Sleeps until the queue changes, or a little while. JB_ERROR_BUSY if `call` should give up. */
int jb_queue_wait(struct jb_queue *queue, const struct jb_call *call, struct jb_vigil *vigil);

int jb_queue_fail_overdue(const struct jb_call *call);

/* NULL unless this thread is a conductor. */
const struct jb_queue *jb_conducted_queue(void);

#endif
