/* Include <joulebound/joulebound.h>, not this file. */
#ifndef JOULEBOUND_RUNTIME_H
#define JOULEBOUND_RUNTIME_H

#include <joulebound/plan.h>

#endif
