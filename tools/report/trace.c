/* Writes Chrome's trace format, for Perfetto: a process for each schedule, a thread for each core.
 */
#include "formats/documents.h"
#include "formats/json_writer.h"
#include "tools/report/captions.h"
#include "tools/report/dossier.h"

#include <math.h>

/* A viewer takes thread 0 for the idle task, and wants no number in two processes. */
struct process {
    struct jb_json_writer *writer;
    const struct schedule *schedule;
    double id;
};

static double path_thread(const struct process *process)
{
    return process->id + 1;
}

static double core_thread(const struct process *process, int core)
{
    return process->id + 2 + core;
}

/* Whole nanoseconds, as a viewer keeps them, so that neighbours never come to overlap. */
static double nanoseconds(double seconds)
{
    return round(seconds * 1e9);
}

static void begin_event(const struct process *process, const char *phase, const char *name,
                        double thread, double seconds)
{
    jb_json_begin_object(process->writer, NULL, JB_JSON_INLINE);
    jb_json_string(process->writer, "ph", phase);
    jb_json_string(process->writer, "name", name);
    jb_json_number(process->writer, "pid", process->id);
    jb_json_number(process->writer, "tid", thread);
    jb_json_number(process->writer, "ts", nanoseconds(seconds) / 1000);
}

static void write_name(const struct process *process, const char *of, double thread,
                       const char *name)
{
    begin_event(process, "M", of, thread, 0);
    jb_json_begin_object(process->writer, "args", JB_JSON_INLINE);
    jb_json_string(process->writer, "name", name);
    jb_json_end(process->writer);
    jb_json_end(process->writer);
}

static void write_counter(const struct process *process, const char *name, const char *unit,
                          double seconds, double value)
{
    begin_event(process, "C", name, process->id, seconds);
    jb_json_begin_object(process->writer, "args", JB_JSON_INLINE);
    jb_json_number(process->writer, unit, value);
    jb_json_end(process->writer);
    jb_json_end(process->writer);
}

static void write_slice(const struct process *process, const struct bar *bar, double thread)
{
    struct jb_json_writer *writer = process->writer;
    const jb_graph *graph = process->schedule->plan->graph;
    const char *kind = jb_graph_profile(graph, bar->task)->kind;
    double length = nanoseconds(bar->at.end) - nanoseconds(bar->at.start);
    begin_event(process, length > 0 ? "X" : "i", JB_TASK_ID(graph, bar->task), thread,
                bar->at.start);
    jb_json_nonzero(writer, "dur", length / 1000);
    jb_json_string(writer, "cat", kind ? kind : "task");
    jb_json_begin_object(writer, "args", JB_JSON_INLINE);
    jb_json_number(writer, "speed", bar->at.speed);
    jb_json_nonzero(writer, "mhz", bar->at.mhz);
    jb_json_number(writer, "joules", bar->joules);
    if (bar->cpu >= 0)
        jb_json_number(writer, "cpu", bar->cpu);
    if (process->schedule->outcomes[bar->task] != JB_OUTCOME_DONE)
        jb_json_string(writer, "outcome", jb_outcome_words[process->schedule->outcomes[bar->task]]);
    jb_json_end(writer);
    jb_json_end(writer);
}

static bool has_frequencies(const struct schedule *schedule)
{
    for (uint32_t k = 0; k < schedule->bar_count; k++)
        if (schedule->bars[k].at.mhz == 0 && bar_seconds(&schedule->bars[k]) > 0)
            return false;
    return true;
}

/* Writes the core whose bars start at by_core[place], and returns the place of the next. */
static uint32_t write_core(const struct process *process, uint32_t place, bool in_mhz)
{
    const struct schedule *schedule = process->schedule;
    int core = schedule->bars[schedule->by_core[place]].at.core;
    const char *unit = in_mhz ? "MHz" : "% of top";
    char name[48];
    snprintf(name, sizeof name, "Core %d", core);
    write_name(process, "thread_name", core_thread(process, core), name);
    snprintf(name, sizeof name, "Core %d frequency", core);
    double busy_until = 0;
    for (; place < schedule->bar_count; place++) {
        const struct bar *bar = &schedule->bars[schedule->by_core[place]];
        if (bar->at.core != core)
            break;
        write_slice(process, bar, core_thread(process, core));
        if (bar_seconds(bar) == 0)
            continue;
        if (nanoseconds(bar->at.start) > nanoseconds(busy_until))
            write_counter(process, name, unit, busy_until, 0);
        write_counter(process, name, unit, bar->at.start,
                      in_mhz ? bar->at.mhz : 100 * bar->at.speed);
        busy_until = bar->at.end;
    }
    write_counter(process, name, unit, busy_until, 0);
    return place;
}

static void write_energy(const struct process *process, const char *basis)
{
    const struct schedule *schedule = process->schedule;
    char power[96];
    char energy[96];
    snprintf(power, sizeof power, "Power (%s)", basis);
    snprintf(energy, sizeof energy, "Energy spent (%s)", basis);
    for (size_t k = 0; k < schedule->step_count; k++) {
        const struct power_step *step = &schedule->steps[k];
        write_counter(process, power, "W", step->time, step->watts);
        write_counter(process, energy, "J", step->time, step->joules);
    }
    if (isfinite(schedule->budget))
        write_counter(process, "Budget", "J", 0, schedule->budget);
}

static void write_process(struct process *process, const struct schedule *schedule,
                          const char *file, const char *title, const char *basis)
{
    char name[400];
    snprintf(name, sizeof name, "%s: %.255s", title, file);
    process->schedule = schedule;
    write_name(process, "process_name", process->id, name);
    write_name(process, "thread_name", path_thread(process), "Critical path");
    for (uint32_t k = 0; k < schedule->path_length; k++)
        write_slice(process, &schedule->bars[schedule->path[k]], path_thread(process));
    bool in_mhz = has_frequencies(schedule);
    for (uint32_t place = 0; place < schedule->bar_count;)
        place = write_core(process, place, in_mhz);
    write_energy(process, basis);
    process->id = core_thread(process, schedule->cores);
}

static int write_trace(struct jb_json_writer *writer, const void *subject)
{
    const struct dossier *dossier = subject;
    struct process process = {writer, NULL, 1};
    jb_json_begin_object(writer, NULL, JB_JSON_LINES);
    jb_json_begin_array(writer, "traceEvents", JB_JSON_LINES);
    for (size_t k = 0; k < dossier->count; k++) {
        const struct sheet *sheet = &dossier->sheets[k];
        struct captions captions;
        captions_make(&captions, sheet);
        if (sheet->plan)
            write_process(&process, &sheet->planned, sheet->name, "Planned (modelled)", "modelled");
        if (sheet_actual(sheet))
            write_process(&process, &sheet->actual, sheet->name, captions.actual,
                          captions.energy_basis);
    }
    jb_json_end(writer);
    jb_json_string(writer, "displayTimeUnit", "ms");
    jb_json_end(writer);
    return 0;
}

int dossier_write_trace(const struct dossier *dossier, const char *path)
{
    for (size_t k = 0; k < dossier->count; k++)
        if (dossier->sheets[k].plan)
            return jb_json_save(path, write_trace, dossier);
    return jb_fail(JB_ERROR_INVALID,
                   "a frontier has no timeline to trace; write it as .html or .svg");
}
