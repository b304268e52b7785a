/* One-line kernel files. Each call returns 0 or an errno value, and allocates nothing. */
#ifndef JB_RUNTIME_FREQUENCY_SYSFS_H
#define JB_RUNTIME_FREQUENCY_SYSFS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define JB_CPU_FOLDER "/sys/devices/system/cpu"

struct jb_path {
    char text[128];
};

/* A file of the policy that `cpu` belongs to. */
struct jb_path jb_policy_path(int cpu, const char *file);

/* The file's first word, cut to fit. */
int jb_sysfs_read(int fd, char *word, size_t size);
int jb_sysfs_read_path(const char *path, char *word, size_t size);

int jb_sysfs_read_number(int fd, uint64_t *number);
int jb_sysfs_read_path_number(const char *path, uint64_t *number);

/* One write. */
int jb_sysfs_write_number(int fd, uint32_t number);
int jb_sysfs_write_path(const char *path, const char *word);

/* Decimal digits and nothing else. */
bool jb_parse_number(const char *text, uint64_t *number);

#endif
