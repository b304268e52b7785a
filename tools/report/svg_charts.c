/* The SVG's power, energy and frontier. */
#include "solver/base/numeric.h"
#include "tools/report/svg.h"

enum {
    SAMPLES = (SVG_RIGHT - SVG_LEFT) / 2,
    CHART_HEIGHT = 84,
    FRONTIER_HEIGHT = 170,
    MOST_DOTS = 100
};

static double sample_time(const struct schedule *schedule, int sample)
{
    return schedule->seconds * sample / SAMPLES;
}

static double mean_watts(const struct schedule *schedule, int sample)
{
    double from = sample_time(schedule, sample);
    double to = sample_time(schedule, sample + 1);
    double joules = schedule_joules_by(schedule, to) - schedule_joules_by(schedule, from);
    return to > from ? joules / (to - from) : 0;
}

static double sample_joules(const struct schedule *schedule, int sample)
{
    return schedule_joules_by(schedule, sample_time(schedule, sample));
}

struct series {
    const char *title;
    double (*value)(const struct schedule *schedule, int sample);
    int count;
    struct quantity_text (*show)(double value);
    double limit; /* or NAN */
};

static void draw_series(struct drawing *drawing, const struct sheet *sheet,
                        const struct series *series, const struct axis *time)
{
    const struct schedule *schedules[] = {&sheet->planned, sheet_actual(sheet)};
    double top = drawing->y + 10;
    double highest = 0;
    for (size_t s = 0; s < 2 && schedules[s]; s++)
        for (int k = 0; k < series->count; k++)
            highest = fmax(highest, series->value(schedules[s], k));
    bool has_limit = series->limit <= 3 * highest;
    highest = has_limit ? jb_max(highest, series->limit) : highest;
    struct axis y = {0, highest > 0 ? 1.08 * highest : 1, top + CHART_HEIGHT, top, series->show};
    svg_text(drawing, SVG_MARGIN, drawing->y, "heading", series->title);
    svg_x_axis(drawing, time, top, y.from);
    svg_y_axis(drawing, &y, time);
    double right = SVG_RIGHT;
    if (has_limit) {
        double place = axis_place(&y, series->limit);
        svg_line(drawing, "limit", time->from, place, time->to, place);
        right = svg_key(drawing, right, "limit", "budget");
    }
    for (size_t s = 0; s < 2 && schedules[s]; s++) {
        const char *style = s == 1 ? "actual" : schedules[1] ? "planned dashed" : "planned";
        right = svg_key(drawing, right, style, s == 1 ? "actual" : "planned");
        fprintf(drawing->out, "<polyline class=\"%s\" points=\"", style);
        for (int k = 0; k < series->count; k++)
            fprintf(drawing->out, "%.1f,%.1f ", axis_place(time, sample_time(schedules[s], k)),
                    axis_place(&y, series->value(schedules[s], k)));
        fputs("\"/>\n", drawing->out);
    }
    drawing->y = y.from + 44;
}

void svg_energy(struct drawing *drawing, const struct sheet *sheet, const char *basis,
                const struct axis *time)
{
    char title[96];
    snprintf(title, sizeof title, "Power (%s)", basis);
    draw_series(drawing, sheet, &(struct series){title, mean_watts, SAMPLES, show_watts, NAN},
                time);
    snprintf(title, sizeof title, "Energy spent (%s)", basis);
    draw_series(drawing, sheet,
                &(struct series){title, sample_joules, SAMPLES + 1, show_joules,
                                 sheet_result(sheet)->budget},
                time);
}

struct plot {
    struct drawing *drawing;
    struct axis x;
    struct axis y;
};

static void hold(struct plot *plot, double joules, double seconds)
{
    plot->x.low = fmin(plot->x.low, joules);
    plot->x.high = fmax(plot->x.high, joules);
    plot->y.low = fmin(plot->y.low, seconds);
    plot->y.high = fmax(plot->y.high, seconds);
}

static void pad(struct axis *axis)
{
    double room = jb_max(0.06 * (axis->high - axis->low), 0.01 * axis->high);
    axis->low = jb_max(axis->low - room, 0);
    axis->high = room > 0 ? axis->high + room : 1;
}

