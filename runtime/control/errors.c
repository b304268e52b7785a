#include "runtime/control/errors.h"

#include "solver/base/numeric.h"

static const double assumed_steps = 2;
static const double assumed_sigma = 0.3;
static const double least_sigma = 0.01;
static const double most_sigma = 1;

/* Beyond this many sigmas a step is no sample of the same law, and may well go on. */
static const double outlier_sigmas = 4;
static const double outlier_share_left = 0.1;

void jb_error_sums_add(struct jb_error_sums *sums, double estimate, double work)
{
    if (!(estimate > 0 && work > 0))
        return;
    double log_ratio = log(work / estimate);
    sums->weight += estimate;
    sums->squared_weight += estimate * estimate;
    sums->work += work;
    sums->log_ratio += estimate * log_ratio;
    sums->squared_log_ratio += estimate * log_ratio * log_ratio;
}

void jb_error_sums_fade(struct jb_error_sums *sums, double share_kept)
{
    sums->weight *= share_kept;
    sums->squared_weight *= share_kept * share_kept;
    sums->work *= share_kept;
    sums->log_ratio *= share_kept;
    sums->squared_log_ratio *= share_kept;
}

struct jb_errors jb_errors_of(const struct jb_error_sums *sums, double typical)
{
    if (!(sums->squared_weight > 0))
        return (struct jb_errors){1, assumed_sigma, assumed_sigma};
    double count = sums->weight * sums->weight / sums->squared_weight;
    double mean = sums->log_ratio / sums->weight;
    double variance = jb_max(0, sums->squared_log_ratio / sums->weight - mean * mean);
    variance = (count * variance + assumed_steps * assumed_sigma * assumed_sigma) /
               (count - 1 + assumed_steps);
    double sigma = jb_clamp(sqrt(variance), least_sigma, most_sigma);

    /* Many tiny steps say little of the large ones, and one odd step little of the rest. */
    double trust = sums->weight / (sums->weight + typical);
    return (struct jb_errors){.factor = pow(sums->work / sums->weight, trust),
                              .sigma = sigma,
                              .doubt = sigma / sqrt(1 + jb_min(count, sums->weight / typical))};
}

double jb_errors_work_left(const struct jb_errors *errors, double estimate, double done)
{
    double mean = errors->factor * estimate;
    if (!(done > 0 && mean > 0))
        return mean;
    double sigma = errors->sigma;
    double z = log(done / mean) / sigma + sigma / 2;
    if (z > outlier_sigmas)
        return done * jb_min(outlier_share_left, sigma * z / (outlier_sigmas * outlier_sigmas));
    return jb_max(0, mean * erfc((z - sigma) * M_SQRT1_2) / erfc(z * M_SQRT1_2) - done);
}
