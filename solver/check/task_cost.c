#include "solver/check/task_cost.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_READINGS = 4096
};

struct work_done {
    double share;
    double doubt;
    double joules;
};

/* A short task late in a long plan has a length that doubles can give only this nearly. */
static double rounding_of(const jb_segment *segment)
{
    return 4 * DBL_EPSILON * segment->end;
}

static bool is_near(double value, double expected)
{
    return fabs(value - expected) <= JB_CHECK_TOLERANCE * expected;
}

/* Counts a segment that, if it did the whole task, would take `seconds` and `joules`. */
static void add_segment(struct work_done *done, const jb_segment *segment, double seconds,
                        double joules)
{
    double share = (segment->end - segment->start) / seconds;
    done->share += share;
    done->doubt += rounding_of(segment) / seconds;
    done->joules += share * joules;
}

static bool is_whole(const struct work_done *done)
{
    return fabs(done->share - 1) <= JB_CHECK_WORK_TOLERANCE + done->doubt;
}

static int refuse_work(const struct work_done *done)
{
    return jb_fail(JB_ERROR_CHECK, "its segments do %.9g%% of its work", 100 * done->share);
}

static int find_watts(double *watts, const jb_machine *machine, const jb_segment *segment)
{
    if (machine->level_count == 0) {
        const jb_power_law *law = &machine->power_law;
        if (segment->speed < law->min_speed * (1 - JB_CHECK_TOLERANCE) ||
            segment->speed > 1 + JB_CHECK_TOLERANCE)
            return jb_fail(JB_ERROR_CHECK, "speed %.12g is outside the machine's range, %g to 1",
                           segment->speed, law->min_speed);
        if (segment->mhz != 0)
            return jb_fail(JB_ERROR_CHECK, "it names %g mhz, but the machine has no levels",
                           segment->mhz);
        *watts = law->watts * pow(segment->speed, law->alpha);
        return 0;
    }
    bool has_speed = false;
    *watts = INFINITY;
    for (size_t k = 0; k < machine->level_count; k++) {
        const jb_level *level = &machine->levels[k];
        if (!is_near(segment->speed, level->speed))
            continue;
        has_speed = true;
        if (is_near(segment->mhz, level->mhz))
            *watts = fmin(*watts, level->watts);
    }
    if (!has_speed)
        return jb_fail(JB_ERROR_CHECK, "speed %.12g is not a level of the machine", segment->speed);
    if (isinf(*watts))
        return jb_fail(JB_ERROR_CHECK, "no level with speed %.12g has %.12g mhz", segment->speed,
                       segment->mhz);
    return 0;
}

static int check_machine_speeds(struct jb_task_energy *energy, const struct jb_cost *cost,
                                const jb_machine *machine, const jb_segment *segments, size_t count)
{
    struct work_done done = {0};
    for (size_t k = 0; k < count; k++) {
        double watts;
        if (find_watts(&watts, machine, &segments[k]))
            return JB_ERROR_CHECK;
        double stretch = cost->memory_bound + (1 - cost->memory_bound) / segments[k].speed;
        double seconds = cost->seconds * stretch;
        if (seconds > 0)
            add_segment(&done, &segments[k], seconds, watts * seconds);
    }
    energy->joules = done.joules;
    return cost->seconds == 0 || is_whole(&done) ? 0 : refuse_work(&done);
}

/*
 * Where points tie in speed, a segment may stand for any of them. The digits of `*reading` pick
 * one for each segment in turn. NULL if no point has the speed.
 */
static const jb_point *pick_point(const struct jb_own_curve *own, double speed, size_t *reading)
{
    size_t ties = 0;
    for (size_t k = 0; k < own->point_count; k++)
        ties += is_near(speed, own->points[k].speed);
    if (ties == 0)
        return NULL;
    size_t skip = *reading % ties;
    *reading /= ties;
    const jb_point *point = own->points;
    while (!is_near(speed, point->speed) || skip-- > 0)
        point++;
    return point;
}

static int check_point_speeds(struct jb_task_energy *energy, const struct jb_own_curve *own,
                              const jb_segment *segments, size_t count)
{
    struct work_done first = {0};
    energy->joules = INFINITY;
    for (size_t reading = 0; reading < MAX_READINGS; reading++) {
        struct work_done done = {0};
        size_t digits = reading;
        for (size_t k = 0; k < count; k++) {
            const jb_point *point = pick_point(own, segments[k].speed, &digits);
            if (!point)
                return jb_fail(JB_ERROR_CHECK, "speed %.12g is not that of any of its points",
                               segments[k].speed);
            add_segment(&done, &segments[k], point->seconds, point->joules);
        }
        if (digits > 0)
            break; /* every reading has been tried */
        if (reading == 0)
            first = done;
        if (is_whole(&done))
            energy->joules = fmin(energy->joules, done.joules);
    }
    return isinf(energy->joules) ? refuse_work(&first) : 0;
}

