/* Turns the workers' requests into frequencies during a run, and records what was really set. */
#include "runtime/clock.h"
#include "runtime/frequency/cpufreq_state.h"
#include "runtime/frequency/levels.h"
#include "solver/model/machine.h"

#include <math.h>
#include <stdio.h>

bool jb_cpufreq_begin(struct jb_cpufreq *cpufreq, const jb_machine *machine)
{
    cpufreq->machine = machine;
    cpufreq->by_mhz = jb_policy_fits(&cpufreq->common, machine);
    cpufreq->is_overruled = cpufreq->is_record_short = false;
    cpufreq->fault[0] = cpufreq->unseen[0] = '\0';
    cpufreq->give_back_events = cpufreq->shared->give_back_events;
    for (size_t i = 0; i < cpufreq->held_count; i++) {
        struct jb_clock *clock = &cpufreq->held[i].clock;
        jb_clock_begin(clock);
        /* A clock runs at the highest of its CPUs' requests, so a spare one asks for least. */
        if (!cpufreq->held[i].has_worker)
            jb_clock_set(clock, jb_policy_lowest(&clock->policy));
    }
    return cpufreq->by_mhz;
}

void jb_cpufreq_record(struct jb_cpufreq *cpufreq, struct jb_shifts *record, size_t workers)
{
    cpufreq->record = record;
    cpufreq->recorded_count = record ? workers : 0;
}

/* The model's speed at a frequency that was set. */
static double speed_at(const struct jb_cpufreq *cpufreq, const struct jb_policy *policy,
                       uint32_t khz)
{
    const jb_machine *machine = cpufreq->machine;
    if (!cpufreq->by_mhz) {
        uint32_t top = cpufreq->common.max;
        bool is_full_speed = khz >= top && khz == jb_policy_khz_for_speed(policy, top, 1);
        return is_full_speed ? 1 : (double)khz / top;
    }
    for (size_t i = 0; i < machine->level_count; i++)
        if (jb_same_frequency(khz, machine->levels[i].mhz))
            return machine->levels[i].speed;
    return jb_machine_speed_at_mhz(machine, khz / 1e3);
}

/* For the workers on one clock, whose lock is held. */
static void record_clock(struct jb_cpufreq *cpufreq, struct jb_request *first)
{
    uint32_t khz = 0;
    for (const struct jb_request *each = first; each; each = each->next)
        khz = each->held->clock.khz > khz ? each->held->clock.khz : khz;
    for (struct jb_request *each = first; each; each = each->next) {
        size_t worker = (size_t)(each - cpufreq->requests);
        if (worker >= cpufreq->recorded_count || each->recorded_khz == khz)
            continue;
        each->recorded_khz = khz;
        double now = jb_now();
        struct jb_shift shift = {now, now, speed_at(cpufreq, &each->held->clock.policy, khz),
                                 khz / 1e3};
        if (jb_shifts_add(cpufreq->record, (uint32_t)worker, shift))
            cpufreq->is_record_short = true;
    }
}

/*
 * With every worker asleep the clock stays: the next task is likely to want it again. Else all its
 * policies follow, or a sleeper's old request would hold the hardware up.
 */
static void set_clock(struct jb_cpufreq *cpufreq, struct jb_request *first)
{
    uint32_t highest = 0;
    for (const struct jb_request *each = first; each; each = each->next)
        if (each->khz > highest)
            highest = each->khz;
    if (highest == 0)
        return;
    for (const struct jb_request *each = first; each; each = each->next) {
        jb_clock_set(&each->held->clock, highest);
        if (each->khz && each->khz < highest)
            cpufreq->is_overruled = true;
    }
    record_clock(cpufreq, first);
}

/* The caller holds the lock. */
static void change_request(struct jb_cpufreq *cpufreq, struct jb_request *request, uint32_t khz)
{
    if (request->khz)
        jb_clock_sample(&request->held->clock, request->cpu, request->busy_since);
    else
        request->busy_since = jb_now();
    request->khz = khz;
    set_clock(cpufreq, request->first);
}

