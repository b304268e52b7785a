#include "solver/curve/shape.h"

#include "solver/base/error.h"
#include "solver/base/numeric.h"
#include "solver/curve/callback.h"
#include "solver/curve/hull.h"

/* A wholly memory-bound task would otherwise be cheapest on a stopped clock. */
static const double slowest_clock = 1e-9;

static double power(double base, double exponent)
{
    return exponent == 2 ? base * base : exponent == 3 ? base * base * base : pow(base, exponent);
}

static double seconds_at(double memory_bound, double speed)
{
    return speed == 1 || memory_bound == 1 ? 1 : memory_bound + (1 - memory_bound) / speed;
}

static int init_hull(struct jb_shape *shape, struct jb_arena *arena, const jb_machine *machine)
{
    size_t count = shape->own ? shape->own->point_count : machine->level_count;
    struct jb_vertex *vertices = JB_ARRAY(arena, struct jb_vertex, count);
    if (!vertices)
        return jb_out_of_memory();
    for (size_t k = 0; k < count; k++) {
        if (shape->own) {
            const jb_point *point = &shape->own->points[k];
            vertices[k] = (struct jb_vertex){point->seconds, point->joules, point->speed, 0, 0};
        } else {
            const jb_level *level = &machine->levels[k];
            double seconds = seconds_at(shape->memory_bound, level->speed);
            vertices[k] =
                (struct jb_vertex){seconds, level->watts * seconds, level->speed, level->mhz, 0};
        }
    }
    shape->form = JB_SHAPE_HULL;
    shape->vertices = vertices;
    shape->vertex_count = jb_lower_hull(vertices, count);
    shape->top_joules = shape->own ? vertices[0].joules : machine->levels[count - 1].watts;

    for (struct jb_vertex *at = vertices; at + 1 < vertices + shape->vertex_count; at++)
        at->saving = (at->joules - at[1].joules) / (at[1].seconds - at->seconds);

    uint32_t least = 0;
    while (least + 1 < shape->vertex_count && vertices[least + 1].joules < vertices[least].joules)
        least++;
    shape->cheapest = vertices[least].seconds;
    return 0;
}

static int init_own_curve(struct jb_shape *shape, enum jb_cost_form form)
{
    const struct jb_own_curve *own = shape->own;
    shape->form = form == JB_COST_CALLBACK ? JB_SHAPE_CALLBACK : JB_SHAPE_TASK_LAW;
    shape->cheapest = own->max_seconds;
    if (form == JB_COST_CALLBACK) {
        int status = jb_callback_check(own);
        if (status)
            return status;
        shape->cheapest = jb_callback_minimise(own, own->min_seconds, own->max_seconds, 0);
    }
    shape->top_joules = jb_shape_joules(shape, shape->shortest);
    if (shape->shortest > 0 && !(shape->top_joules < 1e100))
        return jb_fail(JB_ERROR_INVALID, "it takes %g J at min_seconds, too much to plan with",
                       shape->top_joules);
    return 0;
}

int jb_shape_init(struct jb_shape *shape, struct jb_arena *arena, const struct jb_cost *cost,
                  const jb_machine *machine)
{
    *shape = (struct jb_shape){.own = cost->own,
                               .memory_bound = cost->memory_bound,
                               .shortest = cost->own ? cost->own->min_seconds : 1};
    if (cost->own && cost->form != JB_COST_POINTS)
        return init_own_curve(shape, cost->form);
    if (cost->own || machine->level_count > 0)
        return init_hull(shape, arena, machine);
    shape->form = JB_SHAPE_MACHINE_LAW;
    shape->law = &machine->power_law;
    shape->cheapest = seconds_at(shape->memory_bound, shape->law->min_speed);
    shape->top_joules = shape->law->watts;
    return 0;
}

bool jb_shape_hold_back(struct jb_shape *shape, double seconds)
{
    if (seconds <= shape->shortest)
        return true;
    double slowest = shape->form == JB_SHAPE_HULL ? shape->vertices[shape->vertex_count - 1].seconds
                     : shape->form == JB_SHAPE_MACHINE_LAW ? shape->cheapest
                                                           : shape->own->max_seconds;
    if (seconds > slowest * (1 + 1e-12))
        return false;
    shape->shortest = jb_min(seconds, slowest);
    shape->cheapest = jb_max(shape->cheapest, shape->shortest);
    shape->top_joules = jb_shape_joules(shape, shape->shortest);
    return true;
}

