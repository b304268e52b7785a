/* Holds a run against full speed on the same work, and against its goal. */
#include "runtime/control/goal.h"
#include "runtime/control/replay.h"
#include "runtime/report/report.h"
#include "solver/base/sort.h"

/* Among equal starts, the program's order puts a step after those that it waits for. */
static void sort_by_start(struct jb_keyed *order, struct jb_keyed *spare, const jb_report *report)
{
    const struct jb_program *program = report->program;
    for (uint32_t step = 0; step < program->step_count; step++)
        order[program->stays[step].rank] =
            (struct jb_keyed){report->charged_spans[step].start, step};
    jb_sort_keyed(order, spare, program->step_count);
}

/* `delays` are as for a jb_replay. NAN if memory runs out. */
static double replay_as_run(const jb_report *report, const double *delays)
{
    struct jb_program *program = report->program;
    struct jb_arena arena = {0};
    struct jb_replay replay = {.program = program,
                               .start = report->start,
                               .is_real = report->dvfs == JB_DVFS_CPUFREQ,
                               .delays = delays};
    jb_replay_allocate(&replay, &arena);
    struct jb_keyed *order = JB_ARRAY(&arena, struct jb_keyed, program->step_count);
    struct jb_keyed *spare = JB_ARRAY(&arena, struct jb_keyed, program->step_count);
    if (!arena.failed)
        sort_by_start(order, spare, report);
    for (uint32_t k = 0; !arena.failed && k < program->step_count; k++) {
        uint32_t step = order[k].item;
        struct jb_span span = report->charged_spans[step];
        struct jb_course course = jb_report_course(report, step, span.start);
        if (span.end > 0)
            jb_replay_add(&replay, &course, span.end,
                          jb_step_charge(report, step).full_speed_seconds);
    }
    double seconds = arena.failed ? (double)NAN : replay.seconds * jb_replay_scale(program);
    jb_arena_free(&arena);
    return seconds;
}

/*
 * Rebalancing suited the order to the speeds that the run had, so at full speed the plan's may be
 * the better. A relative goal is held to the replay that steered it.
 */
int jb_report_replay_simulation(jb_report *report, const double *delays)
{
    struct jb_program *program = report->program;
    double *work = JB_ARRAY(&report->arena, double, program->step_count);
    if (!work)
        return jb_out_of_memory();
    for (uint32_t step = 0; step < program->step_count; step++)
        work[step] = report->true_charges[step].full_speed_seconds;
    double as_run = replay_as_run(report, delays);
    double as_planned =
        jb_plan_relative_goal(program->plan) > 0
            ? as_run
            : jb_replay_as_planned(program, work, delays) * jb_replay_scale(program);
    *report->full_speed_makespan = jb_min(as_run, as_planned);
    return isnan(as_run) || isnan(as_planned) ? jb_out_of_memory() : 0;
}

/* The work is known from the times and the speeds of a whole run. */
static bool shows_work(const jb_report *report)
{
    return report && !report->status && !report->has_false_speeds;
}

/* The replay costs more than timing the run did, so it waits until somebody asks. */
double jb_report_full_speed_seconds(const jb_report *report)
{
    if (!shows_work(report))
        return (double)NAN;
    if (report->dvfs == JB_DVFS_OFF)
        return report->seconds;
    if (isnan(*report->full_speed_makespan))
        *report->full_speed_makespan = replay_as_run(report, NULL);
    return *report->full_speed_makespan;
}

/* A meter that shows more than the model for this run would do so for full speed too. */
double jb_report_full_speed_joules(const jb_report *report)
{
    if (!shows_work(report))
        return (double)NAN;
    double joules = report->total.full_speed_joules;
    if (report->idle_watts > 0)
        joules += report->idle_watts * jb_report_full_speed_seconds(report);
    bool is_scaled = report->meter_counts && report->modelled_joules > 0;
    return is_scaled ? joules * report->measured_joules / report->modelled_joules : joules;
}

static double target_of(const jb_report *report, double planned,
                        double (*full_speed)(const jb_report *report))
{
    double share = jb_plan_relative_goal(report->program->plan);
    double target = share > 0 && !isnan(planned) ? share * full_speed(report) : planned;
    return isnan(target) ? planned : target;
}

double jb_report_budget(const jb_report *report)
{
    return report ? target_of(report, report->program->plan->budget, jb_report_full_speed_joules)
                  : (double)NAN;
}

double jb_report_deadline(const jb_report *report)
{
    return report ? target_of(report, report->program->plan->deadline, jb_report_full_speed_seconds)
                  : (double)NAN;
}

/* Without the work, only a measured figure against a fixed target is still known. */
static bool is_met(const jb_report *report, double amount, double target, bool is_measured)
{
    bool is_known =
        shows_work(report) || (is_measured && jb_plan_relative_goal(report->program->plan) == 0);
    return !report->status &&
           (isnan(target) || (is_known && amount <= target * (1 + jb_target_tolerance)));
}

bool jb_report_budget_met(const jb_report *report)
{
    return report &&
           is_met(report, jb_report_joules(report), jb_report_budget(report), report->meter_counts);
}

bool jb_report_deadline_met(const jb_report *report)
{
    return report && is_met(report, report->seconds, jb_report_deadline(report), true);
}
