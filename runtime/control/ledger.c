#include "runtime/control/ledger.h"

#include "solver/base/numeric.h"

/* The past fades over this share of all work, but over no fewer than so many steps. */
static const double memory_share = 0.25;
static const double memory_steps = 200;

static void add_load(struct jb_load *load, const struct jb_outline *outline, uint32_t step,
                     double work)
{
    const struct jb_shape *shape = jb_outline_shape(outline, step);
    if (shape->shortest == 0)
        return;
    load->work += work;
    load->squared_work += work * fabs(work);
    load->least_joules += work * jb_shape_joules(shape, shape->cheapest) / shape->shortest;
    load->top_joules += work * jb_shape_joules(shape, shape->shortest) / shape->shortest;
}

void jb_ledger_init(struct jb_ledger *ledger, struct jb_arena *arena, struct jb_course course)
{
    const struct jb_program *program = course.program;
    *ledger = (struct jb_ledger){
        .outline = program->outline,
        .lanes = JB_ARRAY(arena, struct jb_ledger_lane, program->lane_count),
        .states = JB_ARRAY(arena, uint8_t, program->step_count),
        .waiting_count = program->step_count,
        .undone_count = program->step_count,
        .start = course.start,
        .suspensions = course.suspensions,
    };
    course.step = JB_NO_STEP;
    for (course.lane = 0; ledger->lanes && course.lane < program->lane_count; course.lane++)
        ledger->lanes[course.lane].course = course;
    for (uint32_t step = 0; step < program->step_count; step++)
        add_load(&ledger->waiting, ledger->outline, step, ledger->outline->work[step]);
    if (ledger->waiting.work > 0)
        ledger->typical_work = ledger->waiting.squared_work / ledger->waiting.work;
    ledger->errors = jb_errors_of(&ledger->finished, ledger->typical_work);
}

void jb_ledger_start(struct jb_ledger *ledger, uint32_t lane, uint32_t step, double time)
{
    const struct jb_program *program = ledger->outline->program;
    struct jb_ledger_lane *entry = &ledger->lanes[lane];
    entry->course.step = step;
    entry->course.start = entry->booked_until = time;
    entry->so_far = (struct jb_tally){0};
    ledger->states[step] = JB_STEP_TAKEN;
    ledger->waiting_count--;
    add_load(&ledger->waiting, ledger->outline, step, -ledger->outline->work[step]);
    ledger->lateness = jb_ledger_seconds(ledger, time) -
                       program->plan->segments[program->stays[step].first_segment].start;
}

void jb_ledger_finish(struct jb_ledger *ledger, uint32_t lane, double time, bool is_telling)
{
    const struct jb_outline *outline = ledger->outline;
    const struct jb_program *program = outline->program;
    struct jb_course *course = &ledger->lanes[lane].course;
    const struct jb_stay *stay = &program->stays[course->step];
    struct jb_tally tally = jb_course_tally(course, course->start, time);
    double estimate = outline->work[course->step];
    ledger->finished_joules += tally.joules + jb_program_draw(program, stay->first_segment)->joules;
    ledger->excess_work += tally.work - estimate;
    ledger->stray_work += fabs(tally.work - estimate);
    ledger->lateness = jb_ledger_seconds(ledger, jb_max(time, course->start)) -
                       program->plan->segments[stay->end_segment - 1].end;
    if (is_telling && estimate > 0) {
        double memory =
            jb_max(memory_share * outline->total_work, memory_steps * ledger->typical_work);
        jb_error_sums_fade(&ledger->finished, 1 - estimate / (estimate + memory));
        jb_error_sums_add(&ledger->finished, estimate, tally.work);
    }
    if (ledger->reference && time > 0)
        jb_reference_finish(ledger->reference, course, time, tally.work);
    ledger->states[course->step] = JB_STEP_DONE;
    ledger->undone_count--;
    course->step = JB_NO_STEP;
}

/* What a step has left is far less certain, for its size, than the whole step was. */
static double variance_left(const struct jb_errors *errors, double done, double left)
{
    double deviation = jb_min(left, errors->sigma * (done + left));
    return deviation * deviation;
}

/*
 * Short steps finish first, so finished ones alone flatter the estimates. Each running step
 * therefore counts too, at its expected work and as far as it has come.
 */
static void book_running(struct jb_ledger *ledger, struct jb_ledger_lane *entry, double now,
                         struct jb_error_sums *sums)
{
    if (now > entry->booked_until) {
        struct jb_tally tally = jb_course_tally(&entry->course, entry->booked_until, now);
        entry->so_far.work += tally.work;
        entry->so_far.joules += tally.joules;
        entry->booked_until = now;
    }
    double estimate = ledger->outline->work[entry->course.step];
    double done = entry->so_far.work;
    entry->work_left = jb_errors_work_left(&ledger->errors, estimate, done);
    if (ledger->reference)
        entry->full_speed_seconds =
            jb_reference_add_running(ledger->reference, &entry->course, done);
    ledger->running_joules += entry->so_far.joules;
    ledger->overdue_work += jb_max(0, done - estimate);
    add_load(&ledger->ahead, ledger->outline, entry->course.step, entry->work_left);
    if (done > 0)
        jb_error_sums_add(sums, estimate * done / (done + entry->work_left), done);
}

static double scatter_ahead(const struct jb_ledger *ledger)
{
    double spread = ledger->errors.sigma * ledger->errors.factor;
    double variance = spread * spread * jb_max(0, ledger->waiting.squared_work);
    for (uint32_t lane = 0; lane < ledger->outline->program->lane_count; lane++) {
        const struct jb_ledger_lane *entry = &ledger->lanes[lane];
        if (entry->course.step != JB_NO_STEP)
            variance += variance_left(&ledger->errors, entry->so_far.work, entry->work_left);
    }
    return sqrt(variance);
}

void jb_ledger_close(struct jb_ledger *ledger, double now)
{
    struct jb_error_sums sums = ledger->finished;
    ledger->running_joules = ledger->overdue_work = 0;
    ledger->ahead = (struct jb_load){0};
    if (ledger->reference)
        jb_reference_begin_update(ledger->reference, ledger->lanes[0].course);
    for (uint32_t lane = 0; lane < ledger->outline->program->lane_count; lane++)
        if (ledger->lanes[lane].course.step != JB_NO_STEP)
            book_running(ledger, &ledger->lanes[lane], now, &sums);
    ledger->errors = jb_errors_of(&sums, ledger->typical_work);

    /* Rounding may leave the running sums a hair below 0. */
    double factor = ledger->errors.factor;
    ledger->ahead.work += factor * jb_max(0, ledger->waiting.work);
    ledger->ahead.squared_work += factor * factor * jb_max(0, ledger->waiting.squared_work);
    ledger->ahead.least_joules += factor * jb_max(0, ledger->waiting.least_joules);
    ledger->ahead.top_joules += factor * jb_max(0, ledger->waiting.top_joules);
    ledger->scatter = scatter_ahead(ledger);
}
