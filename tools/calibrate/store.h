/* Saves a calibration without losing the one before. */
#ifndef JB_TOOLS_CALIBRATE_STORE_H
#define JB_TOOLS_CALIBRATE_STORE_H

#include <joulebound/machine.h>
#include <limits.h>

/* Makes the folders above `path`, and fails if the file could not be written there. */
int store_prepare(const char *path, bool for_all_users);

/* A file that is already there is first copied to `backup`, a new name; else that is empty. */
int store_machine(const jb_machine *machine, const char *path, char backup[PATH_MAX]);

#endif
