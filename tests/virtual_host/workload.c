/*
 * Plans and runs a made-up graph on the virtual host, as an application with no estimates would.
 * For each run it prints a line of JSON, with what the report says and what really happened.
 */
#include "tests/virtual_host/truth.h"

#include <err.h>
#include <joulebound/joulebound.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct settings {
    int tasks, runs, width;
    double seconds;     /* of a task at full speed */
    double tail_factor; /* every eighth task is so many times longer */
    bool states_costs;
    const char *machine;
    const char *run_file;
    jb_runtime_options runtime;
    jb_goal goal;
};

struct task {
    double seconds;
    double busy_seconds; /* in the latest run */
};

static void must(int status)
{
    if (status)
        errx(EXIT_FAILURE, "%s", jb_last_error());
}

static int work(void *arg)
{
    struct task *task = arg;
    task->busy_seconds = host_work(task->seconds);
    return 0;
}

static void print_log(jb_log_level level, const char *message, void *arg)
{
    (void)level, (void)arg;
    fprintf(stderr, "log: %s\n", message);
}

static struct settings read_settings(int argc, char **argv)
{
    struct settings settings = {.tasks = 100,
                                .runs = 1,
                                .seconds = 1e-3,
                                .tail_factor = 1,
                                .runtime = JB_RUNTIME(.log = print_log),
                                .goal = JB_GOAL(.fastest = true)};
    for (int letter; (letter = getopt(argc, argv, "n:r:w:s:t:km:o:c:fe:d:j:")) != -1;) {
        double number = optarg ? strtod(optarg, NULL) : 0;
        if (letter == 'n')
            settings.tasks = (int)number;
        else if (letter == 'r')
            settings.runs = (int)number;
        else if (letter == 'w')
            settings.width = (int)number;
        else if (letter == 's')
            settings.seconds = number;
        else if (letter == 't')
            settings.tail_factor = number;
        else if (letter == 'k')
            settings.states_costs = true;
        else if (letter == 'm')
            settings.machine = optarg;
        else if (letter == 'o')
            settings.run_file = optarg;
        else if (letter == 'c')
            settings.runtime.cores = (int)number;
        else if (letter == 'f')
            settings.runtime.dvfs = JB_DVFS_OFF;
        else if (letter == 'e')
            settings.goal = JB_GOAL(.energy_share = number);
        else if (letter == 'd')
            settings.goal = JB_GOAL(.deadline_share = number);
        else if (letter == 'j')
            settings.goal = JB_GOAL(.joules = number);
        else
            errx(2, "usage: workload [-n TASKS] [-s SECONDS] [-t TAIL_FACTOR] [-w LAYER_WIDTH] "
                    "[-k(nown costs)] [-r RUNS] [-c CORES] [-f(ull speed)] [-m MACHINE] [-o RUN] "
                    "[-e ENERGY_SHARE | -d DEADLINE_SHARE | -j JOULES]");
    }
    return settings;
}

/* In layers, each task follows the one above it and that one's neighbour. */
static jb_graph *build(const struct settings *settings, struct task *tasks)
{
    jb_graph *graph;
    must(jb_graph_new(&graph));
    for (int k = 0, width = settings->width; k < settings->tasks; k++) {
        tasks[k].seconds = settings->seconds * (k % 8 == 7 ? settings->tail_factor : 1);
        must(jb_graph_add_task(graph, NULL,
                               &JB_TASK(.kind = "workload", .run = work, .arg = &tasks[k],
                                        .seconds = settings->states_costs ? tasks[k].seconds : 0)));
        for (int side = 0; width > 0 && k >= width && side < 2; side++)
            must(jb_graph_add_edge(graph, (jb_task)((k / width - 1) * width + (k + side) % width),
                                   (jb_task)k, 0));
    }
    return graph;
}

/* The means over a task's segments. */
static jb_segment reported_mean(const jb_report *report, jb_task task)
{
    jb_segment sum = {0}, segment = {0};
    for (size_t k = 0; k < jb_report_segment_count(report, task); k++) {
        must(jb_report_segment(report, task, k, &segment, NULL));
        sum.end += segment.end - segment.start;
        sum.speed += segment.speed * (segment.end - segment.start);
        sum.mhz += segment.mhz * (segment.end - segment.start);
    }
    if (sum.end == 0)
        return segment;
    return (jb_segment){.speed = sum.speed / sum.end, .mhz = sum.mhz / sum.end};
}

static void print_tasks(const jb_report *report, const struct task *tasks, int count)
{
    fputs("\"tasks\": [", stdout);
    for (int k = 0; k < count; k++) {
        jb_segment mean = reported_mean(report, (jb_task)k);
        printf("%s{\"work\": %.9g, \"true_seconds\": %.9g, \"speed\": %.6g, \"mhz\": %.6g}",
               k ? ", " : "", tasks[k].seconds, tasks[k].busy_seconds, mean.speed, mean.mhz);
    }
    fputs("], ", stdout);
}

static void print_figure(const char *key, double value)
{
    if (isnan(value))
        printf("\"%s\": null, ", key);
    else
        printf("\"%s\": %.9g, ", key, value);
}

static void print_report(const jb_report *report)
{
    print_figure("seconds", jb_report_seconds(report));
    print_figure("joules", jb_report_joules(report));
    print_figure("modelled_joules", jb_report_modelled_joules(report));
    print_figure("measured_joules", jb_report_measured_joules(report));
    print_figure("planned_seconds", jb_plan_seconds(jb_report_plan(report)));
    print_figure("met", jb_report_budget_met(report) && jb_report_deadline_met(report));
    print_figure("full_speed_seconds", jb_report_full_speed_seconds(report));
    print_figure("full_speed_joules", jb_report_full_speed_joules(report));
    print_figure("suspended_seconds", jb_report_suspended_seconds(report));
    printf("\"source\": \"%s\", \"notes\": \"", jb_report_energy_source(report));
    for (size_t k = 0; jb_report_note(report, k); k++)
        printf("%s; ", jb_report_note(report, k));
    fputs("\"", stdout);
}

static void run_once(jb_runtime *runtime, const jb_graph *graph, const struct settings *settings,
                     const struct task *tasks)
{
    jb_plan *plan;
    jb_report *report;
    must(jb_plan_new(&plan, graph, jb_runtime_machine(runtime), &settings->goal));
    struct host_totals before = host_totals();
    must(jb_run(runtime, plan, &report));
    struct host_totals after = host_totals();
    putchar('{');
    print_figure("true_seconds", after.seconds - before.seconds);
    print_figure("true_joules", after.joules - before.joules);
    print_tasks(report, tasks, settings->tasks);
    print_report(report);
    puts("}");
    fflush(stdout);
    if (settings->run_file)
        must(jb_report_save(report, settings->run_file));
    jb_report_free(report);
    jb_plan_free(plan);
}

int main(int argc, char **argv)
{
    struct settings settings = read_settings(argc, argv);
    struct task *tasks = calloc((size_t)settings.tasks, sizeof *tasks);
    if (!tasks)
        err(EXIT_FAILURE, "calloc");
    jb_machine *machine = NULL;
    if (settings.machine)
        must(jb_machine_load(&machine, settings.machine, NULL));
    settings.runtime.machine = machine;
    jb_runtime *runtime;
    must(jb_runtime_new(&runtime, &settings.runtime));
    jb_graph *graph = build(&settings, tasks);
    for (int run = 0; run < settings.runs; run++)
        run_once(runtime, graph, &settings, tasks);
    jb_graph_free(graph);
    jb_runtime_free(runtime);
    jb_machine_free(machine);
    free(tasks);
    return EXIT_SUCCESS;
}
