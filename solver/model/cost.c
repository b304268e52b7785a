#include "solver/model/cost.h"

#include "solver/base/error.h"
#include "solver/model/quantity.h"

#include <math.h>

enum {
    DEFAULT_ALPHA = 3
};

static int check_point(const jb_point *point, bool has_speeds)
{
    if (jb_check_quantity("seconds", point->seconds) ||
        jb_check_quantity("joules", point->joules) || jb_check_share("speed", point->speed))
        return JB_ERROR_INVALID;
    if ((point->speed > 0) != has_speeds)
        return jb_fail(JB_ERROR_INVALID, "give every point a speed above 0, or none");
    return 0;
}

static int read_points(struct jb_own_curve *own, const jb_task_options *options)
{
    if (!options->points || options->point_count == 0)
        return jb_fail(JB_ERROR_INVALID, "points needs at least one point, and point_count");
    *own = (struct jb_own_curve){
        .points = options->points, .point_count = options->point_count, .min_seconds = INFINITY};
    for (size_t k = 0; k < own->point_count; k++) {
        if (check_point(&own->points[k], own->points[0].speed > 0))
            return jb_fail(JB_ERROR_INVALID, "points[%zu]: %s", k, jb_last_error());
        own->min_seconds = fmin(own->min_seconds, own->points[k].seconds);
        own->max_seconds = fmax(own->max_seconds, own->points[k].seconds);
    }
    if (own->min_seconds == 0 && own->max_seconds > 0)
        return jb_fail(JB_ERROR_INVALID, "points: a task that can take 0 seconds has no speed at "
                                         "its other points; give every point a duration above 0");
    return 0;
}

static int read_smooth_curve(struct jb_own_curve *own, const jb_task_options *options)
{
    *own = (struct jb_own_curve){
        .work = options->work,
        .alpha = options->alpha != 0 ? options->alpha : DEFAULT_ALPHA,
        .energy = options->energy,
        .energy_arg = options->energy_arg,
        .min_seconds = options->min_seconds,
        .max_seconds = options->max_seconds > 0 ? options->max_seconds : (double)INFINITY,
    };
    if (own->min_seconds > own->max_seconds)
        return jb_fail(JB_ERROR_INVALID, "min_seconds (%g) is above max_seconds (%g)",
                       own->min_seconds, own->max_seconds);
    if (!own->energy && own->work == 0)
        return jb_fail(JB_ERROR_INVALID, "a power law needs work above 0");
    return jb_check_alpha(own->alpha);
}

int jb_cost_read(struct jb_cost *cost, struct jb_own_curve *own, const jb_task_options *options)
{
    if (jb_check_quantity("seconds", options->seconds) ||
        jb_check_share("memory_bound", options->memory_bound) ||
        jb_check_quantity("work", options->work) ||
        jb_check_quantity("min_seconds", options->min_seconds) ||
        jb_check_quantity("max_seconds", options->max_seconds))
        return JB_ERROR_INVALID;

    bool has_power_law = options->work > 0 || options->alpha != 0;
    bool has_callback = options->energy != NULL;
    bool is_smooth = has_power_law || has_callback;
    /* An empty list of points gives way to another cost. By itself it is a mistake, not no cost. */
    bool has_points =
        options->point_count > 0 || (options->points && options->seconds == 0 && !is_smooth);
    if ((options->seconds > 0) + has_points + has_power_law + has_callback > 1)
        return jb_fail(JB_ERROR_INVALID,
                       "give one cost only: seconds, points, a power law or an energy callback");
    if (options->memory_bound > 0 && (has_points || is_smooth))
        return jb_fail(JB_ERROR_INVALID, "memory_bound goes with seconds only");
    if ((options->min_seconds > 0 || options->max_seconds > 0) && !is_smooth)
        return jb_fail(JB_ERROR_INVALID, "min_seconds and max_seconds go with a power law or an "
                                         "energy callback only");

    if (has_points) {
        *cost = (struct jb_cost){.form = JB_COST_POINTS, .own = own};
        return read_points(own, options);
    }
    if (is_smooth) {
        *cost = (struct jb_cost){.form = has_callback ? JB_COST_CALLBACK : JB_COST_POWER_LAW,
                                 .own = own};
        return read_smooth_curve(own, options);
    }
    *cost = (struct jb_cost){.form = JB_COST_SECONDS,
                             .assumed = options->run && options->seconds == 0,
                             .seconds = fabs(options->seconds),
                             .memory_bound = fabs(options->memory_bound)};
    return 0;
}
