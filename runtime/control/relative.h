/*
 * Holds a run against a relative goal: a share of what full speed takes for the work as it turns
 * out. Work that is done earns its share of time or joules, and the balance is what is earned less
 * what is spent. All of these need a ledger with a reference.
 */
#ifndef JB_RUNTIME_CONTROL_RELATIVE_H
#define JB_RUNTIME_CONTROL_RELATIVE_H

#include "runtime/control/goal.h"

/* Whether the balance is forecast to end at 0 or above at this price, with a reserve. */
bool jb_relative_goal_holds(const struct jb_gauge *gauge, const struct jb_forecast *forecast,
                            double log_price, double blind_seconds);

/*
 * The speed below which a busy lane would lose a deadline, should its step prove longer and the
 * others shorter than expected. A price would take that risk for what it saves on average.
 * `least_total` is from jb_relative_least_total().
 */
double jb_relative_least_speed(const struct jb_gauge *gauge, const struct jb_ledger *ledger,
                               uint32_t lane, double least_total);

/* The seconds that the whole run would take at full speed, with good luck. */
double jb_relative_least_total(const struct jb_forecast *forecast);

/* Whether it must end below 0, even if the work ahead is off by `luck` times in our favour. */
bool jb_relative_goal_is_lost(const struct jb_gauge *gauge, const struct jb_ledger *ledger,
                              bool is_at_top_speed, double luck);

/*
 * Where costs are guesses, nothing is known of which task is critical or of when the run ends. This
 * is then the one speed for all lanes that keeps the balance at 0 or above all the time.
 */
double jb_relative_even_speed(const struct jb_gauge *gauge, const struct jb_ledger *ledger,
                              double blind_seconds);

#endif
