#include "tools/report/captions.h"

#include "tools/report/units.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

static JB_PRINTF(4) struct fact *add(struct captions *captions, const char *label,
                                     const char *value, const char *format, ...)
{
    struct fact *fact = &captions->facts[captions->fact_count++];
    fact->label = label;
    snprintf(fact->value, sizeof fact->value, "%s", value);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fact->detail, sizeof fact->detail, format, arguments);
    va_end(arguments);
    return fact;
}

static struct quantity_text show_percent(double percent)
{
    struct quantity_text result;
    snprintf(result.text, sizeof result.text, fabs(percent) < 1e6 ? "%.1f%%" : "%.3g%%",
             fabs(percent));
    return result;
}

static bool is_metered(const struct run_figures *run)
{
    return run->energy_source && strcmp(run->energy_source, "model") != 0;
}

static void add_results(struct captions *captions, const struct sheet *sheet)
{
    const jb_plan *plan = sheet->plan;
    const struct run_figures *run = &sheet->run;
    if (!sheet_actual(sheet)) {
        add(captions, "Makespan", show_seconds(plan->makespan).text, "modelled");
        add(captions, "Energy", show_joules(plan->energy).text, "modelled");
        return;
    }
    const char *basis = run->dvfs == JB_DVFS_SIMULATE  ? "modelled"
                        : run->dvfs == JB_DVFS_EMULATE ? "emulated"
                                                       : "measured";
    add(captions, "Makespan", show_seconds(sheet->actual.seconds).text, "%s; planned %s", basis,
        show_seconds(plan->makespan).text);
    if (!is_metered(run) && isfinite(run->measured_joules))
        add(captions, "Energy", show_joules(run->joules).text, "modelled; %s measured",
            show_joules(run->measured_joules).text);
    else
        add(captions, "Energy", show_joules(run->joules).text, "%s; planned %s",
            is_metered(run) ? "measured" : "modelled", show_joules(plan->energy).text);
}

static void add_goal(struct captions *captions, const struct sheet *sheet)
{
    const jb_plan *plan = sheet->plan;
    bool is_met = sheet_actual(sheet) ? sheet->run.goal_met : plan->meets_goal;
    const char *verdict = is_met ? "met" : "missed";
    if (sheet_actual(sheet) && !sheet_is_whole_run(sheet))
        verdict = "the run did not finish";
    double deadline = sheet_result(sheet)->deadline, budget = sheet_result(sheet)->budget;
    if (isfinite(deadline))
        add(captions, "Deadline", show_seconds(deadline).text, "%s", verdict)->is_bad = !is_met;
    else if (isfinite(budget))
        add(captions, "Budget", show_joules(budget).text, "%s", verdict)->is_bad = !is_met;
}

/* True if there were any. A part of the work cannot be held against the whole. */
static bool add_unfinished(struct captions *captions, const struct schedule *schedule)
{
    unsigned counts[JB_OUTCOME_SKIPPED + 1] = {0};
    uint32_t task_count = schedule->plan->graph->task_count;
    for (jb_task j = 0; j < task_count; j++)
        counts[schedule->outcomes[j]]++;
    if (counts[JB_OUTCOME_DONE] == task_count)
        return false;
    char done[32];
    snprintf(done, sizeof done, "%u of %u", counts[JB_OUTCOME_DONE], task_count);
    add(captions, "Tasks done", done, "%u failed, %u skipped, %u not run",
        counts[JB_OUTCOME_FAILED], counts[JB_OUTCOME_SKIPPED], counts[JB_OUTCOME_NOT_RUN])
        ->is_bad = true;
    return true;
}

