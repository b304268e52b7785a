#include "formats/json_writer.h"
#include "runtime/frequency/domains.h"
#include "runtime/frequency/levels.h"
#include "tools/command/commands.h"
#include "tools/command/doctor_advice.h"
#include "tools/command/doctor_findings.h"
#include "tools/command/host_cores.h"
#include "tools/command/quantities.h"
#include "tools/command/terminal.h"

#include <math.h>
#include <string.h>

enum {
    KHZ_PER_MHZ = 1000
};

static double mhz(uint32_t khz)
{
    return (double)khz / KHZ_PER_MHZ;
}

/* A problem is worded "cause; remedy". */
static const char *remedy_of(const char *problem)
{
    const char *end = problem ? strstr(problem, "; ") : NULL;
    return end ? end + strlen("; ") : NULL;
}

static void print_problem(const char *problem)
{
    const char *remedy = remedy_of(problem);
    size_t length = remedy ? (size_t)(remedy - problem) - strlen("; ") : strlen(problem);
    print_row("  Cause", "%.*s", (int)length, problem);
    if (remedy)
        print_row("  Remedy", "%s", remedy);
}

static void print_kinds(const struct jb_topology *topology)
{
    print_row("", "the cores are unequal, and a run uses one kind; choose it with --core-kind");
    for (int i = 0; i < topology->kind_count; i++) {
        const struct jb_core_kind *kind = &topology->kinds[i];
        char top[JB_WORD_SIZE] = "";
        if (kind->top_mhz > 0)
            snprintf(top, sizeof top, ", up to %g MHz", kind->top_mhz);
        print_row("", "  kind %d: %d from CPU %d%s%s", i + 1, kind->core_count, kind->first_cpu,
                  top, i + 1 == topology->kind ? " (in use)" : "");
    }
}

/* Why a default runtime has fewer workers than there are usable cores, or NULL. */
static const char *worker_limit(const struct findings *findings)
{
    if (findings->count.workers < findings->count.wanted)
        return "quota";
    return findings->count.wanted < findings->topology.core_count ? "model" : NULL;
}

static void print_workers(const struct findings *findings)
{
    const struct jb_worker_count *count = &findings->count;
    int cores = findings->topology.core_count;
    if (count->workers == cores) {
        print_row("Cores", "%d physical %s usable, with one worker each", cores,
                  cores == 1 ? "core is" : "cores are");
        return;
    }
    print_row("Cores", "%d physical cores are usable, but a runtime starts %d worker%s", cores,
              count->workers, count->workers == 1 ? "" : "s");
    if (count->wanted < cores)
        print_row("", "the machine model has %d core%s", count->wanted,
                  count->wanted == 1 ? "" : "s");
    if (count->workers < count->wanted)
        print_row("", "the cgroup's quota is %g CPU%s", count->quota, count->quota == 1 ? "" : "s");
}

static void print_cores(const struct findings *findings)
{
    const struct jb_topology *topology = &findings->topology;
    int spare_threads = 0;
    for (int i = 0; i < topology->core_count; i++)
        spare_threads += topology->cores[i].sibling_count;
    print_workers(findings);
    if (topology->kind_count > 1)
        print_kinds(topology);
    if (spare_threads > 0)
        print_row("", "further hardware threads (SMT), which get no worker: %d", spare_threads);
    if (findings->offline_cpus)
        print_row("", "offline CPUs: %s", findings->offline_cpus);
}

static bool are_alike(const struct policy_finding *a, const struct policy_finding *b)
{
    return a->cores == b->cores && a->cap.setting == b->cap.setting &&
           a->floor.setting == b->floor.setting && a->policy.min == b->policy.min &&
           a->policy.max == b->policy.max && a->policy.level_count == b->policy.level_count &&
           strcmp(a->policy.driver, b->policy.driver) == 0 &&
           strcmp(a->policy.governor, b->policy.governor) == 0;
}

