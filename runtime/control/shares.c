#include "runtime/control/shares.h"

#include "solver/base/numeric.h"

enum {
    ROUNDS = 5
};

/* A task's duration goes roughly as this power of its price, as under a cubic law. */
static const double elasticity = 1.0 / 3;
static const double path_doubt = 0.05; /* the share by which a whole path may be off */
static const double lowest_log_share = -20;

/* Where the cores are the bottleneck, every running step holds the run up alike. */
static double even_part(const struct jb_runner *runners, uint32_t count,
                        const struct jb_market *market)
{
    double path = 0;
    for (uint32_t k = 0; k < count; k++)
        path = jb_max(path, runners[k].work_left * runners[k].stretch + runners[k].tail);
    if (!(market->crowd_time > 0))
        return market->evenness;
    double width = market->blur + path_doubt * path;
    return jb_max(market->evenness, 1 / (1 + exp((path - market->crowd_time) / width)));
}

static double path_seconds(const struct jb_runner *runner)
{
    return runner->work_left * runner->stretch + runner->soft_tail;
}

/* A larger share shortens the step's path, and so lowers its claim: a Newton step allows for that.
 */
static double revise_path_shares(struct jb_runner *runners, uint32_t count, double blur)
{
    double level = -JB_INFINITY;
    for (uint32_t k = 0; k < count; k++)
        level = jb_max(level, path_seconds(&runners[k]));
    double sum = 0;
    for (uint32_t k = 0; k < count; k++)
        sum += exp((path_seconds(&runners[k]) - level) / blur);
    level += blur * log(sum);

    sum = 0;
    for (struct jb_runner *runner = runners; runner < runners + count; runner++) {
        double gain = elasticity * runner->work_left * runner->stretch / blur;
        double claim = (path_seconds(runner) - level) / blur;
        runner->log_path_share =
            jb_max(lowest_log_share, (claim + gain * runner->log_path_share) / (1 + gain));
        sum += exp(runner->log_path_share);
    }
    return log(sum);
}

void jb_share_out(struct jb_runner *runners, uint32_t count, const struct jb_market *market)
{
    double log_even = -log(count);
    double stretch = jb_tariff_rate(market->tariff, market->log_price + log_even).stretch;
    for (uint32_t k = 0; k < count; k++) {
        runners[k].log_share = runners[k].log_path_share = log_even;
        runners[k].stretch = stretch;
    }
    if (count < 2 || market->evenness >= 1 || !(market->blur > 0))
        return;
    double even = even_part(runners, count, market);
    for (int round = 0; round < ROUNDS && even < 0.999; round++) {
        double log_sum = revise_path_shares(runners, count, market->blur);
        for (struct jb_runner *runner = runners; runner < runners + count; runner++) {
            runner->log_path_share -= log_sum;
            runner->log_share = log((1 - even) * exp(runner->log_path_share) + even / count);
            runner->stretch =
                jb_tariff_rate(market->tariff, market->log_price + runner->log_share).stretch;
        }
        even = (even + even_part(runners, count, market)) / 2;
    }
}
