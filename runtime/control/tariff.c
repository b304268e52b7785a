#include "runtime/control/tariff.h"

#include "solver/base/numeric.h"

#include <string.h>

enum {
    SAMPLES = 24
};

/* The range of prices, as multiples of the power at top speed. */
static const double lowest_price = 1.0 / 1024;
static const double highest_price = 64;

static void set_range(struct jb_tariff *tariff, const struct jb_outline *outline)
{
    double top_joules = outline->curves.top_joules;
    double watts = top_joules > 0 && outline->total_work > 0 ? top_joules / outline->total_work : 1;
    double thrift =
        top_joules > 0 ? jb_clamp(outline->program->plan->energy / top_joules, 1e-9, 1) : 1;
    tariff->lowest = log(watts * lowest_price * thrift * thrift);
    tariff->step = (log(watts * highest_price) - tariff->lowest) / (JB_TARIFF_ROWS - 1);
}

/* Adds joules above the least in place of `dearness`. Returns those of top speed. */
static double add_shape(struct jb_tariff *tariff, const struct jb_shape *shape, double weight)
{
    if (!shape)
        return 0;
    double least = jb_shape_joules(shape, shape->cheapest);
    double scale = weight / shape->shortest;
    double price = exp(tariff->lowest);
    double rise = exp(tariff->step);
    for (int row = 0; row < JB_TARIFF_ROWS; row++) {
        double seconds =
            jb_shape_best_seconds(shape, row + 1 < JB_TARIFF_ROWS ? price : JB_INFINITY);
        tariff->rows[row].stretch += scale * seconds;
        tariff->rows[row].dearness += scale * (jb_shape_joules(shape, seconds) - least);
        price *= rise;
    }
    return scale * (jb_shape_joules(shape, shape->shortest) - least);
}

void jb_tariff_survey(struct jb_tariff *tariff, const struct jb_ledger *ledger)
{
    const struct jb_outline *outline = ledger->outline;
    uint32_t step_count = outline->program->step_count;
    memset(tariff, 0, sizeof *tariff);
    set_range(tariff, outline);
    double work = 0;
    for (uint32_t step = 0; step < step_count; step++)
        work += ledger->states[step] == JB_STEP_DONE ? 0 : outline->work[step];

    /* Each sampled shape stands for the work since the one before, and equal ones are merged. */
    const struct jb_shape *shape = NULL;
    double weight = 0;
    double pending = 0;
    double range = 0;
    for (uint32_t step = 0; step < step_count; step++) {
        if (ledger->states[step] == JB_STEP_DONE || !(outline->work[step] > 0))
            continue;
        pending += outline->work[step] / work;
        if (shape && pending < 1.0 / SAMPLES)
            continue;
        if (shape != jb_outline_shape(outline, step)) {
            range += add_shape(tariff, shape, weight);
            shape = jb_outline_shape(outline, step);
            weight = 0;
        }
        weight += pending;
        pending = 0;
    }
    range += add_shape(tariff, shape, weight + pending);
    for (int row = 0; row < JB_TARIFF_ROWS; row++) {
        struct jb_rate *rate = &tariff->rows[row];
        *rate = (struct jb_rate){jb_max(1, rate->stretch), range > 0 ? rate->dearness / range : 0};
    }
}

struct jb_rate jb_tariff_rate(const struct jb_tariff *tariff, double log_price)
{
    double place = jb_clamp((log_price - tariff->lowest) / tariff->step, 0, JB_TARIFF_ROWS - 1);
    int row = (int)jb_min(place, JB_TARIFF_ROWS - 2);
    const struct jb_rate *low = &tariff->rows[row];
    double share = place - row;
    return (struct jb_rate){low->stretch + share * (low[1].stretch - low->stretch),
                            low->dearness + share * (low[1].dearness - low->dearness)};
}
