/*
 * liburcu's grace periods, made safe in a child of fork(). Its registry is the process's, so a fork
 * in a run leaves the child with records and locks of threads that it does not have. Such a child
 * counts its readers instead.
 */
#ifndef JB_RUNTIME_SPEEDS_GRACE_H
#define JB_RUNTIME_SPEEDS_GRACE_H

/*
 * A thread reads only between joining and leaving. The application's own threads are guests, and
 * are counted too: it may have registered them with liburcu, which aborts at a second time.
 */
void jb_grace_join(void);
void jb_grace_join_as_guest(void);
void jb_grace_leave(void);

void jb_grace_read_lock(void);
void jb_grace_read_unlock(void);

/* Returns once every read that had begun has ended. */
void jb_grace_await(void);

#endif