static void draw_mark(struct plot *plot, const char *style, const char *name, double joules,
                      double seconds, double rise)
{
    double x = axis_place(&plot->x, joules);
    double y = axis_place(&plot->y, seconds);
    bool is_late = x > SVG_RIGHT - 150;
    fprintf(plot->drawing->out, "<path class=\"%s\" d=\"M%.1f %.1fl6 6-6 6-6-6z\"/>\n", style, x,
            y - 6);
    svg_text(plot->drawing, x + (is_late ? -8 : 8), y - rise, is_late ? "end" : "", name);
}

static void draw_curve(struct plot *plot, const jb_frontier *frontier, bool is_bound)
{
    FILE *out = plot->drawing->out;
    const jb_frontier_point *end = frontier->points + frontier->point_count;
    fprintf(out, "<polyline class=\"%s\" points=\"", is_bound ? "limit" : "planned");
    for (const jb_frontier_point *point = frontier->points; point < end; point++)
        if (!is_bound || isfinite(point->lower_bound))
            fprintf(out, "%.1f,%.1f ", axis_place(&plot->x, point->joules),
                    axis_place(&plot->y, is_bound ? point->lower_bound : point->seconds));
    fputs("\"/>\n", out);
    for (const jb_frontier_point *point = frontier->points;
         point < end && frontier->point_count <= MOST_DOTS; point++) {
        double x = axis_place(&plot->x, point->joules);
        double bound = axis_place(&plot->y, point->lower_bound);
        if (!is_bound)
            fprintf(out, "<circle class=\"dot\" cx=\"%.1f\" cy=\"%.1f\" r=\"2.5\"/>\n", x,
                    axis_place(&plot->y, point->seconds));
        else if (frontier->point_count == 1 && isfinite(point->lower_bound))
            svg_line(plot->drawing, "limit", x - 20, bound, x + 20, bound);
    }
}

void svg_frontier(struct drawing *drawing, const struct dossier *dossier, const struct sheet *sheet)
{
    const jb_frontier *frontier = sheet->frontier;
    const struct sheet *end = dossier->sheets + dossier->count;
    double top = drawing->y + 10;
    struct plot plot = {drawing,
                        {JB_INFINITY, 0, SVG_LEFT, SVG_RIGHT, show_joules},
                        {JB_INFINITY, 0, top + FRONTIER_HEIGHT, top, show_seconds}};
    for (size_t k = 0; k < frontier->point_count; k++) {
        hold(&plot, frontier->points[k].joules, frontier->points[k].seconds);
        hold(&plot, frontier->points[k].joules, frontier->points[k].lower_bound);
    }
    for (const struct sheet *other = dossier->sheets; other < end; other++) {
        if (other->curve == sheet)
            hold(&plot, other->plan->energy, other->plan->makespan);
        if (other->curve == sheet && sheet_is_whole_run(other))
            hold(&plot, other->run.joules, other->actual.seconds);
    }
    pad(&plot.x);
    pad(&plot.y);
    svg_text(drawing, SVG_MARGIN, drawing->y, "heading",
             "Frontier: the makespan that each budget buys (modelled)");
    svg_key(drawing, svg_key(drawing, SVG_RIGHT, "limit", "lower bound"), "planned", "plans");
    svg_x_axis(drawing, &plot.x, top, plot.y.from);
    svg_y_axis(drawing, &plot.y, &plot.x);
    draw_curve(&plot, frontier, false);
    draw_curve(&plot, frontier, true);
    for (const struct sheet *other = dossier->sheets; other < end; other++) {
        if (other->curve != sheet)
            continue;
        draw_mark(&plot, "instant", sheet_actual(other) ? "planned" : other->name,
                  other->plan->energy, other->plan->makespan, sheet_actual(other) ? -18 : 8);
        if (sheet_is_whole_run(other))
            draw_mark(&plot, "run", other->name, other->run.joules, other->actual.seconds, 8);
    }
    drawing->y = plot.y.from + 44;
}