static void print_policies(const struct policy_finding *found, size_t count)
{
    const struct jb_policy *policy = &found->policy;
    if (!*policy->driver) {
        print_row("", "no policy for CPU %d", policy->cpu);
        return;
    }
    print_row("", "%zu %s from CPU %d: driver %s, governor %s", count,
              count == 1 ? "policy" : "policies", policy->cpu, policy->driver, policy->governor);
    char levels[JB_WORD_SIZE] = "any frequency";
    unsigned allowed = 0;
    for (uint32_t i = 0; i < policy->level_count; i++)
        allowed += jb_policy_at_least(policy, policy->levels[i]) == policy->levels[i];
    if (allowed > 0)
        snprintf(levels, sizeof levels, "%u level%s", allowed, allowed == 1 ? "" : "s");
    print_row("", "  %s from %g to %g MHz, set through %s", levels, mhz(jb_policy_lowest(policy)),
              mhz(jb_policy_highest(policy)),
              policy->method == JB_BY_LIMITS ? "the limits" : "the userspace governor");
    if (found->cap.setting)
        print_row("", "  capped by %s; the hardware goes up to %g MHz", found->cap.setting,
                  mhz(found->cap.hardware_khz));
    if (found->floor.setting)
        print_row("", "  held up by %s; the hardware goes down to %g MHz", found->floor.setting,
                  mhz(found->floor.hardware_khz));
    if (found->cores > 1)
        print_row("", "  %d cores share a clock, so plans give them one speed at a time",
                  found->cores);
    if (policy->turbo_above && policy->turbo_above < jb_policy_highest(policy))
        print_row("", "  turbo starts at about %.0f MHz; the processor decides how far it goes",
                  mhz(policy->turbo_above));
}

static void print_frequency(const struct findings *findings)
{
    print_row("Frequency", "%s",
              findings->frequency_problem
                  ? "cannot be set: plans can be emulated, which saves no energy"
                  : "can be set through cpufreq");
    for (size_t first = 0, next; first < findings->policy_count; first = next) {
        next = first + 1;
        while (next < findings->policy_count &&
               are_alike(&findings->policies[first], &findings->policies[next]))
            next++;
        print_policies(&findings->policies[first], next - first);
    }
    if (findings->unseen_speed)
        print_row("", "%s", findings->unseen_speed);
    if (findings->switch_seconds > 0)
        print_row("", "a change takes %s, the driver claims",
                  show_seconds(findings->switch_seconds).text);
    for (const struct rival *rival = NULL;
         findings->policy_count && (rival = next_active_rival(rival));)
        print_row(
            "  Warning",
            "%s may change the settings mid-run; if a report says so, run `sudo systemctl stop %s`",
            rival->service, rival->service);
    if (findings->frequency_problem)
        print_problem(findings->frequency_problem);
    for (size_t i = 0; i < findings->repair_count; i++)
        print_row("  Repair", "%s", findings->repairs[i]);
}

static void print_meter(const struct findings *findings)
{
    if (findings->meter_problem) {
        print_row("Meter", "unavailable: energy is modelled, not measured");
        print_problem(findings->meter_problem);
        return;
    }
    print_row("Meter", "%s, which covers %s", findings->meter_source, findings->meter_coverage);
    if (findings->meter_doubt)
        print_row("  Warning", "%s; energy is then modelled", findings->meter_doubt);
    else if (isnan(findings->watts))
        print_row("", "it did not move just now; while it stands still, energy is modelled");
    else
        print_row("", "%.3g W measured just now, for all programs together", findings->watts);
    if (findings->meter_is_slow && !findings->meter_doubt)
        print_row("  Warning",
                  "the sensor is too slow for a run of under %s; energy is then modelled",
                  show_seconds(findings->shortest_seconds).text);
}

static void print_model(const struct findings *findings)
{
    if (findings->model_file)
        print_row("Model", "%s", findings->model_file);
    else
        print_row("Model", "not calibrated: budgets go by a default model's joules%s",
                  findings->meter_problem || findings->frequency_problem
                      ? ""
                      : " until you run `joulebound calibrate`");
    if (findings->model_problem)
        print_problem(findings->model_problem);
}

static void write_verdict(struct jb_json_writer *writer, const char *problem)
{
    jb_json_bool(writer, "available", !problem);
    jb_json_string(writer, "problem", problem);
    jb_json_string(writer, "remedy", remedy_of(problem));
}

static void write_cores(struct jb_json_writer *writer, const struct findings *findings)
{
    jb_json_begin_object(writer, "cores", JB_JSON_LINES);
    jb_json_number(writer, "count", findings->topology.core_count);
    jb_json_begin_array(writer, "cpus", JB_JSON_INLINE);
    for (int i = 0; i < findings->topology.core_count; i++)
        jb_json_number(writer, NULL, findings->topology.cores[i].cpu);
    jb_json_end(writer);
    jb_json_number(writer, "kind", findings->topology.kind);
    jb_json_begin_array(writer, "kinds", JB_JSON_LINES);
    for (int i = 0; i < findings->topology.kind_count; i++) {
        const struct jb_core_kind *kind = &findings->topology.kinds[i];
        jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
        jb_json_number(writer, "count", kind->core_count);
        jb_json_number(writer, "first_cpu", kind->first_cpu);
        jb_json_nonzero(writer, "max_mhz", kind->top_mhz);
        jb_json_end(writer);
    }
    jb_json_end(writer);
    jb_json_string(writer, "offline", findings->offline_cpus);
    jb_json_number(writer, "workers", findings->count.workers);
    jb_json_string(writer, "workers_limited_by", worker_limit(findings));
    jb_json_finite(writer, "quota_cpus", findings->count.quota);
    jb_json_end(writer);
}

