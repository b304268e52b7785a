#include "solver/model/machine.h"
#include "tools/command/commands.h"
#include "tools/command/files.h"
#include "tools/command/summary.h"
#include "tools/command/terminal.h"

static int list_machines(void)
{
    printf("%-21s %6s %6s  %s\n", "Name", "Levels", "Idle W", "Description");
    for (size_t k = 0; jb_machine_builtin_name(k); k++) {
        jb_machine *machine;
        int status = jb_machine_new_builtin(&machine, jb_machine_builtin_name(k));
        if (status)
            return status;
        printf("%-21s %6zu %6g  %s\n", jb_machine_builtin_name(k), machine->level_count,
               machine->idle_watts, machine->name);
        jb_machine_free(machine);
    }
    return 0;
}

static int run(const struct arguments *arguments)
{
    struct destination destination;
    int status = destination_read(&destination, arguments);
    if (status)
        return status;
    if (arguments->operand_count == 0)
        return destination.json || destination.file
                   ? jb_fail(JB_ERROR_INVALID, "name the machine to write")
                   : list_machines();

    jb_machine *machine;
    status = load_machine(&machine, arguments->operands[0], arguments);
    if (status == 0 && destination.file)
        status = jb_machine_save(machine, destination.file);
    if (status == 0 && destination.json)
        status = jb_machine_save(machine, "-");
    else if (status == 0)
        print_machine_summary(machine);
    jb_machine_free(machine);
    return status;
}

static const struct command_option options[] = {
    {"output", "FILE", "write the machine to FILE; - is standard output", 'o'},
    {"json", NULL, "print the machine as JSON, in place of the table", 0},
    {0},
};

const struct command machines_command = {
    .name = "machines",
    .summary = "list the built-in machine models, or show one",
    .usage = "[NAME|FILE] [-o machine.json]",
    .description =
        "Lists the built-in machine models, or shows one with its levels and its source.\n"
        "The name host stands for this host's calibration, and default for the model without "
        "one.\n",
    .examples = "  joulebound machines\n"
                "  joulebound machines hi3660-a73\n"
                "  joulebound machines hi3660-a73 -o machine.json\n",
    .max_operands = 1,
    .options = options,
    .imports = true,
    .run = run,
};
