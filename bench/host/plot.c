/* For each example, a bar of time and a bar of energy for each setting. */
#include "bench/host/results.h"

#include <math.h>

enum {
    MARGIN = 20,
    LABEL_WIDTH = 170,
    BAR_WIDTH = 250,
    COLUMN_WIDTH = 340,
    ROW_HEIGHT = 24,
    BAR_HEIGHT = 16,
    HEADING_HEIGHT = 50,
    PANEL_HEIGHT = (SETTING_COUNT + 2) * ROW_HEIGHT,
    WIDTH = MARGIN + LABEL_WIDTH + 2 * COLUMN_WIDTH
};

static void draw_column(FILE *stream, const struct results *results, size_t example,
                        enum figure figure)
{
    const struct cell *cells = results->cells[example];
    double largest = 0;
    for (size_t setting = 0; setting < SETTING_COUNT; setting++)
        largest = fmax(largest, spread_of(&cells[setting], figure).most);
    fprintf(stream, "<g transform='translate(%d)'>\n<text font-weight='bold'>%s</text>\n",
            LABEL_WIDTH + (int)figure * COLUMN_WIDTH, figure == SECONDS ? "Time" : "Energy");
    for (int setting = 0; setting < SETTING_COUNT; setting++) {
        if (cells[setting].count == 0)
            continue;
        struct spread spread = spread_of(&cells[setting], figure);
        double scale = BAR_WIDTH / largest;
        int baseline = (setting + 1) * ROW_HEIGHT, middle = baseline - BAR_HEIGHT / 4;
        fprintf(stream, "<rect y='%d' width='%.1f' height='%d' fill='%s'/>\n",
                middle - BAR_HEIGHT / 2, scale * spread.median, BAR_HEIGHT,
                results->has_budget[setting] ? "#5b9bd5" : "#b8bec6");
        fprintf(stream, "<path d='M%.1f %dv8m0 -4H%.1fm0 -4v8' stroke='#222' fill='none'/>\n",
                scale * spread.least, middle - 4, scale * spread.most);
        fprintf(stream, "<text x='%.1f' y='%d'>%.4g %s</text>\n", scale * spread.most + 6, baseline,
                spread.median, figure == SECONDS ? "s" : "J");
    }
    fputs("</g>\n", stream);
}

void write_plot(FILE *stream, const struct results *results)
{
    int height = HEADING_HEIGHT + (int)results->example_count * PANEL_HEIGHT;
    fprintf(stream,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
            "font-family='sans-serif' font-size='13' fill='#222'>\n"
            "<rect width='100%%' height='100%%' fill='white'/>\n"
            "<text x='%d' y='%d'>Measured by %s. Bars are medians, and lines span all the repeats. "
            "Blue is Joulebound within a budget.</text>\n",
            WIDTH, height, MARGIN, ROW_HEIGHT, results->meter);
    for (size_t example = 0; example < results->example_count; example++) {
        fprintf(stream, "<g transform='translate(%d %d)'>\n<text font-weight='bold'>%s</text>\n",
                MARGIN, HEADING_HEIGHT + BAR_HEIGHT + (int)example * PANEL_HEIGHT,
                results->examples[example]);
        for (int setting = 0; setting < SETTING_COUNT; setting++)
            fprintf(stream, "<text y='%d'>%s</text>\n", (setting + 1) * ROW_HEIGHT,
                    results->labels[setting]);
        draw_column(stream, results, example, SECONDS);
        draw_column(stream, results, example, JOULES);
        fputs("</g>\n", stream);
    }
    fputs("</svg>\n", stream);
}
