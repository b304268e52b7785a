#include "formats/documents.h"
#include "formats/json_values.h"
#include "formats/readers.h"
#include "solver/model/machine.h"

#include <stdlib.h>

enum {
    NO_DOMAIN = -1
};

struct machine_draft {
    jb_machine_options options;
    char *name;
    char *source;
    char *meter;
    enum jb_machine_origin origin;
    jb_power_law power_law;
    struct jb_json_list levels;  /* jb_level */
    struct jb_json_list domains; /* int: for each core up to the last named, its domain's first */
    struct jb_json_list cpus;    /* int */
    int current_domain;
};

static void read_level(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {
        {"mhz", jb_json_read_quantity, offsetof(jb_level, mhz), JB_JSON_OPTIONAL},
        {"watts", jb_json_read_quantity, offsetof(jb_level, watts), JB_JSON_REQUIRED},
        {"speed", jb_json_read_positive, offsetof(jb_level, speed), JB_JSON_OPTIONAL},
        {0}};
    struct jb_json_list *levels = target;
    jb_level level = {0};
    jb_json_read_object(reader, fields, &level);
    if (levels->count == JB_MAX_LEVELS)
        jb_json_fail(reader, reader->token.line, "a machine has at most %d levels", JB_MAX_LEVELS);
    jb_json_blame(reader, "levels[%zu]", levels->count);
    jb_json_append(reader, levels, &level, sizeof level);
}

static void read_levels(struct jb_json_reader *reader, void *target)
{
    struct machine_draft *draft = target;
    jb_json_read_array(reader, read_level, &draft->levels);
    if (draft->levels.count == 0)
        jb_json_fail(reader, reader->token.line, "levels needs at least one level");
    draft->options.levels = draft->levels.items;
    draft->options.level_count = draft->levels.count;
}

static void read_power_law(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {
        {"watts", jb_json_read_positive, offsetof(jb_power_law, watts), JB_JSON_REQUIRED},
        {"alpha", jb_json_read_alpha, offsetof(jb_power_law, alpha), JB_JSON_REQUIRED},
        {"min_speed", jb_json_read_share, offsetof(jb_power_law, min_speed), JB_JSON_OPTIONAL},
        {0}};
    struct machine_draft *draft = target;
    if (!jb_json_expect(reader, JB_TOKEN_OBJECT))
        return;
    jb_json_read_object(reader, fields, &draft->power_law);
    jb_json_blame(reader, "power_law");
    draft->options.power_law = &draft->power_law;
}

static void read_domain_core(struct jb_json_reader *reader, void *target)
{
    struct machine_draft *draft = target;
    const int none = NO_DOMAIN;
    int core = 0;
    jb_json_read_integer(reader, &core);
    if (core < 0 || core >= JB_MAX_DOMAIN_CORES)
        jb_json_fail(reader, reader->token.line, "domains: a core must be from 0 to %d, not %d",
                     JB_MAX_DOMAIN_CORES - 1, core);
    while (draft->domains.count <= (size_t)core)
        if (!jb_json_append(reader, &draft->domains, &none, sizeof none))
            return;
    int *domain = (int *)draft->domains.items + core;
    if (*domain != NO_DOMAIN)
        jb_json_fail(reader, reader->token.line, "domains: core %d appears twice", core);
    if (draft->current_domain == NO_DOMAIN)
        draft->current_domain = core;
    *domain = draft->current_domain;
}

static void read_domain(struct jb_json_reader *reader, void *target)
{
    struct machine_draft *draft = target;
    draft->current_domain = NO_DOMAIN;
    jb_json_read_array(reader, read_domain_core, draft);
}

static void read_domains(struct jb_json_reader *reader, void *target)
{
    struct machine_draft *draft = target;
    jb_json_read_array(reader, read_domain, draft);
    int *domains = draft->domains.items;
    for (size_t core = 0; core < draft->domains.count; core++)
        if (domains[core] == NO_DOMAIN)
            domains[core] = (int)core;
}

static void read_cpu(struct jb_json_reader *reader, void *cpus)
{
    int cpu = 0;
    jb_json_read_integer(reader, &cpu);
    if (cpu < 0)
        jb_json_fail(reader, reader->token.line, "cpus: %d is negative", cpu);
    jb_json_append(reader, cpus, &cpu, sizeof cpu);
}

static void read_cpus(struct jb_json_reader *reader, void *cpus)
{
    jb_json_read_array(reader, read_cpu, cpus);
}

static void read_origin(struct jb_json_reader *reader, void *target)
{
    *(enum jb_machine_origin *)target =
        (enum jb_machine_origin)jb_json_choice(reader, jb_origin_words);
}

/* Builds the cores that `domains` describes, then adds the rest, each with its own clock. */
static int build(jb_machine **machine, const struct machine_draft *draft)
{
    int cores = draft->options.cores;
    int described = (int)draft->domains.count;
    if (cores > JB_MAX_CORES)
        return jb_fail(JB_ERROR_INVALID, "cores must be at most %d, not %d", JB_MAX_CORES, cores);
    if (cores > 0 && described > cores)
        return jb_fail(JB_ERROR_INVALID, "domains names core %d, but the cores are 0 to %d",
                       described - 1, cores - 1);
    jb_machine_options options = draft->options;
    options.name = draft->name;
    options.source = draft->source;
    options.meter = draft->meter;
    options.domains = draft->domains.items;
    options.cores = described;
    jb_machine *part;
    int status = jb_machine_new(&part, &options);
    if (status == 0 && draft->origin != JB_MACHINE_OWN)
        part->origin = draft->origin;
    if (status == 0)
        status = jb_machine_copy(machine, part, cores);
    if (status == 0 && draft->cpus.count > 0)
        status = jb_machine_set_cpus(*machine, draft->cpus.items, draft->cpus.count);
    jb_machine_free(part);
    return status;
}

#define AT(member) offsetof(struct machine_draft, member)

void jb_machine_read(struct jb_json_reader *reader, void *target)
{
    static const struct jb_json_field fields[] = {
        {"name", jb_json_read_string, AT(name), JB_JSON_OPTIONAL},
        {"source", jb_json_read_string, AT(source), JB_JSON_OPTIONAL},
        {"origin", read_origin, AT(origin), JB_JSON_OPTIONAL},
        {"cores", jb_json_read_count, AT(options.cores), JB_JSON_OPTIONAL},
        {"idle_watts", jb_json_read_quantity, AT(options.idle_watts), JB_JSON_OPTIONAL},
        {"switch_seconds", jb_json_read_quantity, AT(options.switch_seconds), JB_JSON_OPTIONAL},
        {"delay_seconds", jb_json_read_quantity, AT(options.delay_seconds), JB_JSON_OPTIONAL},
        {"meter", jb_json_read_string, AT(meter), JB_JSON_OPTIONAL},
        {"cpus", read_cpus, AT(cpus), JB_JSON_OPTIONAL},
        {"domains", read_domains, 0, JB_JSON_OPTIONAL},
        {"levels", read_levels, 0, JB_JSON_OPTIONAL},
        {"power_law", read_power_law, 0, JB_JSON_OPTIONAL},
        {0}};
    struct machine_draft draft = {.options = JB_MACHINE(.name = NULL)};
    size_t line = reader->token.line;
    if (jb_json_read_document(reader, JB_MACHINE_FORMAT, fields, &draft))
        jb_json_check(reader, line, build(target, &draft));
    free(draft.name);
    free(draft.source);
    free(draft.meter);
    free(draft.cpus.items);
    free(draft.levels.items);
    free(draft.domains.items);
}
