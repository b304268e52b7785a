#include "solver/program/uniform.h"

#include "solver/base/error.h"

#include <string.h>

enum {
    MOST_HALVINGS = 64,
    BLEND_STEPS = 6
};

static const double extreme_watts = 1e120;

/* One duration for each shape, so that a million like tasks cost no more than one. */
struct trial {
    double *seconds;
    double watts;
    double use;
};

struct search {
    struct jb_uniform *uniform;
    const struct jb_curves *curves;
    struct jb_target target;
    struct trial inside; /* meets the target, if anything does */
    struct trial outside;
    struct trial probe;
};

static void spread(const struct search *search, const double *seconds)
{
    const struct jb_curves *curves = search->curves;
    for (jb_task j = 0; j < curves->task_count; j++)
        search->uniform->point[j] =
            curves->scale[j] > 0 ? curves->scale[j] * seconds[curves->shape_of[j]] : 0;
}

static double total_work(const struct jb_curves *curves, const double *seconds)
{
    double work = 0;
    for (uint32_t s = 0; s < curves->shape_count; s++)
        work += curves->shapes[s].size > 0 ? curves->shapes[s].size * seconds[s] : 0;
    return work;
}

static double makespan_of(const struct search *search, const double *seconds)
{
    struct jb_program *program = search->uniform->program;
    if (!program)
        return total_work(search->curves, seconds) / search->uniform->cores;
    spread(search, seconds);
    return program->methods->makespan(program, search->uniform->point);
}

static double total_joules(const struct jb_curves *curves, const double *seconds)
{
    double joules = 0;
    for (uint32_t s = 0; s < curves->shape_count; s++)
        if (curves->shapes[s].size > 0)
            joules += curves->shapes[s].size * jb_shape_joules(&curves->shapes[s], seconds[s]);
    return joules;
}

static double use_of(const struct search *search, const double *seconds)
{
    if (search->target.is_deadline)
        return makespan_of(search, seconds);
    double joules = total_joules(search->curves, seconds);
    double idle_watts = search->target.idle_watts;
    return idle_watts > 0 ? joules + idle_watts * makespan_of(search, seconds) : joules;
}

static void set_watts(const struct search *search, struct trial *trial, double watts)
{
    trial->watts = watts;
    for (uint32_t s = 0; s < search->curves->shape_count; s++)
        trial->seconds[s] = jb_shape_best_seconds(&search->curves->shapes[s], watts);
}

/* Slowing down further than this costs more idle energy than it saves. */
static double break_even_watts(struct search *search)
{
    double idle_watts = search->target.idle_watts;
    if (idle_watts == 0)
        return 0;
    set_watts(search, &search->probe, idle_watts);
    double work = total_work(search->curves, search->probe.seconds);
    return work > 0 ? idle_watts * makespan_of(search, search->probe.seconds) / work : idle_watts;
}

static void file_probe(struct search *search)
{
    size_t bytes = search->curves->shape_count * sizeof(double);
    struct trial *probe = &search->probe;
    /* A hull gives the same durations over a range of watts, and timing them is the slow part. */
    if (memcmp(probe->seconds, search->inside.seconds, bytes) == 0)
        probe->use = search->inside.use;
    else if (memcmp(probe->seconds, search->outside.seconds, bytes) == 0)
        probe->use = search->outside.use;
    else
        probe->use = use_of(search, probe->seconds);
    bool meets = probe->use <= jb_max(search->target.limit, search->inside.use);
    struct trial *side = meets ? &search->inside : &search->outside;
    struct trial former = *side;
    *side = *probe;
    *probe = former;
}

static void narrow_watts(struct search *search)
{
    for (int step = 0; step < MOST_HALVINGS; step++) {
        double a = jb_clamp(search->inside.watts, 1 / extreme_watts, extreme_watts);
        double b = jb_clamp(search->outside.watts, 1 / extreme_watts, extreme_watts);
        bool is_close = search->outside.use - search->inside.use < 1e-7 * search->target.limit;
        if (fabs(a - b) < (is_close ? 1e-6 : 1e-13) * a)
            return;
        set_watts(search, &search->probe, sqrt(a * b));
        file_probe(search);
    }
}

/* The use is convex along the way, so each secant step lands inside. */
static void blend_to_limit(struct search *search)
{
    for (int step = 0; step < BLEND_STEPS && isfinite(search->outside.use); step++) {
        double room = search->target.limit - search->inside.use;
        if (room <= 1e-15 * search->target.limit)
            return;
        double share = room / (search->outside.use - search->inside.use);
        for (uint32_t s = 0; s < search->curves->shape_count; s++) {
            double *seconds = &search->inside.seconds[s];
            if (isfinite(search->outside.seconds[s]) && isfinite(*seconds))
                *seconds += share * (search->outside.seconds[s] - *seconds);
        }
        search->inside.use = use_of(search, search->inside.seconds);
    }
}

static const struct trial *fit(struct search *search)
{
    bool is_deadline = search->target.is_deadline;
    set_watts(search, is_deadline ? &search->outside : &search->inside, break_even_watts(search));
    set_watts(search, is_deadline ? &search->inside : &search->outside, JB_INFINITY);
    search->outside.use = use_of(search, search->outside.seconds);
    if (search->outside.use <= search->target.limit)
        return &search->outside;
    search->inside.use = use_of(search, search->inside.seconds);
    if (search->inside.use >= search->outside.use)
        return &search->outside;
    narrow_watts(search);
    blend_to_limit(search);
    return &search->inside;
}

int jb_uniform_fit(struct jb_uniform *uniform, const struct jb_curves *curves,
                   struct jb_target target)
{
    struct jb_arena arena = {0};
    struct search search = {.uniform = uniform,
                            .curves = curves,
                            .target = target,
                            .inside.seconds = JB_ARRAY(&arena, double, curves->shape_count),
                            .outside.seconds = JB_ARRAY(&arena, double, curves->shape_count),
                            .probe.seconds = JB_ARRAY(&arena, double, curves->shape_count)};
    int status = arena.failed ? jb_out_of_memory() : 0;
    if (status == 0) {
        const struct trial *best = fit(&search);
        if (uniform->point)
            spread(&search, best->seconds);
        uniform->joules = total_joules(curves, best->seconds);
        uniform->watts = best->watts;
    }
    jb_arena_free(&arena);
    return status;
}
