#include "runtime/energy/counters.h"

#include <linux/perf_event.h>
#include <sys/syscall.h>
#include <unistd.h>

int jb_perf_event_open(uint32_t type, uint64_t config, int cpu)
{
    /* The power events refuse a process, a sample period and every exclude_ bit. */
    struct perf_event_attr event = {.type = type, .size = sizeof event, .config = config};
    return (int)syscall(SYS_perf_event_open, &event, -1, cpu, -1, PERF_FLAG_FD_CLOEXEC);
}
