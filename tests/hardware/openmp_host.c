/*
 * An application with OpenMP, for openmp.sh. Does what its arguments say, in their order:
 *
 *     parallel   runs a parallel region
 *     pin=CPU    pins its own thread
 *     cpus=CPU   keeps runtimes to that CPU
 *     runtime    prints a runtime's log and its number of workers
 *     inside     the same, from a parallel region
 *     helpers    prints how many CPUs a helper of the planner may use
 */
#include <joulebound/joulebound.h>

#include <dirent.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    TASKS = 50000 /* enough for helpers */
};

/* What `#pragma omp parallel` becomes. Both libgomp and libomp have it. */
void GOMP_parallel(void (*body)(void *), void *arg, unsigned threads, unsigned flags);

static void require(int status)
{
    if (status) {
        printf("failed: %s\n", jb_last_error());
        exit(1);
    }
}

static int count_cpus(pid_t thread)
{
    cpu_set_t cpus;
    return sched_getaffinity(thread, sizeof cpus, &cpus) == 0 ? CPU_COUNT(&cpus) : 0;
}

static void print_log(jb_log_level level, const char *message, void *arg)
{
    (void)arg;
    printf("%s: %s\n", level == JB_LOG_WARNING ? "warning" : "info", message);
}

static void print_workers(void *options)
{
    if (gettid() != getpid())
        return;
    int before = count_cpus(0);
    jb_runtime *runtime;
    require(jb_runtime_new(&runtime, options));
    printf("workers %d, caller %s\n", jb_runtime_cores(runtime),
           count_cpus(0) == before ? "unchanged" : "moved");
    jb_runtime_free(runtime);
}

static void do_nothing(void *arg)
{
    (void)arg;
}

/* The planner's helpers are the only other threads, and live while it reports its progress. */
static int print_other_threads(const jb_planning_state *state, void *arg)
{
    (void)state, (void)arg;
    DIR *threads = opendir("/proc/self/task");
    if (!threads)
        return 0;
    for (const struct dirent *entry; (entry = readdir(threads));) {
        pid_t thread = (pid_t)strtol(entry->d_name, NULL, 10);
        if (thread > 0 && thread != getpid())
            printf("helper on %d CPUs\n", count_cpus(thread));
    }
    closedir(threads);
    return 0;
}

static void print_helpers(void)
{
    jb_graph *graph;
    require(jb_graph_new(&graph));
    for (int k = 0; k < TASKS; k++)
        require(jb_graph_add_task(graph, NULL, &JB_TASK(.seconds = 1 + k % 7)));
    jb_machine *machine;
    require(jb_machine_new(&machine, &JB_MACHINE(.cores = 4)));
    jb_plan *plan;
    require(jb_plan_new(&plan, graph, machine,
                        &JB_GOAL(.energy_share = 0.7, .progress = print_other_threads)));
    jb_plan_free(plan);
    jb_machine_free(machine);
    jb_graph_free(graph);
}

static void pin(int cpu)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET((size_t)cpu, &one);
    require(sched_setaffinity(0, sizeof one, &one));
}

int main(int argc, char **argv)
{
    int kept_cpu;
    jb_runtime_options options = JB_RUNTIME(.dvfs = JB_DVFS_OFF, .log = print_log);
    for (int k = 1; k < argc; k++) {
        const char *value = strchr(argv[k], '=');
        int cpu = value ? (int)strtol(value + 1, NULL, 10) : 0;
        if (strcmp(argv[k], "parallel") == 0) {
            GOMP_parallel(do_nothing, NULL, 0, 0);
        } else if (strcmp(argv[k], "inside") == 0) {
            GOMP_parallel(print_workers, &options, 2, 0);
        } else if (strcmp(argv[k], "runtime") == 0) {
            print_workers(&options);
        } else if (strcmp(argv[k], "helpers") == 0) {
            print_helpers();
        } else if (strncmp(argv[k], "pin=", strlen("pin=")) == 0) {
            pin(cpu);
        } else {
            kept_cpu = cpu;
            options.cpus = &kept_cpu;
            options.cpu_count = 1;
        }
    }
    return 0;
}
