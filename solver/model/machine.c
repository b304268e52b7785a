#include "solver/model/machine.h"

#include "solver/base/error.h"
#include "solver/base/options.h"
#include "solver/model/quantity.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

static const jb_power_law default_power_law = {.watts = 1, .alpha = 3, .min_speed = 0.25};

static int compare_levels(const void *left, const void *right)
{
    const jb_level *a = left;
    const jb_level *b = right;
    if (a->speed != b->speed)
        return a->speed < b->speed ? -1 : 1;
    if (a->watts != b->watts)
        return a->watts > b->watts ? -1 : 1;
    return (a->mhz > b->mhz) - (a->mhz < b->mhz);
}

static int check_level(const jb_level *level)
{
    if (jb_check_quantity("mhz", level->mhz) || jb_check_quantity("watts", level->watts) ||
        jb_check_share("speed", level->speed))
        return JB_ERROR_INVALID;
    if (level->mhz == 0 && level->speed == 0)
        return jb_fail(JB_ERROR_INVALID, "needs mhz or speed above 0");
    return 0;
}

static int complete_levels(jb_level *levels, size_t count)
{
    double top_mhz = 0;
    for (size_t k = 0; k < count; k++) {
        if (check_level(&levels[k]))
            return jb_fail(JB_ERROR_INVALID, "levels[%zu]: %s", k, jb_last_error());
        for (size_t other = 0; other < k; other++)
            if (levels[k].mhz > 0 && levels[k].mhz == levels[other].mhz)
                return jb_fail(JB_ERROR_INVALID, "levels[%zu] and levels[%zu] both have mhz %g",
                               other, k, levels[k].mhz);
        top_mhz = fmax(top_mhz, levels[k].mhz);
    }
    for (size_t k = 0; k < count; k++)
        if (levels[k].speed == 0)
            levels[k].speed = levels[k].mhz / top_mhz;
    qsort(levels, count, sizeof *levels, compare_levels);
    if (levels[count - 1].speed != 1)
        return jb_fail(JB_ERROR_INVALID, "levels: the fastest level must have speed 1, not %g",
                       levels[count - 1].speed);
    return 0;
}

static int check_power_law(const jb_power_law *law)
{
    if (jb_check_quantity("watts", law->watts) || jb_check_alpha(law->alpha) ||
        jb_check_share("min_speed", law->min_speed))
        return jb_fail(JB_ERROR_INVALID, "power_law: %s", jb_last_error());
    return law->watts > 0 ? 0 : jb_fail(JB_ERROR_INVALID, "power_law: watts must be above 0");
}

static int check_options(const jb_machine_options *options)
{
    if (options->cores < 0 || options->cores > JB_MAX_CORES)
        return jb_fail(JB_ERROR_INVALID, "cores must be from 1 to %d, not %d", JB_MAX_CORES,
                       options->cores);
    if (jb_check_quantity("idle_watts", options->idle_watts) ||
        jb_check_quantity("switch_seconds", options->switch_seconds) ||
        jb_check_quantity("delay_seconds", options->delay_seconds))
        return JB_ERROR_INVALID;
    /* An empty list of levels gives way to a power law, but never to the default model. */
    bool has_levels = options->level_count > 0 || (options->levels && !options->power_law);
    if (has_levels &&
        (!options->levels || options->level_count == 0 || options->level_count > JB_MAX_LEVELS))
        return jb_fail(JB_ERROR_INVALID, "levels must hold from 1 to %d levels", JB_MAX_LEVELS);
    if (has_levels && options->power_law)
        return jb_fail(JB_ERROR_INVALID, "give levels or power_law, not both");
    if (options->domains && options->cores == 0)
        return jb_fail(JB_ERROR_INVALID, "domains needs cores");
    return options->power_law ? check_power_law(options->power_law) : 0;
}

/* Cores past the `given_count` that `given` describes have clocks of their own. */
static const int *number_domains(struct jb_arena *arena, const int *given, int given_count,
                                 int cores)
{
    int *domains = given ? JB_ARRAY(arena, int, (size_t)cores) : NULL;
    int highest = INT_MIN; /* of the numbers so far; one above it is new, and needs no search */
    for (int core = 0; domains && core < cores; core++) {
        int lowest = core < given_count && given[core] <= highest ? 0 : core;
        if (core < given_count && given[core] > highest)
            highest = given[core];
        while (lowest < core && given[lowest] != given[core])
            lowest++;
        domains[core] = lowest;
    }
    return domains;
}

