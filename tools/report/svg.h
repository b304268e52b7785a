/* What the parts of the SVG share. */
#ifndef JB_TOOLS_REPORT_SVG_H
#define JB_TOOLS_REPORT_SVG_H

#include "tools/report/dossier.h"
#include "tools/report/palette.h"
#include "tools/report/units.h"

enum {
    SVG_WIDTH = 960,
    SVG_MARGIN = 24,
    SVG_LEFT = 88, /* of a plot */
    SVG_RIGHT = SVG_WIDTH - 32
};

/* Parts are drawn from the top down. */
struct drawing {
    FILE *out;
    double y;
};

/* Maps values from `low` to `high` to places from `from` to `to`. */
struct axis {
    double low;
    double high;
    double from;
    double to;
    struct quantity_text (*show)(double value);
};

double axis_place(const struct axis *axis, double value);

/* Grid lines across the other axis, each with its label. */
void svg_x_axis(struct drawing *drawing, const struct axis *x, double top, double bottom);
void svg_y_axis(struct drawing *drawing, const struct axis *y, const struct axis *x);

void svg_text(struct drawing *drawing, double x, double y, const char *style, const char *text);
void svg_line(struct drawing *drawing, const char *style, double x1, double y1, double x2,
              double y2);

/* A sample of a line and its name, ending at `right`. Returns where the next one may end. */
double svg_key(struct drawing *drawing, double right, const char *style, const char *name);

void svg_legend(struct drawing *drawing, const struct palette *palette);
int svg_timeline(struct drawing *drawing, const struct schedule *schedule, const char *title,
                 const struct palette *palette, const struct axis *time);
void svg_energy(struct drawing *drawing, const struct sheet *sheet, const char *basis,
                const struct axis *time);
void svg_frontier(struct drawing *drawing, const struct dossier *dossier,
                  const struct sheet *sheet);

#endif