static void add_comparisons(struct captions *captions, const struct sheet *sheet)
{
    const jb_plan *plan = sheet->plan;
    bool is_run = sheet_actual(sheet);
    double seconds = sheet_result(sheet)->seconds;
    double joules = is_run ? sheet->run.joules : plan->energy;
    bool is_true = is_run && isfinite(sheet->run.full_speed_seconds);
    double full_seconds = is_true ? sheet->run.full_speed_seconds : plan->full_speed_makespan;
    double full_joules = is_true ? sheet->run.full_speed_joules : plan->full_speed_energy;
    if (full_seconds > 0 && full_joules > 0) {
        double energy = percent_above(joules, full_joules);
        double time = percent_above(seconds, full_seconds);
        bool is_emulated = is_run && sheet->run.dvfs == JB_DVFS_EMULATE;
        const char *saved = is_emulated ? "Would save" : "Energy saved";
        /* An older run file does not say what full speed took on the true costs. */
        const char *basis = is_run && !is_true ? "full speed as planned" : "full speed";
        add(captions, energy > 0 ? "Energy added" : saved, show_percent(energy).text, "%s: %s",
            basis, show_joules(full_joules).text);
        add(captions, time < 0 ? "Time saved" : "Time added", show_percent(time).text, "%s: %s",
            basis, show_seconds(full_seconds).text);
    }
    bool is_energy = plan->objective == JB_OBJECTIVE_ENERGY;
    double bound = is_energy ? plan->energy_lower_bound : plan->lower_bound;
    if (!(bound > 0))
        return;
    double above = percent_above(is_energy ? joules : seconds, bound);
    add(captions, above < 0 ? "Below the bound" : "Above the bound", show_percent(above).text,
        "%s: %s", is_run ? "plan's bound" : "lower bound",
        (is_energy ? show_joules(bound) : show_seconds(bound)).text);
}

static void add_ends(struct captions *captions, const jb_frontier *frontier)
{
    const jb_frontier_point *cheapest = frontier->points;
    const jb_frontier_point *fastest = cheapest + frontier->point_count - 1;
    add(captions, cheapest == fastest ? "The only point" : "Cheapest",
        show_joules(cheapest->joules).text, "in %s, modelled",
        show_seconds(cheapest->seconds).text);
    if (cheapest != fastest)
        add(captions, "Fastest", show_seconds(fastest->seconds).text, "for %s, modelled",
            show_joules(fastest->joules).text);
}

static void describe_setting(struct captions *captions, const jb_plan *plan)
{
    const jb_machine *machine = plan->machine;
    const char *unnamed =
        machine->origin == JB_MACHINE_DEFAULT ? "the default power law" : "a machine with no name";
    char tasks[32] = "";
    char cores[32] = "";
    if (plan->graph)
        snprintf(tasks, sizeof tasks, "%u task%s on ", plan->graph->task_count,
                 plural(plan->graph->task_count));
    if (plan->cores > 0)
        snprintf(cores, sizeof cores, "%d core%s of ", plan->cores, plural((size_t)plan->cores));
    snprintf(captions->setting, sizeof captions->setting, "%s%s%.100s; algorithm %s", tasks, cores,
             machine->name ? machine->name : unnamed, jb_algorithm_name(plan->algorithm));
}

static void describe_run(struct captions *captions, const struct run_figures *run)
{
    captions->kind = "Run";
    captions->actual = run->dvfs == JB_DVFS_SIMULATE  ? "Actual (simulated, so modelled)"
                       : run->dvfs == JB_DVFS_EMULATE ? "Actual (measured times, emulated speeds)"
                       : run->dvfs == JB_DVFS_OFF     ? "Actual (measured, no frequency control)"
                                                      : "Actual (measured)";
    if (is_metered(run))
        captions->energy_basis = "the run's measured total, spread by the model";
    size_t used = strlen(captions->setting);
    if (run->was_steered || run->moved_tasks > 0)
        snprintf(captions->setting + used, sizeof captions->setting - used,
                 "; while running, speeds were %s and %d task%s moved",
                 run->was_steered ? "corrected" : "kept", run->moved_tasks,
                 plural((size_t)run->moved_tasks));
}

void captions_make(struct captions *captions, const struct sheet *sheet)
{
    *captions =
        (struct captions){.kind = sheet->plan ? "Plan" : "Frontier", .energy_basis = "modelled"};
    describe_setting(captions, sheet->plan ? sheet->plan : sheet->frontier->heading);
    if (!sheet->plan) {
        add_ends(captions, sheet->frontier);
        return;
    }
    if (sheet_actual(sheet))
        describe_run(captions, &sheet->run);
    add_results(captions, sheet);
    add_goal(captions, sheet);
    if (!add_unfinished(captions, sheet_result(sheet)))
        add_comparisons(captions, sheet);
}

const char *sheet_note(const struct sheet *sheet, size_t index)
{
    if (sheet->run.cause && index-- == 0)
        return sheet->run.cause;
    const jb_plan *holders[] = {sheet->run.remarks,
                                sheet->plan ? sheet->plan : sheet->frontier->heading};
    for (size_t k = 0; k < JB_COUNT(holders); k++) {
        size_t count = holders[k] ? holders[k]->note_count : 0;
        if (index < count)
            return holders[k]->notes[index];
        index -= count;
    }
    return index == 0 && sheet->why_no_frontier[0] ? sheet->why_no_frontier : NULL;
}