double jb_shape_speed(const struct jb_shape *shape, double seconds)
{
    double memory_bound = shape->memory_bound;
    if (memory_bound == 1)
        return jb_max(shape->law->min_speed, slowest_clock);
    return seconds <= 1
               ? 1
               : jb_clamp((1 - memory_bound) / (seconds - memory_bound), shape->law->min_speed, 1);
}

double jb_shape_joules(const struct jb_shape *shape, double seconds)
{
    if (shape->form == JB_SHAPE_HULL)
        return jb_hull_joules(shape, seconds);
    if (isinf(seconds))
        return 0;
    if (seconds <= 0)
        return JB_INFINITY;
    if (shape->form == JB_SHAPE_MACHINE_LAW)
        return shape->law->watts * power(jb_shape_speed(shape, seconds), shape->law->alpha) *
               seconds;
    if (shape->form == JB_SHAPE_TASK_LAW)
        return shape->own->work * power(shape->own->work / seconds, shape->own->alpha - 1);
    return shape->own->energy(seconds, shape->own->energy_arg);
}

double jb_shape_saving(const struct jb_shape *shape, double seconds)
{
    const double step = 1e-6;
    if (shape->form == JB_SHAPE_TASK_LAW)
        return (shape->own->alpha - 1) * power(shape->own->work / seconds, shape->own->alpha);
    if (shape->form == JB_SHAPE_MACHINE_LAW && shape->memory_bound < 1) {
        double alpha = shape->law->alpha;
        double speed = jb_shape_speed(shape, seconds);
        return shape->law->watts * power(speed, alpha) *
               (alpha - 1 + alpha * speed * shape->memory_bound / (1 - shape->memory_bound));
    }
    double less = jb_max(seconds * (1 - step), shape->shortest);
    double more = jb_min(seconds * (1 + step), shape->cheapest);
    return more > less
               ? (jb_shape_joules(shape, less) - jb_shape_joules(shape, more)) / (more - less)
               : 0;
}

static double hull_best_seconds(const struct jb_shape *shape, double watts)
{
    const struct jb_vertex *at = shape->vertices;
    const struct jb_vertex *last = at + shape->vertex_count - 1;
    while (at < last && at->saving > watts)
        at++;
    return at->seconds;
}

/*
 * A second more saves s^alpha * (alpha - 1 + alpha * s * b / (1 - b)) times the top watts at speed
 * s. That is convex and rising, so Newton's method descends to its root from any speed above it.
 */
static double machine_law_best_seconds(const struct jb_shape *shape, double watts)
{
    double alpha = shape->law->alpha;
    double saving = watts / shape->law->watts;
    double odds = shape->memory_bound / (1 - shape->memory_bound);
    double speed = jb_min(1, pow(saving / (alpha - 1), 1 / alpha));
    if (odds > 0)
        speed = jb_min(speed, pow(saving / (alpha * odds), 1 / (alpha + 1)));
    for (double step = odds; step > 1e-15 * speed && speed > 0;) {
        double below = power(speed, alpha - 1);
        step = (below * speed * (alpha - 1 + alpha * odds * speed) - saving) /
               (below * alpha * (alpha - 1 + (alpha + 1) * odds * speed));
        speed -= jb_max(step, 0);
    }
    return seconds_at(shape->memory_bound, speed);
}

double jb_shape_best_seconds(const struct jb_shape *shape, double watts)
{
    if (isinf(watts) || shape->shortest == shape->cheapest)
        return shape->shortest;
    if (watts <= 0)
        return shape->cheapest;
    double seconds;
    if (shape->form == JB_SHAPE_HULL)
        seconds = hull_best_seconds(shape, watts);
    else if (shape->form == JB_SHAPE_MACHINE_LAW)
        seconds = machine_law_best_seconds(shape, watts);
    else if (shape->form == JB_SHAPE_TASK_LAW)
        seconds = shape->own->work * pow((shape->own->alpha - 1) / watts, 1 / shape->own->alpha);
    else
        seconds = jb_callback_minimise(shape->own, shape->shortest, shape->cheapest, watts);
    return jb_clamp(seconds, shape->shortest, shape->cheapest);
}

double jb_shape_least_cost(const struct jb_shape *shape, double weight, double price)
{
    bool is_free = shape->form == JB_SHAPE_MACHINE_LAW && shape->memory_bound == 1 &&
                   shape->law->min_speed == 0;
    if (price <= 0 || is_free)
        return weight * shape->shortest;
    double seconds = jb_shape_best_seconds(shape, weight / price);
    return isinf(seconds) ? 0 : weight * seconds + price * jb_shape_joules(shape, seconds);
}
