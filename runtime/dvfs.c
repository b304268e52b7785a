/* The names of the frequency modes. */
#include "solver/base/error.h"
#include "solver/base/memory.h"

#include <joulebound/runtime.h>
#include <string.h>

static const char *const names[] = {
    [JB_DVFS_AUTO] = "auto", [JB_DVFS_CPUFREQ] = "cpufreq",   [JB_DVFS_EMULATE] = "emulate",
    [JB_DVFS_OFF] = "off",   [JB_DVFS_SIMULATE] = "simulate",
};

const char *jb_dvfs_name(jb_dvfs dvfs)
{
    return (size_t)dvfs < JB_COUNT(names) ? names[dvfs] : NULL;
}

int jb_dvfs_from_name(jb_dvfs *dvfs, const char *name)
{
    if (!dvfs || !name)
        return jb_fail(JB_ERROR_INVALID, "jb_dvfs_from_name: an argument is NULL");
    for (size_t k = 0; k < JB_DVFS_SIMULATE; k++) {
        if (strcmp(name, names[k]) == 0) {
            *dvfs = (jb_dvfs)k;
            return 0;
        }
    }
    return jb_fail(JB_ERROR_INVALID,
                   "unknown dvfs mode \"%.200s\"; choose auto, cpufreq, emulate or off", name);
}
