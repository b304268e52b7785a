/* A machine's levels as a table of frequencies and powers. */
#ifndef JB_TOOLS_IMPORT_MACHINE_CSV_H
#define JB_TOOLS_IMPORT_MACHINE_CSV_H

#include "tools/import/source.h"

int read_machine_csv(jb_machine **machine, struct source *source);

#endif
