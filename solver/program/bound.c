#include "solver/program/bound.h"

#include <stdlib.h>
#include <string.h>

/* Taken off every bound, so that rounding cannot lift it above the true optimum. */
static const double safety = 4e-15;

/* Without a deadline, idle power alone must pay for time. */
static double price_for(const struct jb_inequality *inequality, double price,
                        struct jb_target target)
{
    if (target.is_deadline && isinf(target.limit) && target.idle_watts > 0)
        return jb_max(price, inequality->flow / target.idle_watts * (1 + 1e-12));
    return price;
}

struct pricing {
    const double *weights;
    double price;
    const struct jb_curves *curves;
};

static double least_cost_of_part(void *arg, struct jb_part part)
{
    const struct pricing *pricing = arg;
    const struct jb_curves *curves = pricing->curves;
    long double sum = 0;
    double unit_cost = 0;
    for (jb_task j = part.first; j < part.end; j++) {
        double weight = pricing->weights[j];
        if (j == part.first || weight != pricing->weights[j - 1] ||
            curves->shape_of[j] != curves->shape_of[j - 1])
            unit_cost = jb_shape_least_cost(jb_curves_shape(curves, j), weight, pricing->price);
        sum += (long double)(curves->scale[j] * unit_cost);
    }
    return (double)sum;
}

static double least_cost(const struct jb_inequality *inequality, double price,
                         const struct jb_curves *curves)
{
    struct pricing pricing = {inequality->weights, price, curves};
    double tasks = jb_team_run(
        curves->team,
        (struct jb_loop){.count = curves->task_count, .sum = least_cost_of_part, .arg = &pricing});
    return (inequality->constant + tasks) * (1 - safety);
}

static double value_of(double cost, double flow, double price, struct jb_target target)
{
    double time_price = flow * (1 + safety) - price * target.idle_watts;
    double value;
    if (target.is_deadline)
        value = (cost - (time_price > 0 ? time_price * target.stated_limit : 0)) / price;
    else
        value = time_price > 0 ? (cost - (price > 0 ? price * target.stated_limit : 0)) / time_price
                               : 0;
    return value > 0 && isfinite(value) ? value : 0;
}

double jb_bound_value(const struct jb_inequality *inequality, double price,
                      const struct jb_curves *curves, struct jb_target target)
{
    return value_of(least_cost(inequality, price, curves), inequality->flow, price, target);
}

double jb_bound_along(const struct jb_bound *bound, struct jb_target target)
{
    return value_of(bound->least_cost, bound->inequality.flow, bound->certificate.price, target);
}

double jb_bound_raise(struct jb_bound *bound, const struct jb_inequality *inequality, double price,
                      const struct jb_curves *curves, struct jb_target target)
{
    price = price_for(inequality, price, target);
    double cost = least_cost(inequality, price, curves);
    double value = value_of(cost, inequality->flow, price, target);
    if (value <= bound->value)
        return value;
    bound->value = value;
    bound->least_cost = cost;
    bound->certificate.price = price;
    bound->inequality.flow = inequality->flow;
    bound->inequality.constant = inequality->constant;
    memcpy(bound->inequality.weights, inequality->weights, curves->task_count * sizeof(double));
    return value;
}

void jb_bound_free(struct jb_bound *bound)
{
    free(bound->inequality.weights);
    jb_arena_free(&bound->certificate.arena);
    *bound = (struct jb_bound){0};
}

void jb_bound_take_better(struct jb_bound *bound, struct jb_bound *rival)
{
    if (rival->value > bound->value) {
        struct jb_bound former = *bound;
        *bound = *rival;
        *rival = former;
    }
    jb_bound_free(rival);
}
