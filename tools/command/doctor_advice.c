#include "tools/command/doctor_advice.h"

#include "runtime/frequency/locations.h"
#include "runtime/frequency/sysfs.h"
#include "tools/command/terminal.h"

#include <glob.h>
#include <string.h>
#include <unistd.h>

static const struct rival rivals[] = {
    {"auto-cpufreq", "auto-cpufreq", NULL},
    {"power-profiles-daemon", "power-profiles-", NULL},
    {"thermald", "thermald", NULL},
    {"tlp", NULL, "/run/tlp"},
    {"tuned", "tuned", NULL},
    {0},
};

static bool is_running(const char *process)
{
    glob_t names;
    bool found = false;
    int status = glob("/proc/[0-9]*/comm", GLOB_NOSORT, NULL, &names);
    for (size_t i = 0; status == 0 && i < names.gl_pathc && !found; i++) {
        char name[32];
        jb_sysfs_read_path(names.gl_pathv[i], name, sizeof name);
        found = strcmp(name, process) == 0;
    }
    globfree(&names);
    return found;
}

const struct rival *next_active_rival(const struct rival *previous)
{
    for (const struct rival *rival = previous ? previous + 1 : rivals; rival->service; rival++)
        if (rival->process ? is_running(rival->process) : access(rival->folder, F_OK) == 0)
            return rival;
    return NULL;
}

bool is_denial(const char *problem)
{
    return problem && strstr(problem, "sudo chown");
}

void print_access_advice(void)
{
    const char *folder = access(JB_INSTALLED_RULES "/joulebound.conf", R_OK) == 0
                             ? JB_INSTALLED_RULES
                             : JB_SOURCE_RULES;
    print_row("Access", "to allow it for good, run these and log in again:");
    print_row("", "  sudo groupadd -f joulebound && sudo usermod -aG joulebound $USER");
    print_row("", "  sudo cp '%s/joulebound.conf' /etc/tmpfiles.d/", folder);
    print_row("", "  sudo cp '%s/70-joulebound.rules' /etc/udev/rules.d/", folder);
    print_row("", "  sudo systemd-tmpfiles --create joulebound.conf");
    print_row("", "the group can then slow any program down, and watch the power that it draws");
}
