#include "tools/guard/journal.h"

#include "runtime/frequency/sysfs.h"
#include "solver/base/error.h"
#include "tools/guard/policy.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define HEADER "joulebound-journal 1\n"
#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-"

enum {
    MAX_ENTRIES = 16,
    MAX_BYTES = 2048,
    SETTLE_ATTEMPTS = 20,
    SETTLE_NANOSECONDS = 1000000
};

struct entry {
    int cpu;
    const char *file;
    const char *value;
};

static int fail_on(const struct journal *journal, const char *cause)
{
    return jb_fail(JB_ERROR_HARDWARE, "the journal %s/%s %s", journal->state->path, journal->name,
                   cause);
}

static int fail_with_errno(const struct journal *journal)
{
    int error = errno;
    return jb_fail(JB_ERROR_HARDWARE, "cannot use the journal %s/%s: %s%s", journal->state->path,
                   journal->name, strerror(error),
                   error == EACCES ? "; run `sudo joulebound restore`" : "");
}

static int lock(const struct journal *journal)
{
    struct stat file;
    if (flock(journal->fd, LOCK_EX | LOCK_NB) != 0)
        return errno == EWOULDBLOCK ? JB_ERROR_BUSY : fail_with_errno(journal);
    if (fstat(journal->fd, &file) != 0)
        return fail_with_errno(journal);
    if (file.st_nlink == 0)
        return JB_ERROR_BUSY;
    /* A link could lead the journal's writes into some other file. */
    if (!S_ISREG(file.st_mode) || file.st_nlink > 1)
        return fail_on(journal, "is not an ordinary file; delete it");
    return 0;
}

int journal_open(struct journal *journal, const struct state *state, int policy_id, bool create)
{
    *journal = (struct journal){.state = state, .policy_id = policy_id};
    snprintf(journal->name, sizeof journal->name, "%s%d", state->prefix, policy_id);
    int flags = O_RDWR | O_APPEND | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC | (create ? O_CREAT : 0);
    journal->fd = openat(state->fd, journal->name, flags, state->file_mode);
    if (journal->fd < 0)
        return errno == ENOENT && !create ? JB_ERROR_BUSY : fail_with_errno(journal);
    int status = lock(journal);
    if (status) {
        close(journal->fd);
        journal->fd = -1;
    }
    return status;
}

bool journal_is_empty(const struct journal *journal)
{
    return lseek(journal->fd, 0, SEEK_END) == 0;
}

/* All that a journal can make the guard write, whoever wrote the journal. */
static bool is_setting(const char *file, const char *value)
{
    uint64_t khz;
    size_t length = strlen(value);
    if (strcmp(file, "scaling_governor") == 0)
        return length > 0 && length < JB_WORD_SIZE && strspn(value, NAME_CHARACTERS) == length;
    return (strcmp(file, "scaling_setspeed") == 0 || strcmp(file, "scaling_min_freq") == 0 ||
            strcmp(file, "scaling_max_freq") == 0) &&
           jb_parse_number(value, &khz) && khz <= UINT32_MAX;
}

int journal_record(struct journal *journal, int cpu, const char *file, const char *value)
{
    if (!is_setting(file, value))
        return jb_fail(JB_ERROR_HARDWARE, "%s holds a value that could not be restored",
                       jb_policy_path(cpu, file).text);
    off_t size = lseek(journal->fd, 0, SEEK_END);
    /* No sync: what would lose the page cache resets the settings too. */
    if (dprintf(journal->fd, "%s%d %s %s\n", size ? "" : HEADER, cpu, file, value) > 0)
        return 0;
    int status = fail_with_errno(journal);
    if (ftruncate(journal->fd, size) != 0) /* half a line would spoil the lines before it */
        return fail_with_errno(journal);
    return status;
}

static bool parse_entry(struct entry *entry, char *line)
{
    uint64_t cpu;
    const char *number = strsep(&line, " ");
    entry->file = strsep(&line, " ");
    entry->value = line;
    if (!entry->value || !jb_parse_number(number, &cpu) || cpu >= JB_MAX_CPUS)
        return false;
    entry->cpu = (int)cpu;
    return is_setting(entry->file, entry->value);
}

