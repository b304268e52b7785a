/* What `doctor` suggests beyond the remedy of each single problem. */
#ifndef JB_TOOLS_COMMAND_DOCTOR_ADVICE_H
#define JB_TOOLS_COMMAND_DOCTOR_ADVICE_H

#include <stdbool.h>

/* A service that changes frequency settings by itself. */
struct rival {
    const char *service;
    const char *process; /* as the kernel cuts its name; NULL if it does not stay running */
    const char *folder;  /* that shows such a service to be in use */
};

/* The rivals that are active here, one by one: start with NULL, and stop at NULL. */
const struct rival *next_active_rival(const struct rival *previous);

/* Whether a problem, which may be NULL, is one that the access rule solves. */
bool is_denial(const char *problem);

/* The commands that put the access rule into force. */
void print_access_advice(void);

#endif
