#include "tests/virtual_host/threads.h"

#include "tests/virtual_host/clocks.h"
#include "tests/virtual_host/truth.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    MAX_THREADS = 256,
    STAT_SIZE = 64
};

static const double unnoticed_seconds = 4e-6; /* spares a polling loop the bookkeeping */
static const double longest_spin = 20e-6;
static const double deep_sleep_seconds = 200e-6;

struct thread {
    bool is_used;
    bool is_waiting; /* it spins to catch up, which is no work of its own */
    pid_t id;
    clockid_t cpu_clock;
    int cpu;
    double cpu_seconds, time; /* up to which it is charged */
    double idle_seconds;      /* since it last caught up */
    double lead;              /* the work that it has done ahead of its clock */
    double busy_seconds;
};

static struct {
    struct host *host;
    int (*clock_gettime)(clockid_t clock, struct timespec *time);
    pthread_key_t exit_key;

    /* A mutex would put threads to sleep, which the library can see. It guards what follows. */
    atomic_bool is_locked;
    struct thread threads[MAX_THREADS];
    int thread_count;
    struct cpu_clock clocks[HOST_REAL_CPUS];
    double busy_seconds[HOST_REAL_CPUS]; /* since all were last settled */
    double cooled_at;
} process;

static _Thread_local struct thread *self;
static _Thread_local double caught_up_at;
static _Thread_local bool is_excused; /* it is in here already, or has ended */

struct host *host_of_process(void)
{
    return process.host;
}

int real_clock_gettime(clockid_t clock, struct timespec *time)
{
    if (!process.clock_gettime)
        *(void **)&process.clock_gettime = dlsym(RTLD_NEXT, "clock_gettime");
    return process.clock_gettime(clock, time);
}

