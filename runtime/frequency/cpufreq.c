/* Takes over the policies of the workers and of every CPU on their clocks, and gives them back. */
#include "runtime/frequency/cpufreq_state.h"
#include "runtime/frequency/domains.h"
#include "runtime/frequency/guard.h"
#include "runtime/frequency/levels.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* The workers' CPUs come first. */
struct cpu_list {
    int cpus[JB_MAX_CPUS];
    size_t count;
    int places[JB_MAX_CPUS]; /* by CPU: 1 + its index in `cpus`, or 0 */
};

/* An offline CPU keeps its policy's folder, but the files in it cannot be read. */
static bool has_live_policy(int cpu)
{
    uint64_t khz;
    return jb_sysfs_read_path_number(jb_policy_path(cpu, "scaling_max_freq").text, &khz) == 0;
}

static void add_cpu(struct cpu_list *list, int cpu)
{
    list->cpus[list->count++] = cpu;
    list->places[cpu] = (int)list->count;
}

static void add_peer(int cpu, void *arg)
{
    struct cpu_list *list = arg;
    if (cpu < JB_MAX_CPUS && !list->places[cpu] && has_live_policy(cpu))
        add_cpu(list, cpu);
}

static int list_cpus(struct cpu_list *list, const struct jb_cpufreq_core *cores, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (cores[i].cpu >= JB_MAX_CPUS)
            return jb_fail(JB_ERROR_HARDWARE, "CPU %d is beyond the first %d, which can be set",
                           cores[i].cpu, JB_MAX_CPUS);
        add_cpu(list, cores[i].cpu);
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < cores[i].sibling_count; j++)
            add_peer(cores[i].siblings[j], list);
        jb_each_cpu_in_domain(cores[i].cpu, add_peer, list);
    }
    return 0;
}

static void add_held(struct jb_cpufreq *cpufreq, const struct jb_policy *policy,
                     int fds[JB_POLICY_FDS])
{
    struct jb_clock *clock = &cpufreq->held[cpufreq->held_count++].clock;
    *clock =
        (struct jb_clock){.policy = *policy, .shared = cpufreq->shared, .changed_at = -INFINITY};
    for (int i = 0; i < JB_POLICY_FDS; i++) {
        clock->fds[i] = fds[i];
        fds[i] = -1;
    }
}

static void listen_to_guard(const struct jb_guard_message *message, int fds[JB_POLICY_FDS],
                            void *arg)
{
    struct jb_cpufreq *cpufreq = arg;
    if (message->kind == JB_GUARD_SHARED) {
        void *memory =
            mmap(NULL, sizeof *cpufreq->shared, PROT_READ | PROT_WRITE, MAP_SHARED, fds[0], 0);
        cpufreq->shared = memory == MAP_FAILED ? NULL : memory;
    } else if (message->kind == JB_GUARD_NOTE) {
        snprintf(cpufreq->unheld, sizeof cpufreq->unheld, "%.*s", JB_CLOCK_NOTE_SIZE - 1,
                 message->text);
    } else if (cpufreq->held_count < cpufreq->held_room) {
        add_held(cpufreq, &message->policy, fds);
    }
}

static int add_request(struct jb_cpufreq *cpufreq, int cpu)
{
    struct jb_held_policy *held = cpufreq->held, *end = held + cpufreq->held_count;
    while (held < end && !jb_policy_has_cpu(&held->clock.policy, cpu))
        held++;
    if (held == end)
        return jb_fail(JB_ERROR_HARDWARE, "the guard found no cpufreq policy for CPU %d", cpu);
    held->has_worker = true;
    jb_policy_intersect(&cpufreq->common, &held->clock.policy);

    struct jb_request *request = &cpufreq->requests[cpufreq->request_count++];
    request->cpu = cpu;
    request->held = held;
    pthread_mutex_init(&request->own_lock, NULL);
    return 0;
}

