#include "solver/clocks/gear.h"

#include "solver/base/numeric.h"

static const double slip = 1e-12;

struct jb_gear jb_gear_at(const jb_machine *machine, double speed)
{
    struct jb_gear gear = {speed, 0, (double)NAN};
    const jb_power_law *law = &machine->power_law;
    if (machine->level_count == 0 && speed >= law->min_speed && speed <= 1)
        gear.watts = law->watts * pow(speed, law->alpha);
    size_t at = 0;
    for (size_t span = machine->level_count; span > 1; span -= span / 2)
        at += machine->levels[at + span / 2].speed <= speed ? span / 2 : 0;
    if (machine->level_count > 0 && machine->levels[at].speed == speed)
        gear = (struct jb_gear){speed, machine->levels[at].mhz, machine->levels[at].watts};
    return gear;
}

void jb_gears_around(struct jb_gear *slow, struct jb_gear *fast, const jb_machine *machine,
                     const struct jb_shape *plain, double speed)
{
    if (plain->form != JB_SHAPE_HULL) {
        *slow = *fast = jb_gear_at(machine, jb_clamp(speed, plain->law->min_speed, 1));
        return;
    }
    uint32_t k = jb_shape_vertex_before(plain, (1 + slip) / speed);
    bool is_between = k + 1 < plain->vertex_count && plain->vertices[k].speed > speed * (1 + slip);
    *fast = jb_gear_at(machine, plain->vertices[k].speed);
    *slow = is_between ? jb_gear_at(machine, plain->vertices[k + 1].speed) : *fast;
}

static bool point_gait(struct jb_gait *gait, const struct jb_shape *shape, double speed)
{
    for (uint32_t k = 0; k < shape->vertex_count; k++) {
        *gait = (struct jb_gait){shape->vertices[k].seconds, shape->vertices[k].joules};
        if (shape->vertices[k].speed == speed)
            return true;
    }
    return false;
}

bool jb_gait_at(struct jb_gait *gait, const struct jb_curves *curves, jb_task task,
                struct jb_gear gear, double wished)
{
    const struct jb_shape *shape = jb_curves_shape(curves, task);
    const struct jb_own_curve *own = shape->own;
    if (!own) {
        gait->seconds =
            curves->scale[task] *
            (gear.speed == 1 ? 1 : shape->memory_bound + (1 - shape->memory_bound) / gear.speed);
        gait->joules = gear.watts * gait->seconds;
        return !isnan(gear.watts);
    }
    if (shape->form == JB_SHAPE_HULL && shape->vertices[0].speed > 0)
        return point_gait(gait, shape, gear.speed);
    bool has_no_speeds = own->min_seconds == 0 && shape->form == JB_SHAPE_CALLBACK;
    double unit = own->min_seconds > 0 ? own->min_seconds : has_no_speeds ? wished : own->work;
    double seconds = unit / gear.speed;
    if ((has_no_speeds && gear.speed != 1) || seconds < own->min_seconds * (1 - slip) ||
        seconds > own->max_seconds * (1 + slip))
        return false;
    gait->seconds = jb_clamp(seconds, own->min_seconds, own->max_seconds);
    gait->joules = jb_shape_joules(shape, gait->seconds);
    return true;
}
