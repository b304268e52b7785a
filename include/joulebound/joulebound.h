/*
 * Joulebound runs a task graph as fast as an energy budget allows.
 *
 * This is the one header to include, from C11 or C++17. Units are seconds, joules, watts and MHz.
 * A call returns 0 or a negative jb_status, and jb_last_error() then gives the cause.
 */
#ifndef JOULEBOUND_JOULEBOUND_H
#define JOULEBOUND_JOULEBOUND_H

#include <joulebound/base.h>
#include <joulebound/costs.h>
#include <joulebound/files.h>
#include <joulebound/frontier.h>
#include <joulebound/graph.h>
#include <joulebound/machine.h>
#include <joulebound/plan.h>
#include <joulebound/runtime.h>
#include <joulebound/simulate.h>

#endif
