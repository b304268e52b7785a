#include "runtime/costs/fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SHARE_STEPS = 100
};

/* A memory-bound share counts once its standard error is down to this. */
static const double telling_error = 0.1;
static const double least_noise = 0.025; /* of a sample's logarithm, however well a few fit */

static const double steepest_growth = 3; /* of time with size, beyond the sizes seen */
static const double worst_misfit = 0.25; /* a sample's log-error counts up to this */
static const double least_seconds = 1e-9;
static const double most_seconds = 1e9;

/* The samples of one class of sizes. */
struct group {
    const struct jb_sample *samples;
    size_t count;
};

static double stretch(double share, double speed)
{
    return share + (1 - share) / speed;
}

static int compare_sizes(const void *left, const void *right)
{
    double a = ((const struct jb_sample *)left)->size;
    double b = ((const struct jb_sample *)right)->size;
    return (a > b) - (a < b);
}

static size_t split(struct group *groups, struct jb_sample *samples, size_t count)
{
    qsort(samples, count, sizeof *samples, compare_sizes);
    size_t group_count = 0;
    for (size_t k = 0; k < count; k++) {
        if (k == 0 || jb_size_class(samples[k].size) != jb_size_class(samples[k - 1].size))
            groups[group_count++] = (struct group){&samples[k], 0};
        groups[group_count - 1].count++;
    }
    return group_count;
}

static double size_of(struct group group)
{
    return group.samples[group.count / 2].size;
}

/* What each sample says of the time at top speed, at the group's size; and their median. */
static double top_seconds(struct group group, double share, double *each)
{
    for (size_t k = 0; k < group.count; k++) {
        const struct jb_sample *sample = &group.samples[k];
        each[k] = sample->seconds / stretch(share, sample->speed) *
                  (sample->size > 0 ? size_of(group) / sample->size : 1);
    }
    return jb_lower_median(each, group.count);
}

/* The sum of squares of the speeds' logarithms about their mean. */
static double speed_variation(struct group group)
{
    double sum = 0, squares = 0;
    for (size_t k = 0; k < group.count; k++) {
        double log_speed = log(group.samples[k].speed / group.samples[0].speed);
        sum += log_speed;
        squares += log_speed * log_speed;
    }
    return squares - sum * sum / (double)group.count;
}

/* The error is cut off, or outliers to one side would pull; a little slope is left to lead back. */
static double misfit(struct group group, double share)
{
    double each[JB_MAX_KIND_SAMPLES];
    double median = top_seconds(group, share, each);
    double sum = 0;
    for (size_t k = 0; k < group.count; k++) {
        double error = fabs(log(each[k] / median));
        sum += fmin(error, worst_misfit + error / SHARE_STEPS);
    }
    return sum;
}

/*
 * Noise between runs easily passes for a share. A task that is wrongly taken for memory-bound is
 * then slowed more, and saves less, than the model believes.
 */
static double fit_share(const struct group *groups, size_t count)
{
    double variation = 0, freedom = -1;
    for (size_t g = 0; g < count; g++)
        variation += speed_variation(groups[g]);
    double bearable_noise = telling_error * sqrt(variation);
    if (!(bearable_noise >= least_noise))
        return (double)NAN;
    double misfits[SHARE_STEPS + 1] = {0};
    for (size_t g = 0; g < count; g++) {
        freedom += (double)groups[g].count - 1;
        for (int step = 0; step <= SHARE_STEPS; step++)
            misfits[step] += misfit(groups[g], (double)step / SHARE_STEPS);
    }
    int best = 0;
    for (int step = 1; step <= SHARE_STEPS; step++)
        best = misfits[step] < misfits[best] ? step : best;
    double noise = freedom > 0 ? misfits[best] / freedom : 0;
    return noise <= bearable_noise ? (double)best / SHARE_STEPS : (double)NAN;
}

const struct jb_cost_fit *jb_cost_fit_of(struct jb_kind_history *kind)
{
    if (kind->fit)
        return kind->fit;
    struct jb_sample samples[JB_MAX_KIND_SAMPLES];
    struct group groups[JB_MAX_KIND_SAMPLES];
    double scratch[JB_MAX_KIND_SAMPLES];
    memcpy(samples, kind->samples, kind->count * sizeof *samples);
    size_t count = split(groups, samples, kind->count);
    struct jb_cost_fit *fit = malloc(sizeof *fit + count * sizeof *fit->sizes);
    if (!fit)
        return NULL;

    double share = fit_share(groups, count);
    fit->count = count;
    for (size_t g = 0; g < count; g++)
        fit->sizes[g] =
            (jb_estimate){.size = size_of(groups[g]),
                          .seconds = top_seconds(groups[g], isnan(share) ? 0 : share, scratch),
                          .memory_bound = share,
                          .samples = groups[g].count};
    for (size_t k = 0; k < kind->count; k++)
        scratch[k] = samples[k].speed;
    fit->speed = jb_lower_median(scratch, kind->count);
    kind->fit = fit;
    return fit;
}

/* The power of size with which time grows from one point to another. */
static double growth(const jb_estimate *from, const jb_estimate *to)
{
    return log(to->seconds / from->seconds) / log(to->size / from->size);
}

/* A power law between the neighbours; beyond the ends, that of the whole range. */
static jb_estimate interpolate(const jb_estimate *first, const jb_estimate *last, double size)
{
    const jb_estimate *below = first;
    while (below < last && below[1].size <= size)
        below++;
    double power = 1;
    if (below < last && size >= below->size)
        power = growth(below, below + 1);
    else if (last->size >= 2 * first->size)
        power = fmin(fmax(growth(first, last), 0), steepest_growth);
    jb_estimate estimate = *below;
    estimate.seconds *= pow(size / below->size, power);
    return estimate;
}

jb_estimate jb_cost_fit_at(const struct jb_cost_fit *fit, double size, double stated_share)
{
    const jb_estimate *first = fit->sizes;
    const jb_estimate *last = &fit->sizes[fit->count - 1];
    jb_estimate estimate;
    if (size > 0 && last->size > 0)
        estimate = interpolate(first->size > 0 ? first : first + 1, last, size);
    else
        estimate = first->size > 0 ? fit->sizes[fit->count / 2] : *first;
    if (isnan(estimate.memory_bound))
        estimate.seconds *= stretch(0, fit->speed) / stretch(stated_share, fit->speed);
    estimate.size = size;
    estimate.seconds = fmin(fmax(estimate.seconds, least_seconds), most_seconds);
    return estimate;
}
