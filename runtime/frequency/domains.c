#include "runtime/frequency/domains.h"

#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"
#include "solver/model/machine.h"

#include <math.h>
#include <stdio.h>

/* The kernel lists CPUs in rising order. */
static int lowest_in(int cpu, const char *list)
{
    uint64_t first;
    bool is_read = jb_sysfs_read_path_number(jb_policy_path(cpu, list).text, &first) == 0;
    return is_read && first < (uint64_t)cpu ? (int)first : cpu;
}

int jb_domain_of_cpu(int cpu)
{
    /* Where the hardware coordinates the cores, each has a policy but all have one clock. */
    return lowest_in(lowest_in(cpu, "related_cpus"), "freqdomain_cpus");
}

void jb_each_cpu_in_domain(int cpu, void (*visit)(int cpu, void *arg), void *arg)
{
    FILE *list = fopen(jb_policy_path(cpu, "freqdomain_cpus").text, "re");
    if (!list)
        return;
    char word[sizeof "8191"];
    for (uint64_t other; fscanf(list, "%4s", word) == 1 && jb_parse_number(word, &other);)
        visit((int)other, arg);
    fclose(list);
}

void jb_join_domains(int *domains, int count, int core, int other)
{
    int from = domains[other], into = domains[core];
    for (int k = 0; from != into && k < count; k++)
        if (domains[k] == from)
            domains[k] = into;
}

double jb_claimed_switch_seconds(const struct jb_topology *topology, int cores)
{
    double longest = 0;
    for (int core = 0; core < cores; core++) {
        struct jb_path path =
            jb_policy_path(topology->cores[core].cpu, "cpuinfo_transition_latency");
        uint64_t nanoseconds;
        if (jb_sysfs_read_path_number(path.text, &nanoseconds) == 0 && nanoseconds < UINT32_MAX)
            longest = fmax(longest, (double)nanoseconds / 1e9);
    }
    return longest;
}

/* Returns whether any two cores share a clock, by the host's account or the model's. */
static bool find_domains(int *domains, const struct jb_topology *topology, const jb_machine *model)
{
    for (int core = 0; core < model->cores; core++)
        domains[core] = jb_domain_of_cpu(topology->cores[core].cpu);
    for (int core = 0; model->domains && core < model->cores; core++)
        jb_join_domains(domains, model->cores, model->domains[core], core);
    for (int core = 0; core < model->cores; core++)
        for (int other = 0; other < core; other++)
            if (domains[other] == domains[core])
                return true;
    return false;
}

int jb_machine_adopt_clocks(jb_machine **machine, const struct jb_topology *topology, int cores)
{
    jb_machine *sized;
    int status = jb_machine_copy(&sized, *machine, cores);
    if (status)
        return status;
    int *domains = JB_ARRAY(&sized->arena, int, (size_t)cores);
    if (domains && find_domains(domains, topology, sized))
        sized->domains = domains;
    if (sized->switch_seconds == 0)
        sized->switch_seconds = jb_claimed_switch_seconds(topology, cores);

    jb_machine *adopted = NULL; /* a copy numbers the domains as models do */
    status = domains ? jb_machine_copy(&adopted, sized, 0) : jb_out_of_memory();
    jb_machine_free(sized);
    if (status)
        return status;
    jb_machine_free(*machine);
    *machine = adopted;
    return 0;
}
