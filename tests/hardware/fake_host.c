#include "tests/hardware/fake_host.h"

#include "runtime/frequency/guard_path.h"
#include "runtime/frequency/sysfs.h"
#include "solver/base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <linux/capability.h>
#include <stdio.h>
#include <sys/mount.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define OUTPUT "/run/output"

enum {
    OUTPUT_SIZE = 8192,
    EXIT_SKIPPED = 77,
    LINE_SIZE = 512,
    PATIENCE_MILLISECONDS = 10000
};

static const char *const trees[] = {JB_CPU_FOLDER, "/sys/class", "/sys/bus", "/run"};

static void skip_all(const char *reason)
{
    printf("skipped: %s\n", reason);
    exit(EXIT_SKIPPED);
}

static bool namespaces_work(void)
{
    pid_t child = fork();
    if (child == 0) {
        execlp("unshare", "unshare", "-Urm", "mount", "-t", "tmpfs", "fake", JB_CPU_FOLDER, NULL);
        _exit(EXIT_FAILURE);
    }
    int status;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

void enter_fake_host(char **argv)
{
    if (!argv[1]) {
        if (namespaces_work())
            execlp("unshare", "unshare", "-Urm", argv[0], "namespace", NULL);
        skip_all("user namespaces with mounts are not allowed here");
    }
    if (strcmp(argv[1], "namespace") == 0) { /* the loss takes effect at the next exec */
        if (prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE) == 0 &&
            prctl(PR_CAPBSET_DROP, CAP_DAC_READ_SEARCH) == 0)
            execl(argv[0], argv[0], "ready", NULL);
        skip_all("capabilities cannot be dropped here");
    }
    if (strcmp(argv[1], "ready") != 0)
        skip_all("this program takes no arguments");
    unsetenv("JOULEBOUND_STATE_DIR");
    unsetenv("JOULEBOUND_GUARD");
    unsetenv("JOULEBOUND_METER");
    setenv("JOULEBOUND_MACHINE", "default", 1);
}

void enter_fake_host_with_guard(char **argv)
{
    enter_fake_host(argv);
    if (access(jb_guard_path().text, X_OK) != 0)
        skip_all("the guard was not built");
}

int mount_trees(void **state)
{
    (void)state;
    for (size_t i = 0; i < JB_COUNT(trees); i++)
        if (mount("fake", trees[i], "tmpfs", 0, "mode=755") != 0)
            return -1;
    return 0;
}

int unmount_trees(void **state)
{
    (void)state;
    for (size_t i = 0; i < JB_COUNT(trees); i++)
        if (umount2(trees[i], MNT_DETACH) != 0)
            return -1;
    return 0;
}

static void make_folders_for(const char *path)
{
    char folder[PATH_MAX];
    for (const char *end = path; (end = strchr(end + 1, '/'));) {
        snprintf(folder, sizeof folder, "%.*s", (int)(end - path), path);
        mkdir(folder, 0755);
    }
}

void put(const char *path, const char *format, ...)
{
    char line[LINE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    require(length >= 0 && length < LINE_SIZE, "the line for %s is too long", path);
    line[length++] = '\n';
    make_folders_for(path);
    int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
    require(fd >= 0 && write(fd, line, (size_t)length) == length && ftruncate(fd, length) == 0,
            "%s: %s", path, strerror(errno));
    close(fd);
}

void put_setting(int cpu, const char *file, const char *value)
{
    put(jb_policy_path(cpu, file).text, "%s", value);
}

static void link_cpus(const struct fake_policy *policy)
{
    char folder[LINE_SIZE], link[LINE_SIZE], members[LINE_SIZE];
    snprintf(folder, sizeof folder, JB_CPU_FOLDER "/cpufreq/policy%d/", policy->cpu);
    make_folders_for(folder);
    size_t length = 0;
    for (int cpu = policy->cpu; cpu == policy->cpu || cpu < policy->cpu + policy->cpu_count;
         cpu++) {
        snprintf(link, sizeof link, JB_CPU_FOLDER "/cpu%d/cpufreq", cpu);
        make_folders_for(link);
        assert_int_equal(symlink(folder, link), 0);
        length += (size_t)snprintf(members + length, sizeof members - length, "%d ", cpu);
    }
    members[length - 1] = '\0';
    put_setting(policy->cpu, "related_cpus", members);
}

void add_fake_policy(struct fake_policy policy)
{
    int cpu = policy.cpu;
    link_cpus(&policy);
    put_setting(cpu, "scaling_driver", policy.driver ? policy.driver : "acpi-cpufreq");
    put_setting(cpu, "scaling_governor", policy.governor ? policy.governor : "schedutil");
    put_setting(cpu, "scaling_setspeed", "<unsupported>");
    put_setting(cpu, "cpuinfo_min_freq", "800000");
    put_setting(cpu, "cpuinfo_max_freq", "3200000");
    put(jb_policy_path(cpu, "scaling_min_freq").text, "%u", policy.min ? policy.min : 800000);
    put(jb_policy_path(cpu, "scaling_max_freq").text, "%u", policy.max ? policy.max : 3200000);
    if (policy.levels)
        put_setting(cpu, "scaling_available_frequencies", policy.levels);
}

uint64_t khz_in(int cpu, const char *file)
{
    uint64_t khz;
    jb_sysfs_read_path_number(jb_policy_path(cpu, file).text, &khz);
    return khz;
}

bool setting_is(int cpu, const char *file, const char *value)
{
    char word[LINE_SIZE];
    jb_sysfs_read_path(jb_policy_path(cpu, file).text, word, sizeof word);
    return strcmp(word, value) == 0;
}

bool setting_becomes(int cpu, const char *file, const char *value)
{
    for (int waited = 0; waited < PATIENCE_MILLISECONDS && !setting_is(cpu, file, value); waited++)
        sleep_milliseconds(1);
    return setting_is(cpu, file, value);
}

static struct jb_path zone_path(const char *entry, const char *file)
{
    struct jb_path path;
    snprintf(path.text, sizeof path.text, "/sys/class/powercap/%s/%s", entry, file);
    return path;
}

void set_energy(const char *entry, uint64_t microjoules)
{
    put(zone_path(entry, "energy_uj").text, "%" PRIu64, microjoules);
}

void add_zone(const char *entry, const char *name, uint64_t range)
{
    put(zone_path(entry, "name").text, "%s", name);
    put(zone_path(entry, "max_energy_range_uj").text, "%" PRIu64, range);
    set_energy(entry, 0);
}

int open_cpus(struct jb_cpufreq **cpufreq, size_t count)
{
    const struct jb_cpufreq_core cores[] = {{.cpu = 0}, {.cpu = 1}, {.cpu = 2}, {.cpu = 3}};
    return jb_cpufreq_open(cpufreq, cores, count);
}

void expect_output(const char *verb, const char *option, const char *words)
{
    const char *command = getenv("JOULEBOUND");
    require(command, "JOULEBOUND must name the command");
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        if (freopen(OUTPUT, "w", stdout))
            execl(command, command, verb, option, NULL);
        _exit(EXIT_FAILURE);
    }
    int status;
    assert_true(waitpid(child, &status, 0) == child && status == 0);
    char output[OUTPUT_SIZE];
    FILE *file = fopen(OUTPUT, "re");
    require(file, "there is no output");
    output[fread(output, 1, sizeof output - 1, file)] = '\0';
    fclose(file);
    require(strstr(output, words), "\"%s\" is not in:\n%s", words, output);
}

void sleep_milliseconds(long milliseconds)
{
    nanosleep(&(struct timespec){milliseconds / 1000, milliseconds % 1000 * 1000000}, NULL);
}
