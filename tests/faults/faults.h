/* Makes the library's allocations and thread creations fail, through the linker's --wrap. */
#ifndef JB_TESTS_FAULTS_FAULTS_H
#define JB_TESTS_FAULTS_FAULTS_H

#include <stdbool.h>

/* Lets `count` requests pass and fails the next; if `for_good`, all later ones too. */
void faults_arm(long count, bool for_good);

/* Returns whether a request was failed. */
bool faults_disarm(void);

#endif
