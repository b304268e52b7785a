#include "bench/host/governor.h"

#include "runtime/frequency/protocol.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"
#include "solver/base/memory.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* In the order of restoring: a change of governor resets the other two. */
static const char *const files[] = {"scaling_governor", "energy_performance_preference",
                                    "scaling_setspeed"};

/* Empty where a CPU or a file is missing. */
static char saved[JB_MAX_CPUS][JB_COUNT(files)][JB_WORD_SIZE];

static int impose(const char *governor)
{
    for (int cpu = 0; cpu < JB_MAX_CPUS; cpu++)
        for (size_t k = 0; k < JB_COUNT(files); k++)
            jb_sysfs_read_path(jb_policy_path(cpu, files[k]).text, saved[cpu][k], JB_WORD_SIZE);
    int error = 0;
    for (int cpu = 0; cpu < JB_MAX_CPUS && !error; cpu++)
        if (*saved[cpu][0])
            error = jb_sysfs_write_path(jb_policy_path(cpu, files[0]).text, governor);
    return error;
}

static bool restore(void)
{
    bool is_whole = true;
    for (int cpu = 0; cpu < JB_MAX_CPUS; cpu++) {
        for (size_t k = 0; k < JB_COUNT(files); k++) {
            struct jb_path path = jb_policy_path(cpu, files[k]);
            char now[JB_WORD_SIZE];
            jb_sysfs_read_path(path.text, now, sizeof now);
            if (*saved[cpu][k] && strcmp(now, saved[cpu][k]) != 0 &&
                jb_sysfs_write_path(path.text, saved[cpu][k]) != 0) {
                fprintf(stderr, "cannot write %s back to %s\n", saved[cpu][k], path.text);
                is_whole = false;
            }
        }
    }
    return is_whole;
}

static _Noreturn void keep(int socket, const char *governor)
{
    sigset_t every_signal;
    sigfillset(&every_signal);
    sigprocmask(SIG_SETMASK, &every_signal, NULL);
    setsid();
    prctl(PR_SET_NAME, "governor-keeper");
    int error = impose(governor);
    if (write(socket, &error, sizeof error) > 0)
        while (read(socket, &error, sizeof error) > 0)
            continue;
    _exit(restore() ? EXIT_SUCCESS : EXIT_FAILURE);
}

int governor_impose(struct keeper *keeper, const char *governor)
{
    *keeper = (struct keeper){.process = -1, .socket = -1};
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return jb_fail(JB_ERROR_SYSTEM, "cannot make a socket: %s", strerror(errno));
    *keeper = (struct keeper){.process = fork(), .socket = ends[0]};
    if (keeper->process == 0) {
        close(ends[0]);
        keep(ends[1], governor);
    }
    int error = keeper->process < 0 ? errno : ECHILD;
    close(ends[1]);
    if (read(keeper->socket, &error, sizeof error) <= 0 || error)
        return jb_fail(JB_ERROR_HARDWARE, "cannot set the governor %s: %s", governor,
                       strerror(error));
    return 0;
}

int governor_restore(struct keeper *keeper)
{
    if (keeper->socket >= 0)
        close(keeper->socket);
    int status = 0;
    if (keeper->process > 0 && (waitpid(keeper->process, &status, 0) < 0 || status != 0))
        return jb_fail(JB_ERROR_HARDWARE, "the governors were not all restored");
    return 0;
}