static double read_clock(clockid_t clock)
{
    struct timespec time = {0};
    real_clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

double real_now(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

static void lock(void)
{
    while (atomic_exchange(&process.is_locked, true))
        sched_yield();
}

static void unlock(void)
{
    process.is_locked = false;
}

static void add(_Atomic double *total, double amount)
{
    double seen = *total;
    while (!atomic_compare_exchange_weak(total, &seen, seen + amount))
        continue;
}

static void charge(struct thread *thread, double now)
{
    struct cpu_clock *clock = &process.clocks[thread->cpu];
    double busy = fmax(0, read_clock(thread->cpu_clock) - thread->cpu_seconds);
    struct operating_point mean = clock_mean(clock, thread->time, now);
    thread->cpu_seconds += busy;
    /* CPU time that a hypervisor took from a spin would otherwise pay for the work that follows. */
    if (thread->is_waiting)
        busy = fmin(busy, fmax(0, thread->lead) / mean.speed + unnoticed_seconds);
    double work = thread->is_waiting ? 0 : busy;
    thread->lead += work - busy * mean.speed;
    thread->idle_seconds += now - thread->time - busy;
    thread->busy_seconds += busy;
    thread->time = now;
    clock_warm(clock, process.host, busy, 0);
    process.busy_seconds[thread->cpu] += busy;
    add(&process.host->active_joules, busy * mean.watts);
    add(&process.host->busy_seconds, busy);
    add(&process.host->work_seconds, work);
}

static bool is_runnable(const struct thread *thread)
{
    char path[STAT_SIZE], line[STAT_SIZE] = "";
    snprintf(path, sizeof path, "/proc/self/task/%d/stat", thread->id);
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    bool is_read = read(fd, line, sizeof line - 1) > 0;
    close(fd);
    return is_read && strstr(line, ") R ");
}

/* A core with a runnable thread is taken to have been busy since all were last settled. */
static void charge_wait(const struct thread *thread, double now)
{
    struct cpu_clock *clock = &process.clocks[thread->cpu];
    double wait = fmax(0, now - process.cooled_at - process.busy_seconds[thread->cpu]);
    clock_warm(clock, process.host, wait, 0);
    process.busy_seconds[thread->cpu] += wait;
    add(&process.host->active_joules, wait * clock_mean(clock, process.cooled_at, now).watts);
}

static void settle(void)
{
    double now = real_now();
    for (int k = 0; k < process.thread_count; k++)
        if (process.threads[k].is_used)
            charge(&process.threads[k], now);
    for (int k = 0; process.host->options.charge_waits > 0 && k < process.thread_count; k++)
        if (process.threads[k].is_used && &process.threads[k] != self &&
            is_runnable(&process.threads[k]))
            charge_wait(&process.threads[k], now);
    struct operating_point targets[HOST_REAL_CPUS];
    clocks_find_targets(targets, process.host, process.clocks);
    double awake_seconds = 0;
    for (int cpu = 0; cpu < HOST_REAL_CPUS; cpu++) {
        struct cpu_clock *clock = &process.clocks[cpu];
        clock_warm(clock, process.host, 0, now - process.cooled_at);
        if (targets[cpu].khz != clock->after.khz || targets[cpu].watts != clock->after.watts)
            clock_begin_change(clock, targets[cpu], now, process.host->options.switch_seconds);
        awake_seconds = fmax(awake_seconds, process.busy_seconds[cpu]);
        process.busy_seconds[cpu] = 0;
    }
    process.cooled_at = now;
    add(&process.host->active_joules, process.host->options.wake_watts * awake_seconds);
}

void threads_settle(void)
{
    lock();
    settle();
    unlock();
}

double threads_current_khz(int cpu)
{
    lock();
    settle();
    double now = real_now();
    double khz = clock_mean(&process.clocks[cpu % HOST_REAL_CPUS], now, now).khz;
    unlock();
    return khz;
}

static void enrol(void)
{
    int place = 0;
    while (place < process.thread_count && process.threads[place].is_used)
        place++;
    if (place == MAX_THREADS)
        return;
    process.thread_count += place == process.thread_count;
    self = &process.threads[place];
    *self = (struct thread){.is_used = true, .id = gettid(), .time = real_now()};
    pthread_getcpuclockid(pthread_self(), &self->cpu_clock);
    pthread_setspecific(process.exit_key, self);
}

/* Returns how long to spin before the next look; 0 once the thread has caught up. */
static double look(double more_work)
{
    double now = real_now();
    self->cpu = sched_getcpu() % HOST_REAL_CPUS;
    charge(self, now);
    if (!self->is_waiting && self->idle_seconds > deep_sleep_seconds)
        self->lead += process.host->options.wake_seconds;
    self->idle_seconds = 0;
    self->lead += more_work;
    self->is_waiting = self->lead > 0;
    double speed = clock_mean(&process.clocks[self->cpu], now, now).speed;
    return self->is_waiting ? fmin(self->lead / speed, longest_spin) : 0;
}

/* Returns the CPU time that this took. */
static double catch_up(double more_work)
{
    is_excused = true;
    lock();
    if (!self)
        enrol();
    double spin = self ? look(more_work) : 0;
    double before = self ? self->busy_seconds : 0;
    while (spin > 0) {
        unlock();
        for (double end = real_now() + spin; real_now() < end;)
            continue;
        lock();
        spin = look(0);
    }
    double seconds = self ? self->busy_seconds - before : 0;
    unlock();
    caught_up_at = real_now();
    is_excused = false;
    return seconds;
}

void threads_catch_up(void)
{
    if (process.host && !is_excused && real_now() - caught_up_at > unnoticed_seconds)
        catch_up(0);
}

double host_work(double seconds)
{
    threads_catch_up();
    add(&process.host->work_seconds, seconds);
    return catch_up(seconds);
}

struct host_totals host_totals(void)
{
    threads_catch_up();
    threads_settle();
    const struct host *host = process.host;
    double now = real_now();
    return (struct host_totals){now - host->boot_time, host_joules(host, now), host->busy_seconds,
                                host->work_seconds};
}

static void leave(void *thread)
{
    catch_up(0);
    lock();
    ((struct thread *)thread)->is_used = false;
    unlock();
    is_excused = true;
}

static void forget_parents_threads(void)
{
    process.thread_count = 0;
    self = NULL;
    unlock();
}

__attribute__((constructor)) static void start_process(void)
{
    int fd = open(HOST_STATE_FILE, O_RDWR | O_CLOEXEC);
    if (fd < 0)
        return;
    void *memory = mmap(NULL, sizeof(struct host), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    close(fd);
    if (memory == MAP_FAILED)
        return;
    pthread_key_create(&process.exit_key, leave);
    pthread_atfork(lock, unlock, forget_parents_threads);
    process.host = memory;
    threads_settle();
    threads_catch_up();
}

__attribute__((destructor)) static void end_process(void)
{
    threads_catch_up();
    if (process.host)
        threads_settle();
}
