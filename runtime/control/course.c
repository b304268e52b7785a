#include "runtime/control/course.h"

#include "solver/base/numeric.h"

static struct jb_leg planned_leg(const struct jb_course *course, double time)
{
    const struct jb_program *program = course->program;
    const struct jb_stay *stay = &program->stays[course->step];
    const jb_segment *planned = program->plan->segments;
    double origin = planned[stay->first_segment].start;
    uint32_t s = stay->first_segment;
    for (; s + 1 < stay->end_segment; s++) {
        double end = course->start + (planned[s].end - origin);
        double next = course->start + (planned[s + 1].start - origin);
        if (time < end)
            return (struct jb_leg){jb_use_of_segment(program, s), end};
        if (time < next)
            return (struct jb_leg){.until = next};
    }
    return (struct jb_leg){jb_use_of_segment(program, s), JB_INFINITY};
}

struct jb_setting jb_course_setting(const struct jb_course *course, double time)
{
    return course->is_foreign ? jb_shifts_read(course->shifts, course->lane, time)
                              : jb_shifts_at(course->shifts, course->lane, time);
}

static struct jb_leg running_leg(const struct jb_course *course, double time)
{
    const struct jb_program *program = course->program;
    const struct jb_stay *stay = &program->stays[course->step];
    if (course->is_at_top_speed) {
        /* All segments on the machine's curve draw alike, and the first is in the cache. */
        double watts = program->draws[program->has_own_curves ? stay->first_segment : 0].top_watts;
        return (struct jb_leg){{.speed = 1, .watts = watts, .rate = 1}, JB_INFINITY};
    }
    struct jb_setting setting = jb_course_setting(course, time);
    if (setting.mhz > 0)
        return (struct jb_leg){jb_use_of_frequency(program, stay->task, setting.speed, setting.mhz),
                               setting.until};
    if (setting.speed >= 0)
        return (struct jb_leg){jb_use_of_speed(&program->outline->curves, program->plan->machine,
                                               stay->task, setting.speed),
                               setting.until};
    struct jb_leg leg = planned_leg(course, time);
    leg.until = jb_min(leg.until, setting.until);
    return leg;
}

struct jb_leg jb_course_leg(const struct jb_course *course, double time)
{
    const struct jb_span *suspension = jb_suspension_after(course->suspensions, time);
    if (suspension && suspension->start <= time)
        return (struct jb_leg){.until = suspension->end};
    struct jb_leg leg = running_leg(course, time);
    if (suspension)
        leg.until = jb_min(leg.until, suspension->start);
    return leg;
}

struct jb_tally jb_course_tally(const struct jb_course *course, double from, double to)
{
    struct jb_tally tally = {0};
    while (from < to) {
        struct jb_leg leg = jb_course_leg(course, from);
        double seconds = jb_min(leg.until, to) - from;
        tally.work += leg.use.rate * seconds;
        tally.joules += leg.use.watts * seconds;
        from = leg.until;
    }
    return tally;
}

double jb_course_end(const struct jb_course *course, double work)
{
    double time = course->start;
    while (work > 0) {
        struct jb_leg leg = jb_course_leg(course, time);
        double room = isinf(leg.until) ? JB_INFINITY : leg.use.rate * (leg.until - time);
        if (work <= room)
            return leg.use.rate > 0 ? time + work / leg.use.rate : time;
        work -= room;
        time = leg.until;
    }
    return time;
}
