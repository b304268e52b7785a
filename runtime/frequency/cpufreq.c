#include "runtime/frequency/cpufreq.h"

#include "runtime/clock.h"
#include "runtime/frequency/clock.h"
#include "runtime/frequency/domains.h"
#include "runtime/frequency/guard.h"
#include "runtime/frequency/levels.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"
#include "solver/base/memory.h"
#include "solver/model/machine.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    FAULT_SIZE = 320
};

/* A policy that the guard holds. With no worker on it, it is that of a worker's SMT sibling. */
struct held {
    struct jb_clock clock;
    bool has_worker;
    _Atomic bool limit_noted;
};

/* A worker's wish. */
struct request {
    int cpu;
    int domain;
    struct held *held;
    pthread_mutex_t own_lock;
    struct request *first; /* of the workers that share a clock; its lock serves them all */
    struct request *next;
    _Atomic uint32_t khz; /* 0 when released; changed under the lock */
    double busy_since;
};

struct jb_cpufreq {
    pid_t owner;
    int guard;
    struct held *held;
    size_t held_count, held_room;
    struct request *requests;
    size_t request_count;
    bool by_mhz;
    bool plan_knows_domains;
    _Atomic bool overruled; /* a request lost to a neighbour's */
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

static void add_held(const struct jb_guard_message *message, int fds[JB_POLICY_FDS], void *arg)
{
    struct jb_cpufreq *cpufreq = arg;
    if (message->kind != JB_GUARD_POLICY || cpufreq->held_count == cpufreq->held_room)
        return;
    struct jb_clock *clock = &cpufreq->held[cpufreq->held_count++].clock;
    clock->policy = message->policy;
    for (int i = 0; i < JB_POLICY_FDS; i++) {
        clock->fds[i] = fds[i];
        fds[i] = -1;
    }
}

static int add_request(struct jb_cpufreq *cpufreq, int cpu)
{
    struct held *held = cpufreq->held, *end = held + cpufreq->held_count;
    while (held < end && !jb_policy_has_cpu(&held->clock.policy, cpu))
        held++;
    if (held == end)
        return jb_fail(JB_ERROR_HARDWARE, "the guard found no cpufreq policy for CPU %d", cpu);
    held->has_worker = true;

    struct request *request = &cpufreq->requests[cpufreq->request_count++];
    request->cpu = cpu;
    request->domain = jb_domain_of_cpu(cpu);
    request->held = held;
    pthread_mutex_init(&request->own_lock, NULL);
    struct request *peer = cpufreq->requests;
    while (peer->held != held && peer->domain != request->domain)
        peer++;
    request->first = peer == request ? request : peer->first;
    if (peer != request) {
        request->next = peer->next;
        peer->next = request;
    }
    return 0;
}

static int take_over(struct jb_cpufreq *cpufreq, const struct jb_cpufreq_core *cores, size_t count)
{
    const int *cpus = list_cpus(&cpufreq->arena, cores, count, &cpufreq->held_room);
    cpufreq->held = JB_ARRAY(&cpufreq->arena, struct held, cpufreq->held_room);
    cpufreq->requests = JB_ARRAY(&cpufreq->arena, struct request, count);
    if (!cpus || !cpufreq->held || !cpufreq->requests)
        return jb_out_of_memory();
    int status = jb_guard_hold(&cpufreq->guard, cpus, cpufreq->held_room, add_held, cpufreq);
    for (size_t i = 0; i < count && !status; i++)
        status = add_request(cpufreq, cores[i].cpu);
    for (size_t i = 0; i < cpufreq->held_count && !status; i++)
        jb_clock_rest(&cpufreq->held[i].clock);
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
    cpufreq->plan_knows_domains = machine->domains != NULL;
    cpufreq->overruled = false;
    for (size_t i = 0; i < cpufreq->held_count; i++) {
        struct held *held = &cpufreq->held[i];
        struct jb_clock *clock = &held->clock;
        jb_clock_begin(clock);
        held->limit_noted = false;
        /* A core runs at the higher of its threads' requests, so the spare one asks for least. */
        if (!held->has_worker)
            jb_clock_set(clock, jb_policy_lowest(&clock->policy));
        else if (!jb_policy_fits(&clock->policy, machine))
            cpufreq->by_mhz = false;
    }
    return cpufreq->by_mhz;
}

static void change_request(struct jb_cpufreq *cpufreq, struct request *request, uint32_t khz)
{
    if (atomic_load_explicit(&request->khz, memory_order_relaxed) == khz)
        return;
    struct request *first = request->first;
    pthread_mutex_lock(&first->own_lock);
    if (request->khz)
        jb_clock_sample(&request->held->clock, request->cpu, request->busy_since);
    else
        request->busy_since = jb_now();
    request->khz = khz;
    uint32_t highest = 0;
    for (const struct request *each = first; each; each = each->next)
        if (each->khz > highest)
            highest = each->khz;
    /*
     * With every worker asleep the clock stays: the next task is likely to want it again. Else all
     * its policies follow, or a sleeper's old request would hold the hardware up.
     */
    for (const struct request *each = first; each && highest; each = each->next) {
        struct jb_clock *clock = &each->held->clock;
        jb_clock_set(clock, highest < clock->policy.max ? highest : clock->policy.max);
        if (each->khz && each->khz < clock->khz)
            cpufreq->overruled = true;
    }
    pthread_mutex_unlock(&first->own_lock);
}

void jb_cpufreq_set(struct jb_cpufreq *cpufreq, size_t worker, double speed, double mhz)
{
    struct request *request = &cpufreq->requests[worker];
    struct held *held = request->held;
    const struct jb_policy *policy = &held->clock.policy;
    if (!cpufreq->by_mhz || !(mhz > 0)) {
        change_request(cpufreq, request, jb_policy_khz_for_speed(policy, speed));
        return;
    }
    uint32_t khz = jb_policy_khz_for_mhz(policy, mhz);
    if (!jb_same_frequency(khz, mhz) && !atomic_exchange(&held->limit_noted, true))
        held->clock.faults.limited_khz = (uint32_t)lround(mhz * 1e3);
    change_request(cpufreq, request, khz);
}

void jb_cpufreq_release(struct jb_cpufreq *cpufreq, size_t worker)
{
    change_request(cpufreq, &cpufreq->requests[worker], 0);
}

void jb_cpufreq_end(struct jb_cpufreq *cpufreq)
{
    for (size_t i = 0; i < cpufreq->request_count; i++)
        cpufreq->requests[i].khz = 0;
    for (size_t i = 0; i < cpufreq->held_count; i++) {
        struct jb_clock *clock = &cpufreq->held[i].clock;
        jb_clock_end(clock);
        if (!cpufreq->fault[0])
            jb_clock_describe_fault(clock, cpufreq->fault, sizeof cpufreq->fault);
    }
    /* A plan that knows of them overlaps unequal speeds only by a moment, at a change. */
    if (!cpufreq->fault[0] && cpufreq->overruled && !cpufreq->plan_knows_domains)
        snprintf(cpufreq->fault, sizeof cpufreq->fault,
                 "some tasks ran faster than planned, because cores share a clock that the plan "
                 "does not know of; plan with the runtime's machine, or give yours `domains`");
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
    jb_arena_free(&cpufreq->arena);
    free(cpufreq);
    return status;
}
