#include "formats/documents.h"
#include "formats/writers.h"
#include "solver/base/error.h"
#include "solver/model/machine.h"

#include <joulebound/files.h>

static void write_domains(struct jb_json_writer *writer, const jb_machine *machine)
{
    int cores = machine->cores < JB_MAX_DOMAIN_CORES ? machine->cores : JB_MAX_DOMAIN_CORES;
    jb_json_begin_array(writer, "domains", JB_JSON_INLINE);
    for (int lowest = 0; lowest < cores; lowest++) {
        if (machine->domains[lowest] != lowest)
            continue;
        jb_json_begin_array(writer, NULL, JB_JSON_INLINE);
        for (int core = lowest; core < cores; core++)
            if (machine->domains[core] == lowest)
                jb_json_number(writer, NULL, core);
        jb_json_end(writer);
    }
    jb_json_end(writer);
}

static void write_cpus(struct jb_json_writer *writer, const jb_machine *machine)
{
    jb_json_begin_array(writer, "cpus", JB_JSON_INLINE);
    for (int core = 0; core < machine->cores; core++)
        jb_json_number(writer, NULL, machine->cpus[core]);
    jb_json_end(writer);
}

static void write_levels(struct jb_json_writer *writer, const jb_machine *machine)
{
    jb_json_begin_array(writer, "levels", JB_JSON_LINES);
    for (size_t k = 0; k < machine->level_count; k++) {
        jb_json_begin_object(writer, NULL, JB_JSON_INLINE);
        jb_json_nonzero(writer, "mhz", machine->levels[k].mhz);
        jb_json_number(writer, "watts", machine->levels[k].watts);
        jb_json_number(writer, "speed", machine->levels[k].speed);
        jb_json_end(writer);
    }
    jb_json_end(writer);
}

static void write_power_law(struct jb_json_writer *writer, const jb_power_law *law)
{
    jb_json_begin_object(writer, "power_law", JB_JSON_INLINE);
    jb_json_number(writer, "watts", law->watts);
    jb_json_number(writer, "alpha", law->alpha);
    jb_json_number(writer, "min_speed", law->min_speed);
    jb_json_end(writer);
}

void jb_machine_write(struct jb_json_writer *writer, const char *key, const jb_machine *machine)
{
    jb_json_begin_document(writer, key, JB_MACHINE_FORMAT, JB_FORMAT_VERSION);
    if (machine->name)
        jb_json_string(writer, "name", machine->name);
    if (machine->source)
        jb_json_string(writer, "source", machine->source);
    if (machine->origin != JB_MACHINE_OWN)
        jb_json_string(writer, "origin", jb_origin_words[machine->origin]);
    jb_json_nonzero(writer, "cores", machine->cores);
    jb_json_number(writer, "idle_watts", machine->idle_watts);
    jb_json_nonzero(writer, "switch_seconds", machine->switch_seconds);
    jb_json_nonzero(writer, "delay_seconds", machine->delay_seconds);
    if (machine->meter)
        jb_json_string(writer, "meter", machine->meter);
    if (machine->cpus)
        write_cpus(writer, machine);
    if (machine->domains)
        write_domains(writer, machine);
    if (machine->level_count > 0)
        write_levels(writer, machine);
    else
        write_power_law(writer, &machine->power_law);
    jb_json_end(writer);
}

static int write_file(struct jb_json_writer *writer, const void *machine)
{
    jb_machine_write(writer, NULL, machine);
    return 0;
}

int jb_machine_save(const jb_machine *machine, const char *path)
{
    if (!machine || !path)
        return jb_fail(JB_ERROR_INVALID, "jb_machine_save: an argument is NULL");
    return jb_json_save(path, write_file, machine);
}
