/* Reads a policy with libcpupower, which takes a leftover ERANGE in errno for its own failure. */
#include "tools/guard/attributes.h"

#include <cpufreq.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

static void copy_word(char word[JB_WORD_SIZE], const char *text)
{
    snprintf(word, JB_WORD_SIZE, "%.*s", (int)strcspn(text, " \n"), text);
}

static bool read_settings(struct attributes *attributes, unsigned cpu)
{
    errno = 0;
    struct cpufreq_policy *settings = cpufreq_get_policy(cpu);
    if (!settings)
        return false;
    copy_word(attributes->governor, settings->governor);
    attributes->min = (uint32_t)settings->min;
    attributes->max = (uint32_t)settings->max;
    cpufreq_put_policy(settings);
    return true;
}

static void read_hardware(struct attributes *attributes, unsigned cpu)
{
    char *driver = cpufreq_get_driver(cpu);
    copy_word(attributes->driver, driver ? driver : "");
    cpufreq_put_driver(driver);

    unsigned long lowest, highest;
    errno = 0;
    if (cpufreq_get_hardware_limits(cpu, &lowest, &highest) == 0) {
        attributes->hardware_min = (uint32_t)lowest;
        attributes->hardware_max = (uint32_t)highest;
    }
}

static void take_cpus(struct attribute_list *list, struct cpufreq_affected_cpus *first)
{
    for (const struct cpufreq_affected_cpus *each = first; each; each = each->next)
        attribute_list_add(list, each->cpu);
    cpufreq_put_related_cpus(first);
}

static void take_frequencies(struct attribute_list *list,
                             struct cpufreq_available_frequencies *first)
{
    for (const struct cpufreq_available_frequencies *each = first; each; each = each->next)
        attribute_list_add(list, each->frequency);
    cpufreq_put_available_frequencies(first);
}

bool attributes_read(struct attributes *attributes, int cpu)
{
    *attributes = (struct attributes){0};
    if (!read_settings(attributes, (unsigned)cpu))
        return false;
    read_hardware(attributes, (unsigned)cpu);
    errno = 0;
    take_cpus(&attributes->related_cpus, cpufreq_get_related_cpus((unsigned)cpu));
    errno = 0;
    take_frequencies(&attributes->frequencies, cpufreq_get_available_frequencies((unsigned)cpu));
    errno = 0;
    take_frequencies(&attributes->boost_frequencies, cpufreq_get_boost_frequencies((unsigned)cpu));
    return true;
}