static int compare_points(const void *left, const void *right)
{
    const jb_point *a = left;
    const jb_point *b = right;
    if (a->seconds != b->seconds)
        return a->seconds < b->seconds ? -1 : 1;
    return (a->joules > b->joules) - (a->joules < b->joules);
}

static double on_chord(const jb_point *a, const jb_point *b, double seconds)
{
    return (a->joules * (b->seconds - seconds) + b->joules * (seconds - a->seconds)) /
           (b->seconds - a->seconds);
}

/* Leaves the corners of the lower hull at the front of `points`, and returns their number. */
static size_t keep_lower_hull(jb_point *points, size_t count)
{
    qsort(points, count, sizeof *points, compare_points);
    size_t kept = 1;
    for (size_t k = 1; k < count; k++) {
        if (points[k].seconds == points[kept - 1].seconds)
            continue;
        while (kept >= 2 && points[kept - 1].joules >=
                                on_chord(&points[kept - 2], &points[k], points[kept - 1].seconds))
            kept--;
        points[kept++] = points[k];
    }
    return kept;
}

/* For points, `curve` holds the corners of the hull only. */
static double joules_at(const struct jb_own_curve *curve, double seconds)
{
    seconds = fmin(fmax(seconds, curve->min_seconds), curve->max_seconds);
    if (curve->energy)
        return curve->energy(seconds, curve->energy_arg);
    if (!curve->points)
        return curve->work * pow(curve->work / seconds, curve->alpha - 1);
    for (size_t k = 1; k < curve->point_count; k++)
        if (seconds <= curve->points[k].seconds)
            return on_chord(&curve->points[k - 1], &curve->points[k], seconds);
    return curve->points[0].joules;
}

static int price_curve(struct jb_task_energy *energy, const struct jb_own_curve *own,
                       double seconds, double rounding)
{
    struct jb_own_curve curve = *own;
    jb_point *hull = NULL;
    if (own->points) {
        hull = malloc(own->point_count * sizeof *hull);
        if (!hull)
            return jb_out_of_memory();
        curve.points = memcpy(hull, own->points, own->point_count * sizeof *hull);
        curve.point_count = keep_lower_hull(hull, own->point_count);
    }
    energy->joules = joules_at(&curve, seconds);
    energy->doubt = fabs(joules_at(&curve, seconds + rounding) - energy->joules);
    free(hull);
    if (!(energy->joules >= 0 && isfinite(energy->joules + energy->doubt)))
        return jb_fail(JB_ERROR_CHECK, "its curve gives %g J for %.12g s", energy->joules, seconds);
    return 0;
}

static int check_curve(struct jb_task_energy *energy, const struct jb_own_curve *own,
                       const jb_segment *segments, size_t count)
{
    double seconds = 0;
    double rounding = 0;
    for (size_t k = 0; k < count; k++) {
        seconds += segments[k].end - segments[k].start;
        rounding += rounding_of(&segments[k]);
    }
    double allowance = JB_CHECK_WORK_TOLERANCE * seconds + rounding;
    if (seconds + allowance < own->min_seconds || seconds - allowance > own->max_seconds)
        return jb_fail(JB_ERROR_CHECK, "it lasts %.12g s, outside its limits of %.12g to %.12g s",
                       seconds, own->min_seconds, own->max_seconds);

    /* What the task would last at speed 1. */
    double unit = own->min_seconds > 0 ? own->min_seconds : own->energy ? seconds : own->work;
    for (size_t k = 0; k < count; k++)
        if (!(fabs(unit / segments[k].speed - seconds) <= allowance))
            return jb_fail(JB_ERROR_CHECK, "it has speed %.12g, but its duration means %.12g",
                           segments[k].speed, unit / seconds);
    return price_curve(energy, own, seconds, rounding);
}

int jb_check_task_cost(struct jb_task_energy *energy, const struct jb_cost *cost,
                       const jb_machine *machine, const jb_segment *segments, size_t count)
{
    *energy = (struct jb_task_energy){0};
    const struct jb_own_curve *own = cost->own;
    bool takes_no_time = own ? own->max_seconds == 0 : cost->seconds == 0;
    if (takes_no_time && (count > 1 || segments[0].end != segments[0].start))
        return jb_fail(JB_ERROR_CHECK, "it takes no time, so it needs one segment of length 0");
    if (!own)
        return check_machine_speeds(energy, cost, machine, segments, count);
    if (takes_no_time)
        return price_curve(energy, own, 0, 0);
    if (own->points && own->points[0].speed > 0)
        return check_point_speeds(energy, own, segments, count);
    return check_curve(energy, own, segments, count);
}
