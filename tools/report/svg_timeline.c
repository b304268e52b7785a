#include "solver/base/numeric.h"
#include "tools/report/escape.h"
#include "tools/report/raster.h"
#include "tools/report/svg.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_BARS = 3000, /* past this, the raster is drawn */
    MOST_ROWS = 64,
    CELL_WIDTH = 2,
    LONGEST_NAME = 80
};

struct panel {
    struct drawing *drawing;
    const struct schedule *schedule;
    const struct palette *palette;
    const struct axis *time;
    struct raster raster;
    double top;
    double pitch;  /* from one row to the next */
    double height; /* of a bar */
};

void svg_legend(struct drawing *drawing, const struct palette *palette)
{
    double x = SVG_LEFT;
    if (palette->swatch_count > 0)
        svg_text(drawing, SVG_MARGIN, drawing->y, "soft", "Speed");
    for (int k = 0; k < palette->swatch_count; k++) {
        const struct swatch *swatch = &palette->swatches[k];
        fprintf(
            drawing->out,
            "<rect x=\"%.1f\" y=\"%.1f\" width=\"12\" height=\"12\" rx=\"2\" fill=\"#%06x\"/>\n", x,
            drawing->y - 10, shade_colour(palette_shade(palette, swatch->speed)));
        svg_text(drawing, x + 16, drawing->y, "soft", show_speed(swatch->speed, swatch->mhz).text);
        x += swatch->mhz > 0 ? 86 : 66;
    }
    drawing->y += 26;
}

static double row_top(const struct panel *panel, int row)
{
    return panel->top + row * panel->pitch;
}

static void draw_failure(const struct panel *panel, double x, int row)
{
    fprintf(panel->drawing->out, "<path class=\"failed\" d=\"M%.1f %.1fl10 10m0-10l-10 10\"/>\n",
            x - 5, row_top(panel, row) + panel->height / 2 - 5);
}

static void underline(const struct panel *panel, double left, double right, int row)
{
    double y = row_top(panel, row) + (panel->height + panel->pitch) / 2;
    if (panel->pitch < 12) /* thin rows leave no gap for the line */
        svg_line(panel->drawing, "rim", left, y, right, y);
    svg_line(panel->drawing, "path", left, y, right, y);
}

static void draw_bar(const struct panel *panel, const struct bar *bar)
{
    FILE *out = panel->drawing->out;
    const char *name = JB_TASK_ID(panel->schedule->plan->graph, bar->task);
    double left = axis_place(panel->time, bar->at.start);
    double width = axis_place(panel->time, bar->at.end) - left;
    double top = row_top(panel, bar->at.core);
    bool is_last = bar + 1 == &panel->schedule->bars[panel->schedule->first_bar[bar->task + 1]];
    int shade = palette_shade(panel->palette, bar->at.speed);
    if (bar_seconds(bar) == 0)
        fprintf(out, "<g><path class=\"instant\" d=\"M%.1f %.1fl4 4-4 4-4-4z\"/>", left,
                top + panel->height / 2 - 4);
    else
        fprintf(out,
                "<g><rect x=\"%.2f\" y=\"%.1f\" width=\"%.2f\" height=\"%.1f\" fill=\"#%06x\"/>",
                left, top, is_last && width > 3 ? width - 1 : jb_max(width, 0.3), panel->height,
                shade_colour(shade));
    fputs("<title>", out);
    write_markup_text(out, name, LONGEST_NAME);
    fprintf(out, ": %s to %s at %s</title>", show_seconds(bar->at.start).text,
            show_seconds(bar->at.end).text, show_speed(bar->at.speed, bar->at.mhz).text);
    if (panel->height >= 14 && width >= 7.0 * (double)strlen(name) + 8)
        svg_text(panel->drawing, left + 4, top + panel->height / 2 + 4,
                 shade < SHADE_COUNT / 2 ? "on-dark" : "on-light", name);
    fputs("</g>\n", out);
}

/* Instants come last, so that no neighbour covers them. */
static void draw_bars(const struct panel *panel)
{
    for (int instants = 0; instants < 2; instants++)
        for (uint32_t k = 0; k < panel->schedule->bar_count; k++)
            if ((bar_seconds(&panel->schedule->bars[k]) == 0) == instants)
                draw_bar(panel, &panel->schedule->bars[k]);
    for (uint32_t k = 0; k < panel->schedule->path_length; k++) {
        const jb_segment *at = &panel->schedule->bars[panel->schedule->path[k]].at;
        underline(panel, axis_place(panel->time, at->start), axis_place(panel->time, at->end),
                  at->core);
    }
}

