/* The colours of speeds. They grow lighter with speed, so they need no colour vision. */
#ifndef JB_TOOLS_REPORT_PALETTE_H
#define JB_TOOLS_REPORT_PALETTE_H

#include "tools/report/schedule.h"

enum {
    SHADE_COUNT = 32,
    MOST_SWATCHES = 10
};

struct swatch {
    double speed;
    double mhz;
};

/* The speeds that a picture holds, and its legend. */
struct palette {
    double slowest;
    double fastest;
    bool is_sampled; /* there are too many speeds to list, so the swatches are samples */
    int swatch_count;
    struct swatch swatches[MOST_SWATCHES]; /* by rising speed */
};

/* `other` may be NULL. */
void palette_make(struct palette *palette, const struct schedule *one,
                  const struct schedule *other);

/* From 0 to SHADE_COUNT - 1. */
int palette_shade(const struct palette *palette, double speed);

/* 0xRRGGBB. */
unsigned shade_colour(int shade);

#endif
