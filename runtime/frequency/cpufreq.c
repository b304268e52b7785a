#include "runtime/frequency/cpufreq.h"

#include "runtime/clock.h"
#include "runtime/frequency/clock.h"
#include "runtime/frequency/guard.h"
#include "runtime/frequency/levels.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"
#include "solver/base/memory.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    FAULT_SIZE = 320
};

/* A worker's wish. */
struct request {
    int cpu;
    struct domain *domain;
    struct request *next; /* in the same domain */
    _Atomic uint32_t khz; /* 0 when released; changed under the domain's lock */
    double busy_since;
};

/* A clock and the workers that share it. With none, it belongs to a worker's SMT sibling. */
struct domain {
    pthread_mutex_t lock;
    struct jb_clock clock;
    struct request *requests;
    _Atomic bool limit_noted;
};

struct jb_cpufreq {
    pid_t owner;
    int guard;
    struct domain *domains;
    size_t domain_count, domain_room;
    struct request *requests;
    bool by_mhz;
    char fault[FAULT_SIZE];
    struct jb_arena arena;
};

/* An offline CPU keeps its policy's folder, but the files in it cannot be read. */
static bool has_live_policy(int cpu)
{
    uint64_t khz;
    return jb_sysfs_read_path_number(jb_policy_path(cpu, "scaling_max_freq").text, &khz) == 0;
}

static int *list_cpus(struct jb_arena *arena, const struct jb_cpufreq_core *cores, size_t count,
                      size_t *listed)
{
    size_t room = count;
    for (size_t i = 0; i < count; i++)
        room += cores[i].sibling_count;
    int *cpus = JB_ARRAY(arena, int, room);
    *listed = 0;
    for (size_t i = 0; cpus && i < count; i++) {
        cpus[(*listed)++] = cores[i].cpu;
        for (size_t j = 0; j < cores[i].sibling_count; j++)
            if (cores[i].siblings[j] != cores[i].cpu && has_live_policy(cores[i].siblings[j]))
                cpus[(*listed)++] = cores[i].siblings[j];
    }
    return cpus;
}

static void add_domain(const struct jb_guard_message *message, int fds[JB_POLICY_FDS], void *arg)
{
    struct jb_cpufreq *cpufreq = arg;
    if (message->kind != JB_GUARD_POLICY || cpufreq->domain_count == cpufreq->domain_room)
        return;
    struct domain *domain = &cpufreq->domains[cpufreq->domain_count++];
    pthread_mutex_init(&domain->lock, NULL);
    domain->clock.policy = message->policy;
    for (int i = 0; i < JB_POLICY_FDS; i++) {
        domain->clock.fds[i] = fds[i];
        fds[i] = -1;
    }
}

static int attach(struct jb_cpufreq *cpufreq, struct request *request, int cpu)
{
    for (size_t i = 0; i < cpufreq->domain_count; i++) {
        struct domain *domain = &cpufreq->domains[i];
        if (jb_policy_has_cpu(&domain->clock.policy, cpu)) {
            request->cpu = cpu;
            request->domain = domain;
            request->next = domain->requests;
            domain->requests = request;
            return 0;
        }
    }
    return jb_fail(JB_ERROR_HARDWARE, "the guard found no cpufreq policy for CPU %d", cpu);
}