/* Returns the number of entries, which point into `text`, or -1. */
static int parse(struct entry entries[MAX_ENTRIES], char *text, size_t length)
{
    if (length == 0)
        return 0;
    if (length > MAX_BYTES || strlen(text) != length || strncmp(text, HEADER, strlen(HEADER)) != 0)
        return -1;
    int count = 0;
    for (char *rest = text + strlen(HEADER); *rest; count++) {
        char *line = strsep(&rest, "\n");
        if (!rest || count == MAX_ENTRIES || !parse_entry(&entries[count], line))
            return -1;
    }
    return count;
}

static bool is_in_force(const struct entry *entry)
{
    char now[JB_WORD_SIZE];
    jb_sysfs_read_path(jb_policy_path(entry->cpu, entry->file).text, now, sizeof now);
    return strcmp(now, entry->value) == 0;
}

static int restore(const struct entry *entry)
{
    /* Limits read back merged with each other and late, so they are written whatever they show. */
    if (strcmp(entry->file, "scaling_governor") == 0 && is_in_force(entry))
        return 0;
    int error = jb_sysfs_write_path(jb_policy_path(entry->cpu, entry->file).text, entry->value);
    if (!error)
        return 0;
    policy_fail_to_write(entry->cpu, entry->file, error);
    return jb_fail(JB_ERROR_HARDWARE,
                   "the old setting %s is not back: %s; then run `joulebound restore`",
                   entry->value, jb_last_error());
}

static bool is_limit(const struct entry *entry)
{
    return strcmp(entry->file, "scaling_min_freq") == 0 ||
           strcmp(entry->file, "scaling_max_freq") == 0;
}

/*
 * The kernel applies a limit later, and until then the next guard would save our limit as the
 * user's. Any write of the governor applies it at once. A thermal cap may hide it for good.
 */
static void settle(const struct entry *limit)
{
    struct jb_path path = jb_policy_path(limit->cpu, "scaling_governor");
    char governor[JB_WORD_SIZE];
    if (is_in_force(limit) || jb_sysfs_read_path(path.text, governor, sizeof governor) != 0 ||
        jb_sysfs_write_path(path.text, governor) == 0)
        return;
    for (int attempt = 0; attempt < SETTLE_ATTEMPTS && !is_in_force(limit); attempt++)
        nanosleep(&(struct timespec){.tv_nsec = SETTLE_NANOSECONDS}, NULL);
}

static int restore_latest(struct entry entry, const struct jb_shared_limits *latest)
{
    if (!latest || !is_limit(&entry))
        return restore(&entry);
    char value[JB_WORD_SIZE];
    snprintf(value, sizeof value, "%" PRIu32,
             strcmp(entry.file, "scaling_min_freq") == 0 ? latest->min : latest->max);
    entry.value = value;
    return latest->are_moved ? restore(&entry) : 0;
}

int journal_apply(const struct journal *journal, const struct jb_shared_limits *latest)
{
    char text[MAX_BYTES + 2];
    ssize_t length = pread(journal->fd, text, MAX_BYTES + 1, 0);
    if (length < 0)
        return fail_with_errno(journal);
    text[length] = '\0';
    struct entry entries[MAX_ENTRIES];
    int count = parse(entries, text, (size_t)length);
    if (count < 0)
        return fail_on(journal, "is damaged or from a newer release, so nothing in it was applied; "
                                "check the settings by hand and delete it");
    int status = 0;
    for (int i = count - 1; i >= 0; i--)
        if (restore_latest(entries[i], latest) != 0)
            status = JB_ERROR_HARDWARE;
    for (int i = 0; i < count; i++)
        if (is_limit(&entries[i]))
            settle(&entries[i]);
    return status;
}

int journal_clear(struct journal *journal)
{
    return ftruncate(journal->fd, 0) == 0 ? 0 : fail_with_errno(journal);
}

int journal_replay(struct journal *journal, const struct jb_shared_limits *latest)
{
    int status = journal_apply(journal, latest);
    return status ? status : journal_clear(journal);
}

void journal_close(struct journal *journal)
{
    if (journal->fd < 0)
        return;
    if (journal_is_empty(journal))
        unlinkat(journal->state->fd, journal->name, 0);
    close(journal->fd);
    journal->fd = -1;
}
