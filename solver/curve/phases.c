#include "solver/curve/phases.h"

#include "solver/base/numeric.h"

/* A share of the work below this is rounding error, not worth a change of speed. */
static const double negligible_share = 1e-13;

static struct jb_phase phase_at(const struct jb_vertex *vertex, double seconds)
{
    return (struct jb_phase){seconds, vertex->speed, vertex->mhz};
}

static int mix_vertices(struct jb_phase *phases, const struct jb_shape *shape, double scale,
                        double duration)
{
    uint32_t k = scale > 0 ? jb_shape_vertex_before(shape, duration / scale) : 0;
    const struct jb_vertex *fast = &shape->vertices[k];
    double slow_share = 0;
    if (scale > 0 && k + 1 < shape->vertex_count)
        slow_share = (duration / scale - fast->seconds) / (fast[1].seconds - fast->seconds);
    if (slow_share < negligible_share || slow_share > 1 - negligible_share) {
        phases[0] = phase_at(slow_share < 0.5 ? fast : fast + 1, duration);
        return 1;
    }
    phases[0] = phase_at(fast + 1, slow_share * scale * fast[1].seconds);
    phases[1] = phase_at(fast, (1 - slow_share) * scale * fast->seconds);
    return 2;
}

static double steady_speed(const struct jb_shape *shape, double scale, double duration)
{
    if (duration == 0)
        return 1;
    if (!shape->own)
        return jb_shape_speed(shape, duration / scale);
    if (shape->own->min_seconds > 0)
        return jb_min(1, shape->own->min_seconds / duration);
    return shape->form == JB_SHAPE_TASK_LAW ? shape->own->work / duration : 1;
}

int jb_phases_of(struct jb_phase phases[JB_MAX_PHASES], const struct jb_curves *curves,
                 jb_task task, double duration)
{
    const struct jb_shape *shape = jb_curves_shape(curves, task);
    if (shape->form == JB_SHAPE_HULL && shape->vertices[0].speed > 0)
        return mix_vertices(phases, shape, curves->scale[task], duration);
    phases[0] = (struct jb_phase){duration, steady_speed(shape, curves->scale[task], duration), 0};
    return 1;
}
