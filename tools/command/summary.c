#include "tools/command/summary.h"

#include "solver/model/machine.h"
#include "solver/model/plan.h"
#include "tools/command/quantities.h"
#include "tools/command/terminal.h"

#include <math.h>

static void print_setting(const jb_plan *plan)
{
    const jb_graph *graph = plan->graph;
    const jb_machine *machine = plan->machine;
    const char *unnamed = machine->origin == JB_MACHINE_DEFAULT ? "default power law" : "unnamed";
    print_row("Graph", "%u task%s, %u edge%s", graph->task_count, plural(graph->task_count),
              graph->edges.count, plural(graph->edges.count));
    print_row("Machine", "%s, %d core%s", machine->name ? machine->name : unnamed, plan->cores,
              plural((size_t)plan->cores));
    print_row("Algorithm", "%s", jb_algorithm_name(plan->algorithm));
}

static void print_result(const jb_plan *plan)
{
    const char *verdict = plan->meets_goal ? "" : " (not met: this is the nearest plan)";
    print_row("Makespan", "%s", show_seconds(plan->makespan).text);
    print_row("Energy", "%s (modelled)", show_joules(plan->energy).text);
    if (isfinite(plan->budget))
        print_row("Budget", "%s%s", show_joules(plan->budget).text, verdict);
    if (isfinite(plan->deadline))
        print_row("Deadline", "%s%s", show_seconds(plan->deadline).text, verdict);
}

static void print_bound(const char *text, double achieved, double bound)
{
    if (bound > 0)
        print_row("Lower bound", "%s; the plan is %.2f%% above it", text,
                  percent_above(achieved, bound));
    else if (bound == 0)
        print_row("Lower bound", "%s", text);
}

static void print_quality(const jb_plan *plan)
{
    if (plan->objective == JB_OBJECTIVE_ENERGY)
        print_bound(show_joules(plan->energy_lower_bound).text, plan->energy,
                    plan->energy_lower_bound);
    else
        print_bound(show_seconds(plan->lower_bound).text, plan->makespan, plan->lower_bound);
    if (plan->bound_assumes & JB_ASSUMES_MIN_DURATION)
        print_row("", "among schedules whose tasks last as long as --rho or --ratio asks");
    if (isfinite(plan->gap))
        print_row("Duality gap", "%.2g", plan->gap);
    if (plan->guarantee == 1)
        print_row("Guarantee", "optimal, to within the gap");
    else if (isfinite(plan->guarantee))
        print_row("Guarantee", "at most %.4g times the optimum", plan->guarantee);
}

static void print_comparison(const char *subject, double seconds, double joules,
                             double full_speed_seconds, double full_speed_joules)
{
    if (!(full_speed_seconds > 0 && full_speed_joules > 0))
        return;
    double energy = percent_above(joules, full_speed_joules);
    double time = percent_above(seconds, full_speed_seconds);
    print_row("Full speed", "%s and %s; %s %s %.1f%% energy and %s %.1f%% time",
              show_seconds(full_speed_seconds).text, show_joules(full_speed_joules).text, subject,
              energy > 0 ? "adds" : "saves", fabs(energy), time < 0 ? "saves" : "adds", fabs(time));
}

void print_plan_summary(const jb_plan *plan)
{
    print_setting(plan);
    print_result(plan);
    print_quality(plan);
    print_comparison("the plan", plan->makespan, plan->energy, plan->full_speed_makespan,
                     plan->full_speed_energy);
    for (size_t k = 0; k < plan->note_count; k++)
        print_row("Note", "%s", plan->notes[k]);
}

void print_run_comparison(const jb_report *report)
{
    if (jb_report_status(report))
        return; /* a part of the work says nothing about the whole */
    const jb_plan *plan = jb_report_plan(report);
    double seconds = jb_report_seconds(report);
    double joules = jb_report_joules(report);
    print_comparison("the model says the run", seconds, joules,
                     jb_report_full_speed_seconds(report), jb_report_full_speed_joules(report));
    bool is_energy = plan->objective == JB_OBJECTIVE_ENERGY;
    double bound = is_energy ? plan->energy_lower_bound : plan->lower_bound;
    if (!(bound > 0))
        return;
    double above = percent_above(is_energy ? joules : seconds, bound);
    print_row("Lower bound", "%s for the plan; the run is %.2f%% %s it",
              (is_energy ? show_joules(bound) : show_seconds(bound)).text, fabs(above),
              above < 0 ? "below" : "above");
}

void log_plan_notes(const jb_plan *plan)
{
    for (size_t k = 0; k < plan->note_count; k++)
        print_message("note: ", plan->notes[k]);
}

static int count_clocks(const jb_machine *machine)
{
    int count = 0;
    for (int core = 0; core < machine->cores; core++)
        count += machine->domains[core] == core;
    return count;
}

void print_machine_summary(const jb_machine *machine)
{
    print_row("Machine", "%s", machine->name ? machine->name : "unnamed");
    if (machine->source)
        print_row("Source", "%s", machine->source);
    if (machine->cores > 0)
        print_row("Cores", "%d", machine->cores);
    print_row("Idle power", "%g W", machine->idle_watts);
    if (machine->switch_seconds > 0)
        print_row("Switch time", "%s", show_seconds(machine->switch_seconds).text);
    if (machine->delay_seconds > 0)
        print_row("Core delay", "%s", show_seconds(machine->delay_seconds).text);
    if (machine->domains)
        print_row("Clocks", "%d", count_clocks(machine));
    if (machine->level_count == 0) {
        print_row("Busy core", "%g W * speed^%g, from speed %g", machine->power_law.watts,
                  machine->power_law.alpha, machine->power_law.min_speed);
        return;
    }
    printf("\n%8s %8s %14s\n", "MHz", "Speed", "W above idle");
    for (size_t k = 0; k < machine->level_count; k++)
        printf("%8g %8.4f %14g\n", machine->levels[k].mhz, machine->levels[k].speed,
               machine->levels[k].watts);
}
