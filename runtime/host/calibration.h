/* Where this host's calibrated machine file is kept. */
#ifndef JB_RUNTIME_HOST_CALIBRATION_H
#define JB_RUNTIME_HOST_CALIBRATION_H

#include "runtime/topology/topology.h"

#include <joulebound/machine.h>
#include <limits.h>

#define JB_MACHINE_VARIABLE "JOULEBOUND_MACHINE"

enum {
    JB_HOST_TEXT_SIZE = 128
};

struct jb_host_identity {
    char name[JB_HOST_TEXT_SIZE];      /* safe in a file's name */
    char processor[JB_HOST_TEXT_SIZE]; /* may be empty */
    uint32_t fingerprint;              /* of the processors' model and number */
};

struct jb_host_identity jb_host_identity(void);

/* Where a new calibration goes: among this user's files, or those for all users. Each kind of core
 * has its own. */
int jb_calibration_destination(char path[PATH_MAX], int kind, bool for_all_users);

/* The file that is in force, if any. It may be unreadable or broken. */
bool jb_calibration_locate(char path[PATH_MAX], int kind);

/* Where this user's learned costs go. False if the user has no home. */
bool jb_host_costs_path(char path[PATH_MAX], int kind);

/* Which of the cores in a model with `cpus` this one is; -1 if none. */
int jb_calibrated_core(const jb_machine *machine, const struct jb_core *core);

/* The calibrated model, for the topology's cores in their order; else the default model. */
int jb_calibration_load(jb_machine **machine, const struct jb_topology *topology, jb_log_fn log,
                        void *log_arg);

#endif