/* Chains the requests of workers that share a clock, by the host's account or the caller's. */
static void link_requests(struct jb_cpufreq *cpufreq, const struct jb_cpufreq_core *cores,
                          const struct cpu_list *list, int *domains)
{
    int count = (int)cpufreq->request_count;
    for (int k = 0; k < count; k++)
        domains[k] = jb_domain_of_cpu(cores[k].cpu);
    for (int k = 0; k < count; k++) {
        for (size_t j = 0; j < cores[k].sibling_count; j++) {
            int other = cores[k].siblings[j] < JB_MAX_CPUS ? list->places[cores[k].siblings[j]] : 0;
            if (other > 0 && other <= count)
                jb_join_domains(domains, count, k, other - 1);
        }
    }
    for (int k = 0; k < count; k++) {
        int first = 0;
        while (domains[first] != domains[k])
            first++;
        struct jb_request *request = &cpufreq->requests[k];
        request->first = &cpufreq->requests[first];
        if (first < k) {
            request->next = request->first->next;
            request->first->next = request;
        }
    }
}

static int take_over(struct jb_cpufreq *cpufreq, const struct jb_cpufreq_core *cores, size_t count)
{
    struct cpu_list *list = JB_ARRAY(&cpufreq->arena, struct cpu_list, 1);
    int status = list ? list_cpus(list, cores, count) : jb_out_of_memory();
    if (status)
        return status;
    cpufreq->held_room = list->count;
    cpufreq->held = JB_ARRAY(&cpufreq->arena, struct jb_held_policy, list->count);
    cpufreq->requests = JB_ARRAY(&cpufreq->arena, struct jb_request, count);
    int *domains = JB_ARRAY(&cpufreq->arena, int, count);
    if (!cpufreq->held || !cpufreq->requests || !domains)
        return jb_out_of_memory();
    status =
        jb_guard_hold(&cpufreq->guard, list->cpus, list->count, count, listen_to_guard, cpufreq);
    if (status == 0 && !cpufreq->shared)
        status = jb_out_of_memory();
    for (size_t i = 0; i < count && !status; i++)
        status = add_request(cpufreq, cores[i].cpu);
    if (status)
        return status;
    link_requests(cpufreq, cores, list, domains);
    for (size_t i = 0; i < cpufreq->held_count; i++)
        jb_clock_rest(&cpufreq->held[i].clock);
    return 0;
}

int jb_cpufreq_open(struct jb_cpufreq **cpufreq, const struct jb_cpufreq_core *cores, size_t count)
{
    *cpufreq = NULL;
    struct jb_cpufreq *made = calloc(1, sizeof *made);
    if (!made)
        return jb_out_of_memory();
    made->owner = getpid();
    made->guard = -1;
    int status = take_over(made, cores, count);
    if (status)
        jb_cpufreq_close(made);
    else
        *cpufreq = made;
    return status;
}

const struct jb_policy *jb_cpufreq_common_policy(const struct jb_cpufreq *cpufreq)
{
    return &cpufreq->common;
}

const char *jb_cpufreq_unheld(const struct jb_cpufreq *cpufreq)
{
    return cpufreq->unheld[0] ? cpufreq->unheld : NULL;
}

int jb_cpufreq_close(struct jb_cpufreq *cpufreq)
{
    if (!cpufreq)
        return 0;
    bool is_owner = getpid() == cpufreq->owner;
    /* The locks stay until the guard has restored, or a rival would save our settings as found. */
    int status = 0;
    bool guard_has_died = false;
    if (cpufreq->guard >= 0 && is_owner)
        status = jb_guard_dismiss(cpufreq->guard, &guard_has_died);
    else if (cpufreq->guard >= 0)
        close(cpufreq->guard);
    for (size_t i = 0; i < cpufreq->held_count; i++)
        jb_clock_close(&cpufreq->held[i].clock, is_owner);
    if (guard_has_died)
        status = jb_guard_restore(NULL, NULL);
    for (size_t i = 0; is_owner && i < cpufreq->request_count; i++)
        pthread_mutex_destroy(&cpufreq->requests[i].own_lock);
    if (cpufreq->shared)
        munmap(cpufreq->shared, sizeof *cpufreq->shared);
    jb_arena_free(&cpufreq->arena);
    free(cpufreq);
    return status;
}
