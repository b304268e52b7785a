#include "bench/host/launch.h"

#include "solver/base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

static _Noreturn void become_example(const char *example, const char *argument, const char *trial,
                                     int channel, pid_t parent)
{
    char self[PATH_MAX] = "", *program;
    /* An example that dies with the benchmark has its settings restored by its guard. */
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent &&
        readlink("/proc/self/exe", self, sizeof self - 1) > 0 &&
        asprintf(&program, "%s-%s", self, example) > 0 && dup2(channel, TRIAL_FD) >= 0 &&
        freopen("/dev/null", "w", stdout) && setenv(TRIAL_VARIABLE, trial, 1) == 0)
        execl(program, program, argument, NULL);
    perror(example);
    _exit(EXIT_FAILURE);
}

int launch_example(struct cell *cell, const char *example, const char *argument, const char *trial)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return jb_fail(JB_ERROR_SYSTEM, "cannot make a pipe: %s", strerror(errno));
    fflush(stdout);
    pid_t parent = getpid(), child = fork();
    if (child == 0)
        become_example(example, argument, trial, ends[1], parent);
    close(ends[1]);
    size_t count = cell->count;
    for (struct trial run; read(ends[0], &run, sizeof run) == (ssize_t)sizeof run;)
        if (count < MAX_TRIALS)
            cell->trials[count++] = run;
    close(ends[0]);
    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0 || status != 0)
        return jb_fail(JB_ERROR_TASK, "the example %s failed, or its result was wrong", example);
    cell->count = count;
    return 0;
}
