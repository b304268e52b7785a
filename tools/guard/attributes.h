/*
 * The attributes of a cpufreq policy, as the kernel gives them. The build chooses between
 * attributes_cpupower.c and attributes_sysfs.c.
 */
#ifndef JB_TOOLS_GUARD_ATTRIBUTES_H
#define JB_TOOLS_GUARD_ATTRIBUTES_H

#include "runtime/frequency/protocol.h"

struct attribute_list {
    uint32_t count;
    uint32_t values[JB_MAX_CPUS];
};

/* Frequencies are in kHz. What cannot be read is zero or empty. */
struct attributes {
    char driver[JB_WORD_SIZE];
    char governor[JB_WORD_SIZE];
    uint32_t min, max;
    uint32_t hardware_min, hardware_max;
    struct attribute_list related_cpus, frequencies, boost_frequencies;
};

/* False unless the policy of `cpu` has a governor and both limits. */
bool attributes_read(struct attributes *attributes, int cpu);

static inline void attribute_list_add(struct attribute_list *list, uint64_t value)
{
    if (list->count < sizeof list->values / sizeof *list->values)
        list->values[list->count++] = (uint32_t)value;
}

#endif
