/* XDG paths, with a file name that tells apart the hosts that share a home folder. */
#include "runtime/frequency/sysfs.h"
#include "runtime/host/calibration.h"
#include "solver/base/error.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>

#define SAFE_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_"
#define MODEL_NAME "model name"

/* FNV-1a. */
static uint32_t mix(uint32_t hash, const char *text)
{
    for (; *text; text++)
        hash = (hash ^ (unsigned char)*text) * 16777619U;
    return hash;
}

/* Only the first processor's entry, so that taking others offline changes nothing. */
static void describe_processor(struct jb_host_identity *identity)
{
    static const char *const keys[] = {MODEL_NAME, "CPU implementer", "CPU part", "cpu\t", "uarch"};
    FILE *file = fopen("/proc/cpuinfo", "re");
    if (!file)
        return;
    char line[JB_HOST_TEXT_SIZE];
    while (fgets(line, sizeof line, file) && strcmp(line, "\n") != 0) {
        for (size_t k = 0; k < JB_COUNT(keys); k++)
            if (strncmp(line, keys[k], strlen(keys[k])) == 0)
                identity->fingerprint = mix(identity->fingerprint, line);
        const char *value = strstr(line, ": ");
        if (value && strncmp(line, MODEL_NAME, strlen(MODEL_NAME)) == 0)
            snprintf(identity->processor, sizeof identity->processor, "%.*s",
                     (int)strcspn(value + 2, "\n"), value + 2);
        if (!strchr(line, '\n') && fscanf(file, "%*[^\n]") != EOF)
            fgetc(file);
    }
    fclose(file);
}

struct jb_host_identity jb_host_identity(void)
{
    struct jb_host_identity identity = {.fingerprint = 2166136261U};
    struct utsname system = {0};
    uname(&system);
    snprintf(identity.name, sizeof identity.name, "%s", system.nodename);
    for (char *each = identity.name; *each; each++)
        if (!strchr(SAFE_CHARACTERS, *each))
            *each = '_';
    describe_processor(&identity);
    char present[JB_HOST_TEXT_SIZE];
    jb_sysfs_read_path(JB_CPU_FOLDER "/present", present, sizeof present);
    identity.fingerprint = mix(identity.fingerprint, present);
    return identity;
}

static struct jb_path file_name(const char *subject, int kind)
{
    struct jb_host_identity host = jb_host_identity();
    char suffix[sizeof "-kind2147483647"] = "";
    if (kind > 1)
        snprintf(suffix, sizeof suffix, "-kind%d", kind);
    struct jb_path name;
    snprintf(name.text, sizeof name.text, "%.8s-%.64s-%08x%s.json", subject, host.name,
             host.fingerprint, suffix);
    return name;
}

/* The XDG specification has relative paths ignored. `folder` ends at `length`. */
static bool place(char path[PATH_MAX], const char *name, const char *folder, size_t length,
                  const char *below)
{
    return folder[0] == '/' && snprintf(path, PATH_MAX, "%.*s%s/joulebound/%s", (int)length, folder,
                                        below, name) < PATH_MAX;
}

static bool place_in_home(char path[PATH_MAX], const char *name, const char *variable,
                          const char *usual)
{
    const char *chosen = secure_getenv(variable);
    const char *home = secure_getenv("HOME");
    return (chosen && place(path, name, chosen, strlen(chosen), "")) ||
           (home && place(path, name, home, strlen(home), usual));
}

static bool place_for_user(char path[PATH_MAX], const char *name)
{
    return place_in_home(path, name, "XDG_CONFIG_HOME", "/.config");
}

bool jb_host_costs_path(char path[PATH_MAX], int kind)
{
    return place_in_home(path, file_name("costs", kind).text, "XDG_STATE_HOME", "/.local/state");
}

static const char *system_folders(void)
{
    const char *folders = secure_getenv("XDG_CONFIG_DIRS");
    return folders && *folders ? folders : "/etc/xdg";
}

int jb_calibration_destination(char path[PATH_MAX], int kind, bool for_all_users)
{
    struct jb_path name = file_name("machine", kind);
    const char *folders = system_folders();
    if (for_all_users ? place(path, name.text, folders, strcspn(folders, ":"), "")
                      : place_for_user(path, name.text))
        return 0;
    return jb_fail(JB_ERROR_FILE, "the machine file has no place; set %s to a full path, or use -o",
                   for_all_users ? "XDG_CONFIG_DIRS" : "HOME or XDG_CONFIG_HOME");
}

bool jb_calibration_locate(char path[PATH_MAX], int kind)
{
    const char *chosen = secure_getenv(JB_MACHINE_VARIABLE);
    if (chosen && *chosen) {
        /* A library must not take "-" for the application's standard input. */
        snprintf(path, PATH_MAX, "%s", strcmp(chosen, "-") == 0 ? "./-" : chosen);
        return strcmp(chosen, "default") != 0;
    }
    struct jb_path name = file_name("machine", kind);
    struct stat file;
    if (place_for_user(path, name.text) && lstat(path, &file) == 0)
        return true;
    for (const char *folder = system_folders(); *folder; folder += *folder == ':') {
        size_t length = strcspn(folder, ":");
        if (place(path, name.text, folder, length, "") && lstat(path, &file) == 0)
            return true;
        folder += length;
    }
    return false;
}
