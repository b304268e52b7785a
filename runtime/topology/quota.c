#include "runtime/topology/quota.h"

#include "runtime/frequency/sysfs.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    WORD_SIZE = 32,
    FIELDS_BEFORE_ROOT = 3 /* in a line of mountinfo */
};

struct search {
    const char *root;
    bool is_unified;   /* version 2 */
    const char *group; /* the process's, in the hierarchy that is looked at */
    double quota;
};

static FILE *open_in(const char *folder, const char *name)
{
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
}

static void each_line(struct search *search, const char *name,
                      void (*visit)(struct search *search, char *line))
{
    FILE *file = open_in(search->root, name);
    if (!file)
        return;
    char *line = NULL;
    for (size_t size = 0; getline(&line, &size, file) > 0;) {
        line[strcspn(line, "\n")] = '\0';
        visit(search, line);
    }
    free(line);
    fclose(file);
}

/* The file's word of that index, or 0 if it is no number, as "max" and "-1" are not. */
static double read_number(const char *folder, const char *name, int index)
{
    FILE *file = open_in(folder, name);
    if (!file)
        return 0;
    char words[2][WORD_SIZE];
    uint64_t number;
    bool is_read = fscanf(file, "%31s %31s", words[0], words[1]) > index &&
                   jb_parse_number(words[index], &number);
    fclose(file);
    return is_read ? (double)number : 0;
}

static double quota_of(const char *folder, bool is_unified)
{
    double allowed = read_number(folder, is_unified ? "cpu.max" : "cpu.cfs_quota_us", 0);
    if (allowed == 0)
        return INFINITY;
    double period = is_unified ? read_number(folder, "cpu.max", 1)
                               : read_number(folder, "cpu.cfs_period_us", 0);
    return period > 0 ? allowed / period : (double)INFINITY;
}

static bool lists_cpu(char *list)
{
    while (list)
        if (strcmp(strsep(&list, ","), "cpu") == 0)
            return true;
    return false;
}

/* The kernel writes a space in a path as \040. */
static const char *unescape(char *path)
{
    char *to = path;
    for (const char *from = path; *from; to++) {
        bool is_escape = from[0] == '\\' && strspn(from + 1, "01234567") >= 3;
        *to = (char)(is_escape ? (from[1] - '0') * 64 + (from[2] - '0') * 8 + (from[3] - '0')
                               : from[0]);
        from += is_escape ? 4 : 1;
    }
    *to = '\0';
    return path;
}

/* A container often has only its own part of the hierarchy mounted: that from `top` down. */
static void climb(struct search *search, const char *top, const char *mount_point)
{
    size_t top_length = strcmp(top, "/") == 0 ? 0 : strlen(top);
    if (strncmp(search->group, top, top_length) != 0)
        return;
    const char *below = search->group + top_length;
    char folder[PATH_MAX];
    if ((*below && *below != '/') || strncmp(below, "/..", 3) == 0 ||
        snprintf(folder, sizeof folder, "%s%s%s", search->root, mount_point, below) >= PATH_MAX)
        return;
    char *levels = folder + strlen(search->root) + strlen(mount_point);
    for (char *end = levels + strlen(levels); end; end = strrchr(levels, '/')) {
        *end = '\0';
        search->quota = fmin(search->quota, quota_of(folder, search->is_unified));
    }
}

/* "33 32 0:30 TOP MOUNT_POINT rw,relatime - TYPE cgroup OPTIONS" */
static void visit_mount(struct search *search, char *line)
{
    char *rest = strstr(line, " - ");
    if (!rest)
        return;
    *rest = '\0';
    rest += strlen(" - ");
    const char *type = strsep(&rest, " ");
    strsep(&rest, " ");
    if (search->is_unified ? strcmp(type, "cgroup2") != 0
                           : strcmp(type, "cgroup") != 0 || !lists_cpu(rest))
        return;
    for (int k = 0; k < FIELDS_BEFORE_ROOT; k++)
        strsep(&line, " ");
    char *top = strsep(&line, " ");
    char *mount_point = strsep(&line, " ");
    if (top && mount_point)
        climb(search, unescape(top), unescape(mount_point));
}

/* "0::/group" in version 2, and "4:cpu,cpuacct:/group" in version 1. */
static void visit_membership(struct search *search, char *line)
{
    strsep(&line, ":");
    char *controllers = strsep(&line, ":");
    if (!controllers || !line)
        return;
    search->is_unified = *controllers == '\0';
    search->group = line;
    if (search->is_unified || lists_cpu(controllers))
        each_line(search, "proc/self/mountinfo", visit_mount);
}

double jb_cpu_quota(const char *root)
{
    struct search search = {.root = root, .quota = INFINITY};
    each_line(&search, "proc/self/cgroup", visit_membership);
    return search.quota;
}

int jb_cores_within_quota(int cores, double quota)
{
    return quota < cores ? (int)ceil(quota) : cores;
}