static int build(jb_machine **result, const jb_machine_options *options, int cores)
{
    jb_machine *machine = calloc(1, sizeof *machine);
    if (!machine)
        return jb_out_of_memory();
    struct jb_arena *arena = &machine->arena;
    machine->name = jb_arena_text(arena, options->name);
    machine->source = jb_arena_text(arena, options->source);
    machine->origin = options->levels || options->power_law ? JB_MACHINE_OWN : JB_MACHINE_DEFAULT;
    machine->cores = cores;
    machine->idle_watts = options->idle_watts;
    machine->switch_seconds = options->switch_seconds;
    machine->delay_seconds = options->delay_seconds;
    machine->meter = jb_arena_text(arena, options->meter);
    machine->domains = number_domains(arena, options->domains, options->cores, cores);
    machine->levels = jb_arena_copy(arena, options->levels, options->level_count, sizeof(jb_level));
    machine->level_count = options->level_count;
    machine->power_law = options->power_law ? *options->power_law : default_power_law;

    int status = arena->failed ? jb_out_of_memory() : 0;
    if (status == 0 && machine->level_count > 0)
        status = complete_levels(machine->levels, machine->level_count);
    if (status)
        jb_machine_free(machine);
    else
        *result = machine;
    return status;
}

int jb_machine_new(jb_machine **machine, const jb_machine_options *options)
{
    if (!machine)
        return jb_fail(JB_ERROR_INVALID, "jb_machine_new: machine is NULL");
    *machine = NULL;
    jb_machine_options known;
    int status = jb_options_read(&known, sizeof known, options, "JB_MACHINE");
    if (status == 0)
        status = check_options(&known);
    return status ? status : build(machine, &known, known.cores);
}

int jb_machine_copy(jb_machine **copy, const jb_machine *machine, int cores)
{
    *copy = NULL;
    int status =
        build(copy,
              &JB_MACHINE(.name = machine->name, .cores = machine->cores,
                          .idle_watts = machine->idle_watts, .levels = machine->levels,
                          .level_count = machine->level_count, .power_law = &machine->power_law,
                          .switch_seconds = machine->switch_seconds, .domains = machine->domains,
                          .source = machine->source, .delay_seconds = machine->delay_seconds,
                          .meter = machine->meter),
              cores > 0 ? cores : machine->cores);
    if (status == 0)
        (*copy)->origin = machine->origin;
    return status;
}

static double interpolate(double x, double x0, double y0, double x1, double y1)
{
    if (x == x1)
        return y1;
    return x0 == x1 ? y1 * x / x1 : y0 + (y1 - y0) * (x - x0) / (x1 - x0);
}

double jb_machine_speed_at_mhz(const jb_machine *machine, double mhz)
{
    const jb_level *below = NULL, *above = NULL;
    for (const jb_level *level = machine->levels; level < machine->levels + machine->level_count;
         level++) {
        if (level->mhz <= mhz && (!below || level->mhz > below->mhz))
            below = level;
        if (level->mhz >= mhz && (!above || level->mhz < above->mhz))
            above = level;
    }
    below = below ? below : above;
    above = above ? above : below;
    return above ? interpolate(mhz, below->mhz, below->speed, above->mhz, above->speed) : 1;
}

double jb_machine_watts_at_speed(const jb_machine *machine, double speed)
{
    if (machine->level_count == 0)
        return machine->power_law.watts * pow(speed, machine->power_law.alpha);
    const jb_level *below = machine->levels, *last = below + machine->level_count - 1;
    while (below < last && below[1].speed <= speed)
        below++;
    const jb_level *above = below < last && below->speed < speed ? below + 1 : below;
    return interpolate(speed, below->speed, below->watts, above->speed, above->watts);
}

int jb_machine_set_cpus(jb_machine *machine, const int *cpus, size_t count)
{
    if (count != (size_t)machine->cores)
        return jb_fail(JB_ERROR_INVALID, "cpus lists %zu CPUs, but cores is %d", count,
                       machine->cores);
    machine->cpus = jb_arena_copy(&machine->arena, cpus, count, sizeof *cpus);
    return machine->arena.failed ? jb_out_of_memory() : 0;
}

void jb_machine_free(jb_machine *machine)
{
    if (!machine)
        return;
    jb_arena_free(&machine->arena);
    free(machine);
}

const char *jb_machine_name(const jb_machine *machine)
{
    return machine ? machine->name : NULL;
}

const char *jb_machine_source(const jb_machine *machine)
{
    return machine ? machine->source : NULL;
}

int jb_machine_cores(const jb_machine *machine)
{
    return machine ? machine->cores : 0;
}

double jb_machine_idle_watts(const jb_machine *machine)
{
    return machine ? machine->idle_watts : 0;
}

double jb_machine_delay_seconds(const jb_machine *machine)
{
    return machine ? machine->delay_seconds : 0;
}

const jb_level *jb_machine_levels(const jb_machine *machine, size_t *count)
{
    size_t level_count = machine ? machine->level_count : 0;
    if (count)
        *count = level_count;
    return level_count > 0 ? machine->levels : NULL;
}
