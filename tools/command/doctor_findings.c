#include "tools/command/doctor_findings.h"

#include "runtime/clock.h"
#include "runtime/energy/meter.h"
#include "runtime/frequency/domains.h"
#include "runtime/frequency/guard.h"
#include "runtime/frequency/sysfs.h"
#include "runtime/host/calibration.h"
#include "solver/base/error.h"
#include "solver/model/machine.h"

#include <math.h>

enum {
    METER_NANOSECONDS = 100000000,
    CPU_LIST_SIZE = 256
};

static void note_policy(struct findings *findings, const struct jb_guard_message *message)
{
    struct policy_finding *found = &findings->policies[findings->policy_count++];
    found->policy = message->policy;
    found->problem = *message->text ? jb_arena_text(&findings->arena, message->text) : NULL;
    int domain = jb_domain_of_cpu(found->policy.cpu);
    for (int i = 0; i < findings->topology.core_count; i++)
        found->cores += jb_domain_of_cpu(findings->topology.cores[i].cpu) == domain;
    if (!findings->frequency_problem)
        findings->frequency_problem = found->problem;
}

static void note(const struct jb_guard_message *message, int fds[JB_POLICY_FDS], void *arg)
{
    (void)fds;
    struct findings *findings = arg;
    if (message->kind == JB_GUARD_POLICY &&
        findings->policy_count < (size_t)findings->topology.core_count)
        note_policy(findings, message);
    else if (message->kind == JB_GUARD_NOTE && findings->repair_count < JB_MAX_CPUS)
        findings->repairs[findings->repair_count++] =
            jb_arena_text(&findings->arena, message->text);
}

static void examine_frequency(struct findings *findings)
{
    size_t count = (size_t)findings->topology.core_count;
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
}

static int measure_power(struct jb_meter *meter, double *watts)
{
    int status = jb_meter_start(meter);
    if (status)
        return status;
    double before = 0, after = 0, start = jb_now();
    status = jb_meter_read(meter, &before);
    nanosleep(&(struct timespec){.tv_nsec = METER_NANOSECONDS}, NULL);
    if (!status)
        status = jb_meter_read(meter, &after);
    jb_meter_stop(meter);
    if (!status && after > before)
        *watts = (after - before) / (jb_now() - start);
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
        status = measure_power(meter, &findings->watts);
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
    examine_frequency(findings);
    jb_machine *machine = examine_model(findings);
    examine_meter(findings, machine ? machine->meter : NULL);
    status = jb_count_workers(&findings->count, &JB_RUNTIME(.machine = machine),
                              findings->topology.core_count);
    jb_machine_free(machine);
    return findings->arena.failed ? jb_out_of_memory() : status;
}

void findings_free(struct findings *findings)
{
    jb_topology_free(&findings->topology);
    jb_arena_free(&findings->arena);
}
