#ifndef JB_TESTS_THREADS_CENSUS_H
#define JB_TESTS_THREADS_CENSUS_H

/* The helper threads that this process has now. */
int count_helpers(void);

/* The kernel lists a thread for a moment after it has been joined. */
void await_no_helpers(void);

#endif