void jb_cpufreq_set(struct jb_cpufreq *cpufreq, size_t worker, double speed, double mhz)
{
    struct jb_request *request = &cpufreq->requests[worker];
    struct jb_clock *clock = &request->held->clock;
    const struct jb_policy *policy = &clock->policy;
    bool by_mhz = cpufreq->by_mhz && mhz > 0;
    double wanted = by_mhz ? 1e3 * mhz : speed * cpufreq->common.max;
    if (request->khz && request->wanted_khz == wanted)
        return;
    pthread_mutex_lock(&request->first->own_lock);
    request->wanted_khz = wanted;
    uint32_t khz = by_mhz ? jb_policy_khz_for_mhz(policy, mhz)
                          : jb_policy_khz_for_speed(policy, cpufreq->common.max, speed);
    if (wanted + 1e3 < jb_policy_lowest(policy) || wanted - 1e3 > jb_policy_highest(policy))
        clock->faults.limited_khz = (uint32_t)lround(wanted);
    if (khz != request->khz)
        change_request(cpufreq, request, khz);
    pthread_mutex_unlock(&request->first->own_lock);
}

void jb_cpufreq_release(struct jb_cpufreq *cpufreq, size_t worker)
{
    struct jb_request *request = &cpufreq->requests[worker];
    if (atomic_load_explicit(&request->khz, memory_order_relaxed) == 0)
        return;
    pthread_mutex_lock(&request->first->own_lock);
    change_request(cpufreq, request, 0);
    pthread_mutex_unlock(&request->first->own_lock);
}

void jb_cpufreq_resume(struct jb_cpufreq *cpufreq)
{
    unsigned events = cpufreq->shared->give_back_events;
    if (events == cpufreq->give_back_events)
        return;
    cpufreq->give_back_events = events;
    for (size_t i = 0; i < cpufreq->held_count; i++)
        if (!cpufreq->held[i].has_worker)
            jb_clock_resume(&cpufreq->held[i].clock);
    for (size_t i = 0; i < cpufreq->request_count; i++) {
        struct jb_request *request = &cpufreq->requests[i];
        pthread_mutex_lock(&request->first->own_lock);
        jb_clock_resume(&request->held->clock);
        record_clock(cpufreq, request->first);
        pthread_mutex_unlock(&request->first->own_lock);
    }
}

static void describe_run(struct jb_cpufreq *cpufreq, const struct jb_held_policy *held)
{
    const struct jb_policy *policy = &held->clock.policy;
    const struct jb_clock_faults *faults = &held->clock.faults;
    const jb_machine *machine = cpufreq->machine;
    if (!cpufreq->fault[0])
        jb_describe_clock_fault(cpufreq->fault, sizeof cpufreq->fault, policy, faults);
    uint32_t top =
        cpufreq->by_mhz
            ? jb_policy_khz_for_mhz(policy, machine->levels[machine->level_count - 1].mhz)
            : cpufreq->common.max;
    if (!cpufreq->unseen[0] && held->has_worker)
        jb_describe_unseen_speed(cpufreq->unseen, sizeof cpufreq->unseen, policy, faults, top);
}

void jb_cpufreq_end(struct jb_cpufreq *cpufreq)
{
    jb_cpufreq_record(cpufreq, NULL, 0);
    for (size_t i = 0; i < cpufreq->request_count; i++)
        cpufreq->requests[i].khz = cpufreq->requests[i].recorded_khz = 0;
    for (size_t i = 0; i < cpufreq->held_count; i++) {
        jb_clock_end(&cpufreq->held[i].clock);
        describe_run(cpufreq, &cpufreq->held[i]);
    }
    if (cpufreq->fault[0])
        return;
    /* A plan that knows of them overlaps unequal speeds only by a moment, at a change. */
    if (cpufreq->is_overruled && !cpufreq->machine->domains)
        snprintf(cpufreq->fault, sizeof cpufreq->fault,
                 "some tasks ran faster than planned, because cores share a clock that the plan "
                 "does not know of; plan with the runtime's machine, or give yours `domains`");
    else if (cpufreq->is_record_short)
        snprintf(cpufreq->fault, sizeof cpufreq->fault,
                 "memory ran out, so some changes of frequency are missing from the report");
}

bool jb_cpufreq_was_disobeyed(const struct jb_cpufreq *cpufreq)
{
    for (size_t i = 0; i < cpufreq->held_count; i++)
        if (jb_clock_was_disobeyed(&cpufreq->held[i].clock.faults))
            return true;
    return false;
}

const char *jb_cpufreq_fault(const struct jb_cpufreq *cpufreq)
{
    return cpufreq->fault[0] ? cpufreq->fault : NULL;
}

const char *jb_cpufreq_unseen(const struct jb_cpufreq *cpufreq)
{
    return cpufreq->unseen[0] ? cpufreq->unseen : NULL;
}
