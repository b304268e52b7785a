/* The virtual host's /sys. */
#ifndef JB_TESTS_VIRTUAL_HOST_FILES_H
#define JB_TESTS_VIRTUAL_HOST_FILES_H

#include "tests/virtual_host/host.h"

/* Fills the empty trees, and lists the live files in `host`. Exits after a failure. */
void files_make(struct host *host);

/* Writes a line over the file, making it and its folders if need be. Exits after a failure. */
void files_put(const char *folder, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
