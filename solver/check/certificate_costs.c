/* The cheapest way to run one task, given a price for its time and one for its energy. */
#include "solver/check/certificate.h"

#include <math.h>

enum {
    SEARCH_STEPS = 130
};

struct pricing {
    const struct jb_cost *cost;
    const jb_machine *machine;
    double weight;
    double price;
};

static double priced(const struct pricing *pricing, jb_point point)
{
    return pricing->weight * point.seconds + pricing->price * point.joules;
}

static jb_point at_speed(const struct jb_cost *cost, double speed, double watts)
{
    double seconds = cost->seconds * (cost->memory_bound + (1 - cost->memory_bound) / speed);
    return (jb_point){seconds, watts * seconds, speed};
}

static jb_point option(const struct pricing *pricing, size_t index)
{
    if (pricing->cost->own)
        return pricing->cost->own->points[index];
    const jb_level *level = &pricing->machine->levels[index];
    return at_speed(pricing->cost, level->speed, level->watts);
}

/* The least lies at an option, or where a mix of two lasts exactly `least`. */
static double least_of_options(const struct pricing *pricing, size_t count, double least)
{
    double best = HUGE_VAL;
    for (size_t k = 0; k < count; k++) {
        jb_point slow = option(pricing, k);
        if (slow.seconds < least * (1 - 1e-11))
            continue;
        best = fmin(best, priced(pricing, slow));
        for (size_t other = 0; least > 0 && other < count; other++) {
            jb_point fast = option(pricing, other);
            if (fast.seconds >= least || slow.seconds <= least)
                continue;
            double share = (least - fast.seconds) / (slow.seconds - fast.seconds);
            best = fmin(best, (1 - share) * priced(pricing, fast) + share * priced(pricing, slow));
        }
    }
    return best;
}

static double priced_duration(const struct pricing *pricing, double seconds)
{
    const struct jb_cost *cost = pricing->cost;
    const jb_power_law *law = &pricing->machine->power_law;
    double joules;
    if (cost->own && cost->own->energy) {
        joules = cost->own->energy(seconds, cost->own->energy_arg);
    } else if (cost->own) {
        joules = cost->own->work * pow(cost->own->work / seconds, cost->own->alpha - 1);
    } else {
        double speed = (1 - cost->memory_bound) / (seconds / cost->seconds - cost->memory_bound);
        joules = law->watts * pow(speed, law->alpha) * seconds;
    }
    return isnan(joules) ? HUGE_VAL : priced(pricing, (jb_point){seconds, joules, 0});
}

/* A ternary search on the logarithm of the duration. */
static double least_between(const struct pricing *pricing, double low, double high)
{
    double range = pricing->cost->form == JB_COST_CALLBACK ? 1e15 : 1e130;
    low = low > 0 ? low : fmin(high, 1) / range;
    high = isinf(high) ? fmax(low, 1) * range : fmax(low, high);
    double best = fmin(priced_duration(pricing, low), priced_duration(pricing, high));
    for (int step = 0; step < SEARCH_STEPS && high > low * (1 + 1e-14); step++) {
        double third = cbrt(high / low);
        double left = priced_duration(pricing, low * third);
        double right = priced_duration(pricing, high / third);
        best = fmin(best, fmin(left, right));
        if (left <= right && isfinite(left))
            high /= third;
        else
            low *= third;
    }
    return best;
}

/* Energy c / d^(alpha - 1) that is `joules` at `seconds` has its least in closed form. */
static double least_of_power_law(const struct pricing *pricing, double alpha, jb_point known,
                                 double low, double high)
{
    double saving = pricing->price * (alpha - 1) * known.joules / known.seconds;
    double seconds = known.seconds * pow(saving / pricing->weight, 1 / alpha);
    seconds = fmax(low, fmin(seconds, high));
    return isinf(seconds) ? 0 : priced_duration(pricing, seconds);
}

static double least_under_machine_law(const struct pricing *pricing, double least)
{
    const struct jb_cost *cost = pricing->cost;
    const jb_power_law *law = &pricing->machine->power_law;
    if (cost->memory_bound == 1)
        return priced(pricing, at_speed(cost, 1, law->watts * pow(law->min_speed, law->alpha)));
    double low = fmax(cost->seconds, least);
    double high = at_speed(cost, law->min_speed, 0).seconds;
    if (cost->memory_bound == 0)
        return least_of_power_law(pricing, law->alpha, at_speed(cost, 1, law->watts), low, high);
    return isinf(high) && pricing->weight == 0 ? 0 : least_between(pricing, low, high);
}

double jb_check_least_cost(const struct jb_cost *cost, const jb_machine *machine, double least,
                           double weight, double price)
{
    const struct pricing pricing = {cost, machine, weight, price};
    const struct jb_own_curve *own = cost->own;
    if (price == 0)
        return weight * fmax(jb_cost_shortest(cost), least);
    if (!own && cost->seconds == 0)
        return 0;
    if (!own)
        return machine->level_count > 0 ? least_of_options(&pricing, machine->level_count, least)
                                        : least_under_machine_law(&pricing, least);
    if (cost->form == JB_COST_POINTS)
        return least_of_options(&pricing, own->point_count, least);
    double low = fmax(own->min_seconds, least);
    if (cost->form == JB_COST_POWER_LAW)
        return least_of_power_law(&pricing, own->alpha, (jb_point){own->work, own->work, 0}, low,
                                  own->max_seconds);
    return least_between(&pricing, low, own->max_seconds);
}
