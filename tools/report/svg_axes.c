#include "solver/base/numeric.h"
#include "tools/report/escape.h"
#include "tools/report/svg.h"

#include <string.h>

enum {
    LONGEST_TEXT = 150,
    MOST_TICKS = 30
};

double axis_place(const struct axis *axis, double value)
{
    double share = (value - axis->low) / (axis->high - axis->low);
    return axis->from + jb_clamp(share, 0, 1) * (axis->to - axis->from);
}

void svg_text(struct drawing *drawing, double x, double y, const char *style, const char *text)
{
    fprintf(drawing->out, "<text x=\"%.1f\" y=\"%.1f\" class=\"%s\">", x, y, style);
    write_markup_text(drawing->out, text, LONGEST_TEXT);
    fputs("</text>\n", drawing->out);
}

void svg_line(struct drawing *drawing, const char *style, double x1, double y1, double x2,
              double y2)
{
    fprintf(drawing->out, "<path class=\"%s\" d=\"M%.1f %.1fL%.1f %.1f\"/>\n", style, x1, y1, x2,
            y2);
}

double svg_key(struct drawing *drawing, double right, const char *style, const char *name)
{
    double left = right - 6.2 * (double)strlen(name);
    svg_text(drawing, left, drawing->y, "soft", name);
    svg_line(drawing, style, left - 24, drawing->y - 4, left - 6, drawing->y - 4);
    return left - 36;
}

/* Round values about `spacing` apart on the page. Returns their number. */
static int find_ticks(double ticks[MOST_TICKS], const struct axis *axis, double spacing)
{
    double rough = (axis->high - axis->low) * spacing / fabs(axis->to - axis->from);
    double unit = pow(10, floor(log10(rough)));
    double step = unit * (rough > 5 * unit ? 10 : rough > 2 * unit ? 5 : rough > unit ? 2 : 1);
    double first = ceil(axis->low / step);
    int count = 0;
    for (; count < MOST_TICKS && (first + count) * step <= axis->high + 1e-6 * step; count++)
        ticks[count] = (first + count) * step;
    return count;
}

void svg_x_axis(struct drawing *drawing, const struct axis *x, double top, double bottom)
{
    double ticks[MOST_TICKS];
    for (int k = 0, count = find_ticks(ticks, x, 70); k < count; k++) {
        double place = axis_place(x, ticks[k]);
        svg_line(drawing, "grid", place, top, place, bottom + 3);
        svg_text(drawing, place, bottom + 16, "soft middle", x->show(ticks[k]).text);
    }
}

void svg_y_axis(struct drawing *drawing, const struct axis *y, const struct axis *x)
{
    double ticks[MOST_TICKS];
    for (int k = 0, count = find_ticks(ticks, y, 22); k < count; k++) {
        double place = axis_place(y, ticks[k]);
        svg_line(drawing, "grid", x->from, place, x->to, place);
        svg_text(drawing, x->from - 8, place + 4, "soft end", y->show(ticks[k]).text);
    }
}
