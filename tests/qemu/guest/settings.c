#include "tests/qemu/guest/settings.h"

#include "runtime/clock.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/memory.h"

#include <sched.h>
#include <stdio.h>

struct settings read_settings(void)
{
    const char *files[] = {"scaling_governor", "scaling_setspeed", "scaling_min_freq",
                           "scaling_max_freq"};
    struct settings settings;
    size_t length = 0;
    for (int cpu = 0; cpu < GUEST_CPUS; cpu++) {
        for (size_t i = 0; i < JB_COUNT(files); i++) {
            char word[24];
            jb_sysfs_read_path(jb_policy_path(cpu, files[i]).text, word, sizeof word);
            length += (size_t)snprintf(settings.text + length, sizeof settings.text - length, "%s ",
                                       word);
        }
    }
    return settings;
}

bool settings_are(const struct settings *expected)
{
    return strcmp(read_settings().text, expected->text) == 0;
}

void write_setting(int cpu, const char *file, const char *value)
{
    assert_int_equal(jb_sysfs_write_path(jb_policy_path(cpu, file).text, value), 0);
}

int open_runtime(jb_runtime **runtime, int cores)
{
    jb_level levels[] = {{.mhz = 800}, {.mhz = 1600}, {.mhz = 2400}, {.mhz = 3200}};
    for (size_t i = 0; i < JB_COUNT(levels); i++)
        levels[i].watts = driver_watts(levels[i].mhz);
    jb_machine *machine;
    assert_ok(
        jb_machine_new(&machine, &JB_MACHINE(.levels = levels, .level_count = JB_COUNT(levels))));
    int status = jb_runtime_new(
        runtime, &JB_RUNTIME(.cores = cores, .dvfs = JB_DVFS_CPUFREQ, .machine = machine));
    jb_machine_free(machine);
    return status;
}

int sleep_as_planned(void *arg)
{
    struct sleeper *sleeper = arg;
    sleeper->cpu = sched_getcpu();
    sleeper->start = jb_now();
    sleep_seconds(sleeper->seconds);
    sleeper->end = jb_now();
    return 0;
}

void time_sleepers(const jb_plan *plan, struct sleeper sleepers[SLEEPERS])
{
    for (jb_task task = 0; task < SLEEPERS; task++) {
        size_t count;
        const jb_segment *segments = jb_plan_segments(plan, task, &count);
        sleepers[task].seconds = segments[count - 1].end - segments[0].start;
    }
}

jb_plan *plan_sleepers(jb_runtime *runtime, struct sleeper sleepers[SLEEPERS], double seconds)
{
    static const double weights[SLEEPERS] = {1.5, 4, 1, 2.3, 3.1, 1.5};
    jb_graph *graph;
    assert_ok(jb_graph_new(&graph));
    for (jb_task task = 0; task < SLEEPERS; task++)
        assert_ok(jb_graph_add_task(graph, NULL,
                                    &JB_TASK(.run = sleep_as_planned, .arg = &sleepers[task],
                                             .seconds = seconds * weights[task])));
    for (jb_task task = 1; task < SLEEPERS - 1; task++) {
        assert_ok(jb_graph_add_edge(graph, 0, task, 0));
        assert_ok(jb_graph_add_edge(graph, task, SLEEPERS - 1, 0));
    }
    jb_plan *plan;
    assert_ok(jb_plan_new(&plan, graph, jb_runtime_machine(runtime),
                          &JB_GOAL(.energy_share = 0.68, .best_effort = true)));
    jb_graph_free(graph);
    time_sleepers(plan, sleepers);
    return plan;
}
