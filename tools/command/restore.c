#include "runtime/frequency/guard.h"
#include "tools/command/commands.h"
#include "tools/command/terminal.h"

static void print_note(const struct jb_guard_message *message, int fds[JB_POLICY_FDS], void *arg)
{
    (void)fds;
    print_text(stdout, message->text);
    putchar('\n');
    *(bool *)arg = true;
}

static int run(const struct arguments *arguments)
{
    (void)arguments;
    bool found = false;
    int status = jb_guard_restore(print_note, &found);
    if (status == 0 && !found)
        puts("Nothing to restore.");
    return status;
}

const struct command restore_command = {
    .name = "restore",
    .summary = "put back frequency settings after a crash",
    .usage = "",
    .description =
        "A guard process puts the frequency settings back when a program ends, however it ends.\n"
        "If the guard was killed too, this does it from the guard's journal. Run it as the user\n"
        "who ran the program. Settings that a running program uses are left alone.\n",
    .examples = "  joulebound restore\n"
                "  sudo joulebound restore\n",
    .run = run,
};
