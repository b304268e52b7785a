/* Finds the source that a user names, or the best that the host has. */
#include "runtime/energy/counters.h"
#include "runtime/energy/rails.h"
#include "solver/base/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RAILS "hwmon:"

enum {
    MESSAGE_SIZE = 512
};

const char *jb_meter_choice(const char *choice)
{
    if (!choice || !*choice)
        choice = secure_getenv("JOULEBOUND_METER");
    return choice && *choice ? choice : NULL;
}

bool jb_meter_is_required(const char *choice)
{
    return choice && strcmp(choice, "auto") != 0 && strcmp(choice, "none") != 0;
}

/* RAPL's failure has the remedy that suits most hosts; a board's owner needs its rails' names. */
static int explain_absence(const char *rapl_failure)
{
    struct jb_rails rails;
    int status = jb_rails_find(&rails);
    if (status == 0 && rails.count > 0)
        status = jb_fail(JB_ERROR_HARDWARE,
                         "%s, or name the processor's sensor with --meter or JOULEBOUND_METER: %s",
                         rapl_failure, jb_rails_list(&rails).text);
    else if (status == 0)
        status = jb_fail(JB_ERROR_HARDWARE, "%s", rapl_failure);
    jb_rails_free(&rails);
    return status;
}

static int open_best(struct jb_counters *counters)
{
    int status = jb_powercap_open(counters);
    if (status != JB_ERROR_HARDWARE)
        return status;
    char rapl_failure[MESSAGE_SIZE];
    snprintf(rapl_failure, sizeof rapl_failure, "%s", jb_last_error());
    jb_counters_close(counters);
    status = jb_perf_open(counters);
    if (status != JB_ERROR_HARDWARE)
        return status;
    jb_counters_close(counters);
    status = jb_hwmon_open(counters, NULL);
    return status == JB_ERROR_HARDWARE ? explain_absence(rapl_failure) : status;
}

int jb_counters_open(struct jb_counters *counters, const char *choice)
{
    if (!choice || strcmp(choice, "auto") == 0)
        return open_best(counters);
    if (strcmp(choice, "rapl") == 0)
        return jb_powercap_open(counters);
    if (strcmp(choice, "perf") == 0)
        return jb_perf_open(counters);
    if (strcmp(choice, "hwmon") == 0)
        return jb_hwmon_open(counters, NULL);
    if (strncmp(choice, RAILS, strlen(RAILS)) == 0)
        return jb_hwmon_open(counters, choice + strlen(RAILS));
    if (strcmp(choice, "none") == 0)
        return jb_fail(JB_ERROR_HARDWARE, "the meter is set to none; choose auto to measure");
    return jb_fail(JB_ERROR_INVALID,
                   "unknown meter \"%.200s\"; choose auto, rapl, perf, hwmon:NAME/LABEL or none",
                   choice);
}