static void write_policy(struct jb_json_writer *writer, const struct policy_finding *found)
{
    const struct jb_policy *policy = &found->policy;
    jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
    jb_json_begin_array(writer, "cpus", JB_JSON_INLINE);
    for (int cpu = 0; cpu < JB_MAX_CPUS; cpu++)
        if (jb_policy_has_cpu(policy, cpu))
            jb_json_number(writer, NULL, cpu);
    jb_json_end(writer);
    if (*policy->driver) {
        jb_json_number(writer, "domain", jb_domain_of_cpu(policy->cpu));
        jb_json_string(writer, "driver", policy->driver);
        jb_json_string(writer, "governor", policy->governor);
        jb_json_string(writer, "method", policy->method == JB_BY_LIMITS ? "limits" : "userspace");
        jb_json_number(writer, "min_mhz", mhz(jb_policy_lowest(policy)));
        jb_json_number(writer, "max_mhz", mhz(jb_policy_highest(policy)));
        jb_json_string(writer, "max_limited_by", found->cap.setting);
        jb_json_string(writer, "min_limited_by", found->floor.setting);
        jb_json_nonzero(writer, "turbo_above_mhz", mhz(policy->turbo_above));
        jb_json_begin_array(writer, "levels_mhz", JB_JSON_INLINE);
        for (uint32_t i = 0; i < policy->level_count; i++)
            jb_json_number(writer, NULL, mhz(policy->levels[i]));
        jb_json_end(writer);
    }
    jb_json_string(writer, "problem", found->problem);
    jb_json_end(writer);
}

static int write_findings(struct jb_json_writer *writer, const void *subject)
{
    const struct findings *findings = subject;
    jb_json_begin_document(writer, NULL, "joulebound-doctor", 1);
    write_cores(writer, findings);

    jb_json_begin_object(writer, "frequency", JB_JSON_LINES);
    write_verdict(writer, findings->frequency_problem);
    jb_json_bool(writer, "needs_restore", findings->repair_count > 0);
    jb_json_nonzero(writer, "claimed_switch_seconds", findings->switch_seconds);
    jb_json_string(writer, "unseen_speed", findings->unseen_speed);
    jb_json_begin_array(writer, "rivals", JB_JSON_INLINE);
    for (const struct rival *rival = NULL; (rival = next_active_rival(rival));)
        jb_json_string(writer, NULL, rival->service);
    jb_json_end(writer);
    jb_json_begin_array(writer, "policies", JB_JSON_LINES);
    for (size_t i = 0; i < findings->policy_count; i++)
        write_policy(writer, &findings->policies[i]);
    jb_json_end(writer);
    jb_json_end(writer);

    jb_json_begin_object(writer, "meter", JB_JSON_LINES);
    write_verdict(writer, findings->meter_problem);
    jb_json_string(writer, "source", findings->meter_source);
    jb_json_string(writer, "covers", findings->meter_coverage);
    jb_json_number(writer, "measured_watts", findings->watts);
    jb_json_string(writer, "warning", findings->meter_doubt);
    jb_json_nonzero(writer, "shortest_seconds", findings->shortest_seconds);
    jb_json_end(writer);

    jb_json_begin_object(writer, "model", JB_JSON_LINES);
    jb_json_string(writer, "file", findings->model_file);
    jb_json_string(writer, "problem", findings->model_problem);
    jb_json_end(writer);

    jb_json_end(writer);
    return 0;
}

static int run(const struct arguments *arguments)
{
    struct findings findings = {0};
    int status = choose_core_kind(arguments);
    if (status == 0)
        status = findings_gather(&findings);
    if (status == 0 && option_value(arguments, "json")) {
        status = jb_json_save("-", write_findings, &findings);
    } else if (status == 0) {
        print_cores(&findings);
        print_frequency(&findings);
        print_meter(&findings);
        print_model(&findings);
        if (is_denial(findings.frequency_problem) || is_denial(findings.meter_problem))
            print_access_advice();
    }
    findings_free(&findings);
    return status;
}

static const struct command_option options[] = {
    CORE_KIND_OPTION,
    {"json", NULL, "print the findings as JSON", 0},
    {0},
};

const struct command doctor_command = {
    .name = "doctor",
    .summary = "say what works on this host, and how to mend what does not",
    .usage = "[--core-kind N] [--json]",
    .description = "Looks at the cores, frequency control and the energy meter, as this user.\n"
                   "Changes nothing, and exits with 0 whatever it finds.\n",
    .examples = "  joulebound doctor\n"
                "  sudo joulebound doctor --json\n",
    .options = options,
    .run = run,
};
