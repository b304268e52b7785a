/* The calls of the C library through which a process meets the virtual host. */
#include "tests/virtual_host/clocks.h"
#include "tests/virtual_host/threads.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    LINE_SIZE = 64
};

static const double jump_joules = 5000;
static const double counter_at_boot = 7000;

/* With 64-bit offsets, pread() and pwrite() are these. */
ssize_t interposed_pread(int fd, void *buffer, size_t size, off_t offset) __asm__("pread64");
ssize_t interposed_pwrite(int fd, const void *buffer, size_t size,
                          off_t offset) __asm__("pwrite64");
int interposed_clock_gettime(clockid_t clock, struct timespec *time) __asm__("clock_gettime");

int interposed_clock_gettime(clockid_t clock, struct timespec *time)
{
    threads_catch_up();
    return real_clock_gettime(clock, time);
}

static const struct host_file *live_file(const struct host *host, int fd)
{
    struct stat status;
    if (!host || fstat(fd, &status) != 0)
        return NULL;
    for (const struct host_file *file = host->files; file < host->files + host->file_count; file++)
        if (file->inode == status.st_ino && file->device == status.st_dev)
            return file;
    return NULL;
}

static double joules_now(const struct host *host)
{
    threads_settle();
    return host_joules(host, real_now());
}

/* A fault's time counts from the start of the host. */
static double package_counter(const struct host *host)
{
    static _Atomic double latest, before_reset;
    const struct host_options *options = &host->options;
    double seconds = real_now() - host->boot_time;
    if (options->freeze_at > 0 && seconds > options->freeze_at)
        return latest;
    double joules = counter_at_boot + joules_now(host);
    if (options->reset_at > 0 && seconds <= options->reset_at)
        before_reset = joules;
    else
        joules -= before_reset;
    if (options->jump_at > 0 && seconds > options->jump_at)
        joules += jump_joules;
    latest = joules;
    return joules;
}

/* It shows the mean over the last whole interval. The library reads it under one lock. */
static double sensor_watts(const struct host *host)
{
    static double time, joules, watts;
    double now = real_now();
    if (time == 0 || now - time >= host->options.sensor_seconds) {
        double total = joules_now(host);
        watts = time == 0 ? host->options.idle_watts : (total - joules) / (now - time);
        time = now;
        joules = total;
    }
    return watts;
}

static double read_live(const struct host *host, const struct host_file *file)
{
    if (file->kind == HOST_PACKAGE_ENERGY)
        return fmod(1e6 * package_counter(host), HOST_COUNTER_RANGE);
    if (file->kind == HOST_MEMORY_ENERGY)
        return 1e6 * host->options.memory_watts * (real_now() - host->boot_time);
    if (file->kind == HOST_SENSOR_POWER)
        return 1e6 * sensor_watts(host);
    return host->options.arm > 0 ? clocks_requested_khz(host, file->cpu)
                                 : threads_current_khz(file->cpu);
}

ssize_t interposed_pread(int fd, void *buffer, size_t size, off_t offset)
{
    const struct host *host = host_of_process();
    const struct host_file *file = live_file(host, fd);
    if (!file || file->kind < HOST_CURRENT)
        return syscall(SYS_pread64, fd, buffer, size, offset);
    char line[LINE_SIZE];
    size_t length = (size_t)snprintf(line, sizeof line, "%.0f\n", read_live(host, file));
    length = offset > 0 ? 0 : length < size ? length : size;
    memcpy(buffer, line, length);
    return (ssize_t)length;
}

/* Returns false where the kernel would refuse. `line` becomes what the file then shows. */
static bool write_live(struct host *host, const struct host_file *file, char line[LINE_SIZE])
{
    struct host_policy *policy = &host->policies[file->cpu];
    double khz = strtod(line, NULL);
    if (file->kind == HOST_GOVERNOR) {
        bool is_userspace = strcmp(line, "userspace\n") == 0;
        if (is_userspace && !policy->is_userspace)
            policy->setspeed = clocks_requested_khz(host, file->cpu);
        policy->is_userspace = is_userspace;
        return true;
    }
    if (file->kind == HOST_SETSPEED && !policy->is_userspace)
        return false;
    *(file->kind == HOST_SETSPEED ? &policy->setspeed
      : file->kind == HOST_MIN    ? &policy->min
                                  : &policy->max) = khz;
    snprintf(line, LINE_SIZE, "%.0f\n", fmin(khz, host_top_khz(host, file->cpu)));
    return true;
}

ssize_t interposed_pwrite(int fd, const void *buffer, size_t size, off_t offset)
{
    struct host *host = host_of_process();
    const struct host_file *file = live_file(host, fd);
    if (!file || file->kind >= HOST_CURRENT)
        return syscall(SYS_pwrite64, fd, buffer, size, offset);
    char line[LINE_SIZE];
    snprintf(line, sizeof line, "%.*s", (int)size, (const char *)buffer);
    threads_catch_up();
    if (!write_live(host, file, line)) {
        errno = EINVAL;
        return -1;
    }
    threads_settle();
    return syscall(SYS_pwrite64, fd, line, strlen(line), 0) < 0 ? -1 : (ssize_t)size;
}
