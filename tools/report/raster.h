/* A schedule summed up in a grid, for pictures whose size must not grow with it. */
#ifndef JB_TOOLS_REPORT_RASTER_H
#define JB_TOOLS_REPORT_RASTER_H

#include "tools/report/schedule.h"

struct cell {
    double busy;  /* the share of the cell's cores and time */
    double speed; /* the mean while busy */
    bool has_instant;
    bool has_failure;
    bool is_critical;
};

struct raster {
    int rows;
    int columns;
    int cores_per_row;
    struct cell *cells; /* row by row; the caller frees them */
};

/* The columns span `seconds`. Neighbouring cores share a row if there are over `most_rows`. */
int raster_make(struct raster *raster, const struct schedule *schedule, double seconds,
                int most_rows, int columns);

/* Such as "3" or "8-15". */
struct row_name {
    char text[24];
};
struct row_name raster_row_name(const struct raster *raster, const struct schedule *schedule,
                                int row);

#endif