static int take_over(struct jb_cpufreq *cpufreq, const struct jb_cpufreq_core *cores, size_t count)
{
    const int *cpus = list_cpus(&cpufreq->arena, cores, count, &cpufreq->domain_room);
    cpufreq->domains = JB_ARRAY(&cpufreq->arena, struct domain, cpufreq->domain_room);
    cpufreq->requests = JB_ARRAY(&cpufreq->arena, struct request, count);
    if (!cpus || !cpufreq->domains || !cpufreq->requests)
        return jb_out_of_memory();
    int status = jb_guard_hold(&cpufreq->guard, cpus, cpufreq->domain_room, add_domain, cpufreq);
    for (size_t i = 0; i < count && !status; i++)
        status = attach(cpufreq, &cpufreq->requests[i], cores[i].cpu);
    for (size_t i = 0; i < cpufreq->domain_count && !status; i++)
        jb_clock_rest(&cpufreq->domains[i].clock);
    return status;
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

bool jb_cpufreq_begin(struct jb_cpufreq *cpufreq, const jb_machine *machine)
{
    cpufreq->fault[0] = '\0';
    cpufreq->by_mhz = true;
    for (size_t i = 0; i < cpufreq->domain_count; i++) {
        struct domain *domain = &cpufreq->domains[i];
        struct jb_clock *clock = &domain->clock;
        jb_clock_begin(clock);
        domain->limit_noted = false;
        /* A core runs at the higher of its threads' requests, so the spare one asks for least. */
        if (!domain->requests)
            jb_clock_set(clock, jb_policy_lowest(&clock->policy));
        else if (!jb_policy_fits(&clock->policy, machine))
            cpufreq->by_mhz = false;
    }
    return cpufreq->by_mhz;
}

static void change_request(struct request *request, uint32_t khz)
{
    if (atomic_load_explicit(&request->khz, memory_order_relaxed) == khz)
        return;
    struct domain *domain = request->domain;
    pthread_mutex_lock(&domain->lock);
    if (request->khz)
        jb_clock_sample(&domain->clock, request->cpu, request->busy_since);
    else
        request->busy_since = jb_now();
    request->khz = khz;
    uint32_t highest = 0;
    for (const struct request *each = domain->requests; each; each = each->next)
        if (each->khz > highest)
            highest = each->khz;
    /* With every worker asleep the clock stays: the next task is likely to want it again. */
    if (highest)
        jb_clock_set(&domain->clock, highest);
    pthread_mutex_unlock(&domain->lock);
}

void jb_cpufreq_set(struct jb_cpufreq *cpufreq, size_t worker, double speed, double mhz)
{
    struct request *request = &cpufreq->requests[worker];
    struct domain *domain = request->domain;
    const struct jb_policy *policy = &domain->clock.policy;
    if (!cpufreq->by_mhz || !(mhz > 0)) {
        change_request(request, jb_policy_khz_for_speed(policy, speed));
        return;
    }
    uint32_t khz = jb_policy_khz_for_mhz(policy, mhz);
    if (!jb_same_frequency(khz, mhz) && !atomic_exchange(&domain->limit_noted, true))
        domain->clock.faults.limited_khz = (uint32_t)lround(mhz * 1e3);
    change_request(request, khz);
}

void jb_cpufreq_release(struct jb_cpufreq *cpufreq, size_t worker)
{
    change_request(&cpufreq->requests[worker], 0);
}

void jb_cpufreq_end(struct jb_cpufreq *cpufreq)
{
    for (size_t i = 0; i < cpufreq->domain_count; i++) {
        struct domain *domain = &cpufreq->domains[i];
        for (struct request *request = domain->requests; request; request = request->next)
            request->khz = 0;
        jb_clock_rest(&domain->clock);
        if (!cpufreq->fault[0])
            jb_clock_describe_fault(&domain->clock, cpufreq->fault, sizeof cpufreq->fault);
    }
}

const char *jb_cpufreq_fault(const struct jb_cpufreq *cpufreq)
{
    return cpufreq->fault[0] ? cpufreq->fault : NULL;
}

int jb_cpufreq_close(struct jb_cpufreq *cpufreq)
{
    if (!cpufreq)
        return 0;
    bool is_owner = getpid() == cpufreq->owner;
    for (size_t i = 0; i < cpufreq->domain_count; i++) {
        jb_clock_close(&cpufreq->domains[i].clock, is_owner);
        if (is_owner)
            pthread_mutex_destroy(&cpufreq->domains[i].lock);
    }
    int status = 0;
    if (cpufreq->guard >= 0 && is_owner)
        status = jb_guard_dismiss(cpufreq->guard);
    else if (cpufreq->guard >= 0)
        close(cpufreq->guard);
    jb_arena_free(&cpufreq->arena);
    free(cpufreq);
    return status;
}
