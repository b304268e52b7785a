#include "runtime/speeds/speeds.h"

#include <urcu/urcu-memb.h>

/* ThreadSanitizer cannot see liburcu's grace periods, so it is told of them. */
#if defined(__SANITIZE_THREAD__)
#define THREAD_SANITIZER 1
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define THREAD_SANITIZER 1
#endif
#endif

#ifdef THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
static void *after(const struct jb_speeds *speeds)
{
    union {
        const void *given;
        void *wanted; /* the annotations take no const, though they write nothing */
    } address = {speeds + 1};
    return address.wanted;
}
#define NOTE_READER_DONE(speeds) __tsan_release(after(speeds))
#define NOTE_READERS_GONE(speeds) __tsan_acquire(after(speeds))
#else
#define NOTE_READER_DONE(speeds) ((void)0)
#define NOTE_READERS_GONE(speeds) ((void)0)
#endif

const jb_segment *jb_speeds_publish(struct jb_speeds *speeds, const jb_segment *table)
{
    const jb_segment *old = atomic_exchange(&speeds->table, table);
    if (old) {
        urcu_memb_synchronize_rcu();
        NOTE_READERS_GONE(speeds);
    }
    return old;
}

void jb_speeds_join(void)
{
    urcu_memb_register_thread();
}

void jb_speeds_leave(void)
{
    urcu_memb_unregister_thread();
}

struct jb_pace jb_speeds_read(const struct jb_speeds *speeds, uint32_t segment)
{
    urcu_memb_read_lock();
    const jb_segment *entry = &atomic_load_explicit(&speeds->table, memory_order_acquire)[segment];
    struct jb_pace pace = {entry->speed, entry->mhz, entry->end - entry->start,
                           segment > 0 ? entry->start - entry[-1].end : 0};
    NOTE_READER_DONE(speeds);
    urcu_memb_read_unlock();
    return pace;
}
