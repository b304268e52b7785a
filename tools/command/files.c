#include "tools/command/files.h"

#include "formats/output.h"
#include "tools/command/importing.h"
#include "tools/command/terminal.h"

#include <joulebound/runtime.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int load_graph(jb_graph **graph, const char *path, const struct arguments *arguments)
{
    *graph = NULL;
    struct import_options options;
    int status = importing_read(&options, arguments);
    return status ? status : import_graph(graph, path, &options);
}

int load_host_machine(jb_machine **machine)
{
    return jb_machine_load_host(machine, &JB_LOAD(.log = log_to_terminal));
}

int load_machine(jb_machine **machine, const char *file_or_name, const struct arguments *arguments)
{
    *machine = NULL;
    struct import_options options;
    int status = importing_read(&options, arguments);
    if (status)
        return status;
    struct stat file;
    if (strcmp(file_or_name, "-") == 0 || strchr(file_or_name, '/') ||
        (stat(file_or_name, &file) == 0 && !S_ISDIR(file.st_mode)))
        return import_machine(machine, file_or_name, &options);
    if (strcmp(file_or_name, "host") == 0)
        return load_host_machine(machine);
    if (strcmp(file_or_name, "default") == 0)
        return jb_machine_new(machine, NULL);
    status = jb_machine_new_builtin(machine, file_or_name);
    return status == JB_ERROR_INVALID
               ? jb_fail(status, "there is no such machine file, and %s", jb_last_error())
               : status;
}

int load_plan(jb_plan **plan, const char *path, const jb_graph *graph, const jb_machine *machine)
{
    return jb_plan_load(plan, path,
                        &JB_LOAD(.log = log_to_terminal, .graph = graph, .machine = machine));
}

static bool is_file(const char *path, const struct stat *file)
{
    struct stat other;
    return path && stat(path, &other) == 0 && other.st_dev == file->st_dev &&
           other.st_ino == file->st_ino;
}

static bool is_an_input(const struct arguments *arguments, const char *path)
{
    struct stat file;
    if (stat(path, &file) != 0 || !S_ISREG(file.st_mode))
        return false;
    for (int k = 0; k < arguments->operand_count; k++)
        if (is_file(arguments->operands[k], &file))
            return true;
    static const char *const inputs[] = {"machine", "plan", "actual", "actual-machine", NULL};
    for (const char *const *name = inputs; *name; name++)
        if (is_file(option_value(arguments, *name), &file))
            return true;
    return false;
}

int destination_read(struct destination *destination, const struct arguments *arguments)
{
    const char *path = option_value(arguments, "output");
    struct stat out;
    bool is_standard_output = path && (strcmp(path, "-") == 0 ||
                                       (fstat(STDOUT_FILENO, &out) == 0 && is_file(path, &out)));
    *destination =
        (struct destination){.file = is_standard_output ? NULL : path,
                             .json = is_standard_output || option_value(arguments, "json")};
    if (!destination->file)
        return 0;
    if (is_an_input(arguments, destination->file))
        return jb_fail(JB_ERROR_INVALID, "-o %s would replace an input; choose another name", path);
    return jb_output_probe(path);
}