/* Tasks that never started are outlined where they were planned. True if there are any. */
static bool draw_missing(const struct panel *panel)
{
    const struct schedule *schedule = panel->schedule;
    const jb_plan *plan = schedule->plan;
    int drawn = 0;
    for (jb_task j = 0; j < plan->graph->task_count; j++) {
        if (schedule->first_bar[j] < schedule->first_bar[j + 1])
            continue;
        for (uint32_t s = plan->first_segment[j]; s < plan->first_segment[j + 1]; s++) {
            const jb_segment *segment = &plan->segments[s];
            double left = axis_place(panel->time, segment->start);
            if (segment->core < schedule->cores && drawn++ < MOST_BARS)
                fprintf(panel->drawing->out,
                        "<path class=\"missing\" d=\"M%.1f %.1fH%.1fv%.1fH%.1fz\"/>\n", left,
                        row_top(panel, segment->core / panel->raster.cores_per_row),
                        axis_place(panel->time, segment->end), panel->height, left);
        }
    }
    return drawn > 0;
}

/* -1 for an idle cell; SHADE_COUNT is added for one that is mostly idle. */
static int look_of(const struct panel *panel, const struct cell *cell)
{
    if (cell->busy < 1e-6)
        return -1;
    return palette_shade(panel->palette, cell->speed) + (cell->busy < 0.5 ? SHADE_COUNT : 0);
}

static void draw_cells(const struct panel *panel, int look)
{
    const struct raster *raster = &panel->raster;
    FILE *out = panel->drawing->out;
    bool is_open = false;
    for (int row = 0; row < raster->rows; row++) {
        const struct cell *cells = &raster->cells[row * raster->columns];
        for (int column = 0; column < raster->columns; column++) {
            int first = column;
            while (column < raster->columns && look_of(panel, &cells[column]) == look)
                column++;
            if (column == first)
                continue;
            if (!is_open)
                fprintf(out,
                        "<path stroke=\"#%06x\" stroke-width=\"%.1f\" opacity=\"%s\" "
                        "shape-rendering=\"crispEdges\" d=\"",
                        shade_colour(look % SHADE_COUNT), panel->height,
                        look < SHADE_COUNT ? "1" : ".4");
            is_open = true;
            fprintf(out, "M%d %.1fh%d", SVG_LEFT + first * CELL_WIDTH,
                    row_top(panel, row) + panel->height / 2, (column - first) * CELL_WIDTH);
        }
    }
    if (is_open)
        fputs("\"/>\n", out);
}

static void underline_cells(const struct panel *panel, int row)
{
    const struct cell *cells = &panel->raster.cells[row * panel->raster.columns];
    for (int column = 0; column < panel->raster.columns; column++) {
        int first = column;
        while (column < panel->raster.columns && cells[column].is_critical)
            column++;
        if (column > first)
            underline(panel, SVG_LEFT + first * CELL_WIDTH, SVG_LEFT + column * CELL_WIDTH, row);
    }
}

static void draw_rows(const struct panel *panel)
{
    const struct raster *raster = &panel->raster;
    bool is_detailed = panel->schedule->bar_count <= MOST_BARS && raster->cores_per_row == 1;
    if (is_detailed)
        draw_bars(panel);
    for (int look = 0; !is_detailed && look < 2 * SHADE_COUNT; look++)
        draw_cells(panel, look);
    for (int row = 0; row < raster->rows; row++) {
        char label[40];
        snprintf(label, sizeof label, "%s%s", raster->cores_per_row == 1 ? "core " : "",
                 raster_row_name(raster, panel->schedule, row).text);
        if (row % (int)ceil(14 / panel->pitch) == 0)
            svg_text(panel->drawing, SVG_LEFT - 8, row_top(panel, row) + panel->height / 2 + 4,
                     "soft end", label);
        if (!is_detailed)
            underline_cells(panel, row);
        for (int column = 0; column < raster->columns; column++)
            if (raster->cells[row * raster->columns + column].has_failure)
                draw_failure(panel, SVG_LEFT + (column + 0.5) * CELL_WIDTH, row);
    }
}

int svg_timeline(struct drawing *drawing, const struct schedule *schedule, const char *title,
                 const struct palette *palette, const struct axis *time)
{
    struct panel panel = {drawing, schedule, palette, time, .top = drawing->y + 10};
    int status = raster_make(&panel.raster, schedule, time->high, MOST_ROWS,
                             (SVG_RIGHT - SVG_LEFT) / CELL_WIDTH);
    if (status)
        return status;
    panel.pitch = floor(jb_clamp(256.0 / panel.raster.rows, 5, 26));
    panel.height = panel.pitch - (panel.pitch < 12 ? 1 : 5);
    double bottom = row_top(&panel, panel.raster.rows);
    svg_text(drawing, SVG_MARGIN, drawing->y, "heading", title);
    double right = svg_key(drawing, SVG_RIGHT, "path", "critical path");
    svg_x_axis(drawing, time, panel.top, bottom);
    if (draw_missing(&panel))
        right = svg_key(drawing, right, "missing", "never started");
    draw_rows(&panel);
    if (schedule->deadline <= time->high) {
        double x = axis_place(time, schedule->deadline);
        svg_line(drawing, "limit", x, panel.top - 4, x, bottom);
        svg_key(drawing, right, "limit", "deadline");
    }
    drawing->y = bottom + 44;
    free(panel.raster.cells);
    return 0;
}
