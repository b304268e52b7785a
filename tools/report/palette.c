#include "tools/report/palette.h"

#include "solver/base/numeric.h"

#include <string.h>

enum {
    SAMPLE_COUNT = 6
};

/* Speeds this near share a swatch. */
static const double alike = 0.01;

/* The scale reaches down at least to here, so that a small difference in speed looks small. */
static const double half_speed = 0.5;

static void list_speed(struct palette *palette, const jb_segment *segment)
{
    struct swatch *swatches = palette->swatches;
    int k = 0;
    while (k < palette->swatch_count && swatches[k].speed < segment->speed * (1 - alike))
        k++;
    if (k < palette->swatch_count && swatches[k].speed <= segment->speed * (1 + alike)) {
        swatches[k].mhz = jb_max(swatches[k].mhz, segment->mhz);
    } else if (palette->swatch_count == MOST_SWATCHES) {
        palette->is_sampled = true;
    } else {
        memmove(&swatches[k + 1], &swatches[k],
                (size_t)(palette->swatch_count++ - k) * sizeof *swatches);
        swatches[k] = (struct swatch){segment->speed, segment->mhz};
    }
}

static void include(struct palette *palette, const struct schedule *schedule)
{
    palette->slowest = jb_min(palette->slowest, schedule->slowest);
    palette->fastest = jb_max(palette->fastest, schedule->fastest);
    for (uint32_t k = 0; k < schedule->bar_count && !palette->is_sampled; k++)
        if (bar_seconds(&schedule->bars[k]) > 0)
            list_speed(palette, &schedule->bars[k].at);
}

static struct swatch nearest_level(const jb_machine *machine, double speed)
{
    struct swatch nearest = {speed, 0};
    double distance = JB_INFINITY;
    for (size_t k = 0; k < machine->level_count; k++) {
        const jb_level *level = &machine->levels[k];
        if (fabs(level->speed - speed) <= distance) {
            distance = fabs(level->speed - speed);
            nearest = (struct swatch){level->speed, level->mhz};
        }
    }
    return nearest;
}

void palette_make(struct palette *palette, const struct schedule *one, const struct schedule *other)
{
    *palette = (struct palette){.slowest = 1, .fastest = 1};
    include(palette, one);
    if (other)
        include(palette, other);
    double slowest = palette->slowest;
    palette->slowest = jb_min(slowest, half_speed);
    if (!palette->is_sampled)
        return;
    double step = (palette->fastest - slowest) / (SAMPLE_COUNT - 1);
    palette->swatch_count = SAMPLE_COUNT;
    for (int k = 0; k < SAMPLE_COUNT; k++) {
        struct swatch sample = {slowest + k * step, 0};
        struct swatch level = nearest_level(one->plan->machine, sample.speed);
        palette->swatches[k] = fabs(level.speed - sample.speed) < step / 2 ? level : sample;
    }
}

int palette_shade(const struct palette *palette, double speed)
{
    double share = (speed - palette->slowest) / (palette->fastest - palette->slowest);
    return (int)lround(jb_clamp(share, 0, 1) * (SHADE_COUNT - 1));
}

unsigned shade_colour(int shade)
{
    /* Viridis (van der Walt and Smith, CC0), less the end that a dark background would hide. */
    static const unsigned stops[] = {0x46327e, 0x365c8d, 0x277f8e, 0x1fa187,
                                     0x4ac16d, 0xa0da39, 0xfde725};
    const int spans = (int)JB_COUNT(stops) - 1;
    double place = (double)shade * spans / (SHADE_COUNT - 1);
    int stop = (int)jb_min(place, spans - 1);
    unsigned colour = 0;
    for (unsigned shift = 0; shift < 24; shift += 8) {
        double from = stops[stop] >> shift & 0xffU;
        double to = stops[stop + 1] >> shift & 0xffU;
        colour |= (unsigned)lround(from + (to - from) * (place - stop)) << shift;
    }
    return colour;
}
