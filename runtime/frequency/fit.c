#include "runtime/frequency/fit.h"

#include "runtime/frequency/guard.h"
#include "runtime/frequency/levels.h"
#include "solver/base/error.h"
#include "solver/base/numeric.h"
#include "solver/model/machine.h"

#include <math.h>
#include <stdlib.h>

static double mhz_of(uint32_t khz)
{
    return khz / 1e3;
}

static jb_level level_by_mhz(const jb_machine *machine, double mhz)
{
    double speed = jb_machine_speed_at_mhz(machine, mhz);
    return (jb_level){mhz, jb_machine_watts_at_speed(machine, speed), speed};
}

/* The model describes this hardware. A level beyond a limit moves to that limit. */
static size_t keep_within_limits(jb_level *levels, const jb_machine *machine,
                                 const struct jb_policy *common)
{
    size_t count = 0;
    double top_speed = 0;
    for (size_t i = 0; i < machine->level_count; i++) {
        jb_level level = machine->levels[i];
        uint32_t khz = (uint32_t)lround(jb_clamp(1e3 * level.mhz, common->min, common->max));
        bool is_new = true;
        for (size_t k = 0; k < count; k++)
            is_new = is_new && !jb_same_frequency(khz, levels[k].mhz);
        if (!is_new)
            continue;
        levels[count] =
            jb_same_frequency(khz, level.mhz) ? level : level_by_mhz(machine, mhz_of(khz));
        top_speed = fmax(top_speed, levels[count++].speed);
    }
    for (size_t i = 0; i < count; i++)
        levels[i].speed /= top_speed;
    return count;
}

static jb_level level_by_share(const jb_machine *machine, uint32_t khz, uint32_t full_khz)
{
    double speed = (double)khz / full_khz;
    return (jb_level){mhz_of(khz), jb_machine_watts_at_speed(machine, speed), speed};
}

/* The default model stands for any host. Another says nothing of speeds below its own. */
static double least_speed(const jb_machine *machine)
{
    if (machine->origin == JB_MACHINE_DEFAULT)
        return 0;
    return machine->level_count > 0 ? machine->levels[0].speed : machine->power_law.min_speed;
}

/* The model is of no host in particular, so its speeds are shares of this one's top. */
static size_t take_hosts_levels(jb_level *levels, const jb_machine *machine,
                                const struct jb_policy *common, uint32_t full_khz)
{
    double lowest = fmax(common->min, least_speed(machine) * full_khz);
    size_t count = 0;
    for (uint32_t i = 0; i < common->level_count; i++)
        if (common->levels[i] + 0.5 > lowest && common->levels[i] < common->max &&
            (i == 0 || common->levels[i] > common->levels[i - 1]))
            levels[count++] = level_by_share(machine, common->levels[i], full_khz);
    if (common->level_count == 0 && lowest < common->max) {
        levels[count++] = level_by_share(machine, (uint32_t)lround(lowest), common->max);
        for (size_t i = 0; i < machine->level_count; i++) {
            uint32_t khz = (uint32_t)lround(machine->levels[i].speed * common->max);
            if (mhz_of(khz) > levels[count - 1].mhz && khz < common->max)
                levels[count++] = level_by_share(machine, khz, common->max);
        }
    }
    levels[count++] = level_by_share(machine, common->max, common->max);
    return count;
}

/* Intel's drivers take any frequency, but the processor rounds it to a P-state. */
static struct jb_policy with_pstates(struct jb_policy policy)
{
    if (policy.level_count > 0 || !jb_policy_is_intel_pstate(&policy))
        return policy;
    for (uint32_t khz = JB_PSTATE_STEP_KHZ;
         khz <= policy.max && policy.level_count < JB_MAX_HOST_LEVELS; khz += JB_PSTATE_STEP_KHZ)
        policy.levels[policy.level_count++] = khz;
    return policy;
}

int jb_machine_fit_levels(jb_machine **machine, const struct jb_policy *common, uint32_t full_khz)
{
    struct jb_policy host = with_pstates(*common);
    jb_machine draft = **machine;
    draft.levels = calloc(draft.level_count + host.level_count + 2, sizeof *draft.levels);
    if (!draft.levels)
        return jb_out_of_memory();
    double floor = (double)common->min / common->max;
    if (jb_policy_fits(common, *machine))
        draft.level_count = keep_within_limits(draft.levels, *machine, common);
    else if (draft.level_count > 0 || host.level_count > 0 || floor == 1)
        draft.level_count = take_hosts_levels(draft.levels, *machine, &host, full_khz);
    else
        draft.power_law.min_speed = fmax(floor, least_speed(*machine));

    jb_machine *fitted;
    int status = jb_machine_copy(&fitted, &draft, 0);
    free(draft.levels);
    if (status)
        return status;
    jb_machine_free(*machine);
    *machine = fitted;
    return 0;
}

struct survey {
    struct jb_policy *common;
    bool is_whole;
    bool can_set;
};

static void note_policy(const struct jb_guard_message *message, int fds[JB_POLICY_FDS], void *arg)
{
    (void)fds;
    struct survey *survey = arg;
    if (message->kind != JB_GUARD_POLICY)
        return;
    survey->can_set = survey->can_set && !*message->text;
    survey->is_whole = survey->is_whole && *message->policy.driver;
    if (survey->is_whole)
        jb_policy_intersect(survey->common, &message->policy);
}

bool jb_survey_common_policy(struct jb_policy *common, bool *can_set,
                             const struct jb_topology *topology, int cores)
{
    *common = (struct jb_policy){0};
    struct survey survey = {common, true, true};
    int *cpus = calloc((size_t)cores, sizeof *cpus);
    for (int core = 0; cpus && core < cores; core++)
        cpus[core] = topology->cores[core].cpu;
    bool is_known =
        cpus && jb_guard_survey(cpus, (size_t)cores, note_policy, &survey) == 0 && survey.is_whole;
    free(cpus);
    *can_set = is_known && survey.can_set;
    return is_known;
}
