#include "tools/command/doctor_findings.h"

#include "runtime/clock.h"
#include "runtime/energy/meter.h"
#include "runtime/frequency/domains.h"
#include "runtime/frequency/faults.h"
#include "runtime/frequency/guard.h"
#include "runtime/frequency/levels.h"
#include "runtime/frequency/sysfs.h"
#include "runtime/host/calibration.h"
#include "solver/base/error.h"
#include "solver/model/machine.h"

#include <math.h>

enum {
    CPU_LIST_SIZE = 256
};

/* The meter is watched for as long as it needs, within these seconds. */
static const double shortest_look = 0.1;
static const double longest_look = 0.9;

static void note_policy(struct findings *findings, const struct jb_guard_message *message)
{
    struct policy_finding *found = &findings->policies[findings->policy_count++];
    found->policy = message->policy;
    found->problem = *message->text ? jb_arena_text(&findings->arena, message->text) : NULL;
    int domain = jb_domain_of_cpu(found->policy.cpu);
    for (int i = 0; i < findings->count.workers; i++)
        found->cores += jb_domain_of_cpu(findings->topology.cores[i].cpu) == domain;
    if (!findings->frequency_problem)
        findings->frequency_problem = found->problem;
    if (!*found->policy.driver)
        return;
    found->cap = find_cap(&found->policy);
    found->floor = find_floor(&found->policy);
    jb_policy_intersect(&findings->common, &found->policy);
}

static void note(const struct jb_guard_message *message, int fds[JB_POLICY_FDS], void *arg)
{
    (void)fds;
    struct findings *findings = arg;
    if (message->kind == JB_GUARD_POLICY &&
        findings->policy_count < (size_t)findings->count.workers)
        note_policy(findings, message);
    else if (message->kind == JB_GUARD_NOTE && findings->repair_count < JB_MAX_CPUS)
        findings->repairs[findings->repair_count++] =
            jb_arena_text(&findings->arena, message->text);
}

static void note_unseen_speed(struct findings *findings)
{
    char text[JB_GUARD_TEXT_SIZE];
    for (size_t i = 0; i < findings->policy_count && !findings->unseen_speed; i++)
        if (jb_describe_unseen_speed(text, sizeof text, &findings->policies[i].policy,
                                     &(struct jb_clock_faults){0}, findings->common.max))
            findings->unseen_speed = jb_arena_text(&findings->arena, text);
}

/* Like a runtime, this looks only at the cores that get a worker. */
static void examine_frequency(struct findings *findings)
{
    size_t count = (size_t)findings->count.workers;
    int *cpus = JB_ARRAY(&findings->arena, int, count);
    findings->policies = JB_ARRAY(&findings->arena, struct policy_finding, count);
    findings->repairs = JB_ARRAY(&findings->arena, const char *, JB_MAX_CPUS);
    if (!cpus || !findings->policies || !findings->repairs)
        return;
    for (size_t i = 0; i < count; i++)
        cpus[i] = findings->topology.cores[i].cpu;
    findings->switch_seconds = jb_claimed_switch_seconds(&findings->topology, (int)count);
    if (jb_guard_survey(cpus, count, note, findings) != 0)
        findings->frequency_problem = jb_arena_text(&findings->arena, jb_last_error());
    if (!findings->frequency_problem)
        note_unseen_speed(findings);
}

static int measure_power(struct findings *findings, struct jb_meter *meter)
{
    findings->shortest_seconds = jb_meter_shortest_seconds(meter);
    findings->meter_is_slow = findings->shortest_seconds > shortest_look;
    double look = fmin(fmax(findings->shortest_seconds, shortest_look), longest_look);
    int status = jb_meter_start(meter);
    if (status)
        return status;
    double before = 0, after = 0, start = jb_now();
    status = jb_meter_read(meter, &before);
    nanosleep(&(struct timespec){.tv_nsec = lround(1e9 * look)}, NULL);
    if (!status)
        status = jb_meter_read(meter, &after);
    double seconds = jb_now() - start;
    if (!status && jb_meter_check(meter, seconds) != 0)
        findings->meter_doubt = jb_arena_text(&findings->arena, jb_last_error());
    else if (!status && after > before)
        findings->watts = (after - before) / seconds;
    jb_meter_stop(meter);
    return status;
}

static void note_model_warning(jb_log_level level, const char *message, void *arg)
{
    (void)level;
    struct findings *findings = arg;
    findings->model_problem = jb_arena_text(&findings->arena, message);
}

/* Returns the model that a default runtime takes, or NULL. */
static jb_machine *examine_model(struct findings *findings)
{
    char path[PATH_MAX];
    if (jb_calibration_locate(path, findings->topology.kind))
        findings->model_file = jb_arena_text(&findings->arena, path);
    jb_machine *machine;
    if (jb_calibration_load(&machine, &findings->topology, note_model_warning, findings) != 0)
        findings->model_problem = jb_arena_text(&findings->arena, jb_last_error());
    return machine;
}

static void examine_meter(struct findings *findings, const char *models)
{
    const char *choice = jb_meter_choice(NULL);
    struct jb_meter *meter;
    int status = jb_meter_open(&meter, choice ? choice : models);
    if (!status) {
        findings->meter_source = jb_meter_source(meter);
        findings->meter_coverage = jb_arena_text(&findings->arena, jb_meter_coverage(meter));
        status = measure_power(findings, meter);
    }
    if (status)
        findings->meter_problem = jb_arena_text(&findings->arena, jb_last_error());
    jb_meter_close(meter);
}

int findings_gather(struct findings *findings)
{
    *findings = (struct findings){.watts = NAN};
    int status = jb_topology_load(&findings->topology);
    if (status)
        return status;
    char offline[CPU_LIST_SIZE];
    if (jb_sysfs_read_path(JB_CPU_FOLDER "/offline", offline, sizeof offline) == 0 && *offline)
        findings->offline_cpus = jb_arena_text(&findings->arena, offline);
    jb_machine *machine = examine_model(findings);
    examine_meter(findings, machine ? machine->meter : NULL);
    status = jb_count_workers(&findings->count, &JB_RUNTIME(.machine = machine),
                              findings->topology.core_count);
    jb_machine_free(machine);
    if (status == 0)
        examine_frequency(findings);
    return findings->arena.failed ? jb_out_of_memory() : status;
}

void findings_free(struct findings *findings)
{
    jb_topology_free(&findings->topology);
    jb_arena_free(&findings->arena);
}
