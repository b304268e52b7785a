#include "runtime/speeds/grace.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <unistd.h>
#include <urcu/urcu-memb.h>

/*
 * The library's only mutable globals, as they describe liburcu's. Each holds a process's id above
 * a count of its threads, so that a child can tell what it has merely inherited.
 */
static _Atomic uint64_t liburcu_users;
static _Atomic uint64_t counted_readers;

static _Thread_local bool is_counted;
static _Thread_local uint64_t own_process;

static uint64_t process_bits(void)
{
    return (uint64_t)getpid() << 32;
}

static uint32_t count_of(uint64_t word, uint64_t process)
{
    return word >> 32 == process >> 32 ? (uint32_t)word : 0;
}

/* False if a fork has cut through another process's use. */
static bool enter_liburcu(uint64_t process)
{
    uint64_t seen = atomic_load(&liburcu_users);
    do {
        if (count_of(seen, process) != (uint32_t)seen)
            return false;
    } while (!atomic_compare_exchange_weak(&liburcu_users, &seen, process + (uint32_t)seen + 1));
    return true;
}

void jb_grace_join(void)
{
    own_process = process_bits();
    is_counted = !enter_liburcu(own_process);
    if (!is_counted)
        urcu_memb_register_thread();
}

void jb_grace_join_as_guest(void)
{
    own_process = process_bits();
    is_counted = true;
}

void jb_grace_leave(void)
{
    if (is_counted)
        return;
    urcu_memb_unregister_thread();
    atomic_fetch_sub(&liburcu_users, 1);
}

static void count_reader(void)
{
    uint64_t seen = atomic_load(&counted_readers);
    while (!atomic_compare_exchange_weak(&counted_readers, &seen,
                                         own_process + count_of(seen, own_process) + 1))
        continue;
}

void jb_grace_read_lock(void)
{
    if (is_counted)
        count_reader();
    else
        urcu_memb_read_lock();
}

void jb_grace_read_unlock(void)
{
    if (is_counted)
        atomic_fetch_sub(&counted_readers, 1);
    else
        urcu_memb_read_unlock();
}

void jb_grace_await(void)
{
    uint64_t process = process_bits();
    if (enter_liburcu(process)) {
        urcu_memb_synchronize_rcu();
        atomic_fetch_sub(&liburcu_users, 1);
    }
    while (count_of(atomic_load(&counted_readers), process) > 0)
        sched_yield();
}
