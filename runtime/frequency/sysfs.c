#include "runtime/frequency/sysfs.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    LINE_SIZE = 64,
    MAX_DIGITS = 19 /* always fits in 64 bits */
};

struct jb_path jb_policy_path(int cpu, const char *file)
{
    struct jb_path path;
    snprintf(path.text, sizeof path.text, JB_CPU_FOLDER "/cpu%d/cpufreq/%s", cpu, file);
    return path;
}

bool jb_parse_number(const char *text, uint64_t *number)
{
    size_t digits = strspn(text, "0123456789");
    if (digits == 0 || digits > MAX_DIGITS || text[digits] != '\0')
        return false;
    *number = strtoull(text, NULL, 10);
    return true;
}

int jb_sysfs_read(int fd, char *word, size_t size)
{
    ssize_t length = TEMP_FAILURE_RETRY(pread(fd, word, size - 1, 0));
    word[length < 0 ? 0 : length] = '\0';
    word[strcspn(word, " \n")] = '\0';
    return length < 0 ? errno : 0;
}

int jb_sysfs_read_path(const char *path, char *word, size_t size)
{
    word[0] = '\0';
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return errno;
    int error = jb_sysfs_read(fd, word, size);
    close(fd);
    return error;
}

static int as_number(int read_error, const char *word, uint64_t *number)
{
    *number = 0;
    if (read_error)
        return read_error;
    return jb_parse_number(word, number) ? 0 : ENODATA;
}

int jb_sysfs_read_number(int fd, uint64_t *number)
{
    char word[LINE_SIZE];
    return as_number(jb_sysfs_read(fd, word, sizeof word), word, number);
}

int jb_sysfs_read_path_number(const char *path, uint64_t *number)
{
    char word[LINE_SIZE];
    return as_number(jb_sysfs_read_path(path, word, sizeof word), word, number);
}

static int write_line(int fd, const char *line, int length)
{
    ssize_t written = TEMP_FAILURE_RETRY(pwrite(fd, line, (size_t)length, 0));
    if (written < 0)
        return errno;
    return written == length ? 0 : EIO;
}

int jb_sysfs_write_number(int fd, uint32_t number)
{
    char line[LINE_SIZE];
    return write_line(fd, line, snprintf(line, sizeof line, "%" PRIu32 "\n", number));
}

int jb_sysfs_write_path(const char *path, const char *word)
{
    char line[LINE_SIZE];
    int length = snprintf(line, sizeof line, "%s\n", word);
    if (length >= LINE_SIZE)
        return EINVAL;
    int fd = open(path, O_WRONLY | O_CLOEXEC | O_NOFOLLOW);
    if (fd < 0)
        return errno;
    int error = write_line(fd, line, length);
    /* An ordinary file that stands in for the kernel's would keep the tail of a longer value. */
    if (!error && ftruncate(fd, length) != 0)
        errno = 0; /* the setting is made all the same */
    close(fd);
    return error;
}
