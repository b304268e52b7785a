/* Reads a policy straight from sysfs, for systems that do not package libcpupower. */
#include "tools/guard/attributes.h"

#include "runtime/frequency/sysfs.h"

#include <stdio.h>

static bool read_word(char word[JB_WORD_SIZE], int cpu, const char *file)
{
    return jb_sysfs_read_path(jb_policy_path(cpu, file).text, word, JB_WORD_SIZE) == 0 && word[0];
}

static bool read_khz(uint32_t *khz, int cpu, const char *file)
{
    uint64_t number;
    bool known = jb_sysfs_read_path_number(jb_policy_path(cpu, file).text, &number) == 0;
    *khz = (uint32_t)number;
    return known;
}

/* cpufreq separates numbers with spaces, and writes no ranges. */
static void read_list(struct attribute_list *list, int cpu, const char *file)
{
    FILE *stream = fopen(jb_policy_path(cpu, file).text, "re");
    if (!stream)
        return;
    char word[32];
    uint64_t number;
    while (fscanf(stream, "%31s", word) == 1 && jb_parse_number(word, &number))
        attribute_list_add(list, number);
    fclose(stream);
}

bool attributes_read(struct attributes *attributes, int cpu)
{
    *attributes = (struct attributes){0};
    read_word(attributes->driver, cpu, "scaling_driver");
    read_khz(&attributes->hardware_min, cpu, "cpuinfo_min_freq");
    read_khz(&attributes->hardware_max, cpu, "cpuinfo_max_freq");
    read_list(&attributes->related_cpus, cpu, "related_cpus");
    read_list(&attributes->frequencies, cpu, "scaling_available_frequencies");
    read_list(&attributes->boost_frequencies, cpu, "scaling_boost_frequencies");
    return read_word(attributes->governor, cpu, "scaling_governor") &&
           read_khz(&attributes->min, cpu, "scaling_min_freq") && attributes->min > 0 &&
           read_khz(&attributes->max, cpu, "scaling_max_freq") && attributes->max > 0;
}
