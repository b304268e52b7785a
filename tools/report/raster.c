#include "tools/report/raster.h"

#include "solver/base/numeric.h"

#include <stdio.h>
#include <stdlib.h>

static int cores_in_row(const struct raster *raster, const struct schedule *schedule, int row)
{
    int left = schedule->cores - row * raster->cores_per_row;
    return left < raster->cores_per_row ? left : raster->cores_per_row;
}

static void add_bar(struct raster *raster, const struct schedule *schedule, const struct bar *bar,
                    double seconds)
{
    int row = bar->at.core / raster->cores_per_row;
    struct cell *cells = &raster->cells[row * raster->columns];
    double left = seconds > 0 ? bar->at.start / seconds * raster->columns : 0;
    double right = seconds > 0 ? bar->at.end / seconds * raster->columns : 0;
    int first = (int)jb_min(left, raster->columns - 1);
    int last = (int)jb_clamp(ceil(right) - 1, first, raster->columns - 1);
    for (int column = first; column <= last; column++) {
        double share = jb_max(jb_min(right, column + 1) - jb_max(left, column), 0) /
                       cores_in_row(raster, schedule, row);
        cells[column].busy += share;
        cells[column].speed += share * bar->at.speed;
        cells[column].is_critical |= bar->is_critical;
    }
    cells[first].has_instant |= right - left < 0.5;
    cells[last].has_failure |= schedule->outcomes[bar->task] == JB_OUTCOME_FAILED &&
                               bar + 1 == &schedule->bars[schedule->first_bar[bar->task + 1]];
}

int raster_make(struct raster *raster, const struct schedule *schedule, double seconds,
                int most_rows, int columns)
{
    int cores_per_row = (schedule->cores + most_rows - 1) / most_rows;
    int rows = (schedule->cores + cores_per_row - 1) / cores_per_row;
    size_t count = (size_t)rows * (size_t)columns;
    *raster = (struct raster){rows, columns, cores_per_row, calloc(count, sizeof(struct cell))};
    if (!raster->cells)
        return jb_out_of_memory();
    for (uint32_t k = 0; k < schedule->bar_count; k++)
        add_bar(raster, schedule, &schedule->bars[k], seconds);
    for (struct cell *cell = raster->cells; cell < raster->cells + count; cell++)
        cell->speed = cell->busy > 0 ? cell->speed / cell->busy : 0;
    return 0;
}

struct row_name raster_row_name(const struct raster *raster, const struct schedule *schedule,
                                int row)
{
    struct row_name name;
    int first = row * raster->cores_per_row;
    int count = cores_in_row(raster, schedule, row);
    if (count > 1)
        snprintf(name.text, sizeof name.text, "%d-%d", first, first + count - 1);
    else
        snprintf(name.text, sizeof name.text, "%d", first);
    return name;
}
