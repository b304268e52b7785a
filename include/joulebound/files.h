/* Include <joulebound/joulebound.h>, not this file. */
#ifndef JOULEBOUND_FILES_H
#define JOULEBOUND_FILES_H

#include <joulebound/plan.h>

#endif
