#include "tools/command/timeline.h"

#include "solver/base/numeric.h"
#include "tools/command/terminal.h"
#include "tools/report/palette.h"
#include "tools/report/raster.h"
#include "tools/report/units.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_ROWS = 16,
    MOST_COLUMNS = 200,
    STEP_COUNT = 7,
    NO_COLOUR = -1
};

struct screen {
    struct terminal terminal;
    struct palette palette;
    int colour; /* the shade in force */
    int column; /* in the legend */
};

/* The nearest of the six steps that each channel has among 256 colours. */
static unsigned cube_step(unsigned channel)
{
    return channel < 48 ? 0 : channel < 115 ? 1 : (channel - 35) / 40;
}

static void set_colour(struct screen *screen, int shade)
{
    static const int basic[] = {34, 36, 32, 33}; /* blue, cyan, green, yellow */
    if (screen->terminal.colours == 0 || shade == screen->colour)
        return;
    screen->colour = shade;
    if (shade == NO_COLOUR) {
        fputs("\033[0m", stdout);
    } else if (screen->terminal.colours < 256) {
        printf("\033[%dm", basic[shade * (int)JB_COUNT(basic) / SHADE_COUNT]);
    } else {
        unsigned rgb = shade_colour(shade);
        printf("\033[38;5;%um", 16 + 36 * cube_step(rgb >> 16) + 6 * cube_step(rgb >> 8 & 0xffU) +
                                    cube_step(rgb & 0xffU));
    }
}

/* The height, or the digit, gives the speed without any colour. */
static void print_speed(struct screen *screen, double speed)
{
    /* A full block would join the row above. */
    static const char *const blocks[STEP_COUNT] = {"\u2581", "\u2582", "\u2583", "\u2584",
                                                   "\u2585", "\u2586", "\u2587"};
    double share = speed / screen->palette.fastest;
    set_colour(screen, palette_shade(&screen->palette, speed));
    if (screen->terminal.has_blocks)
        fputs(blocks[(int)jb_clamp(share * STEP_COUNT - 0.9, 0, STEP_COUNT - 1)], stdout);
    else
        putchar(share > 0.99 ? '#' : '0' + (int)jb_clamp(round(10 * share), 1, 9));
}

static char mark_of(const struct cell *cell, int cores_per_row)
{
    if (cell->has_failure)
        return 'X';
    if (cell->busy * cores_per_row >= 0.5)
        return 0;
    return cell->has_instant ? '|' : '.';
}

/* Starts a new line if an entry of `width` would not fit. */
static void make_room(struct screen *screen, int width)
{
    bool wraps = screen->column > 0 && screen->column + 2 + width >= screen->terminal.columns;
    fputs(wraps ? "\n" : screen->column > 0 ? "  " : "", stdout);
    screen->column = width + (wraps || screen->column == 0 ? 0 : screen->column + 2);
}

static void print_key(struct screen *screen, const char *key)
{
    make_room(screen, (int)strlen(key));
    fputs(key, stdout);
}

static void print_legend(struct screen *screen, const struct raster *raster)
{
    for (int k = 0; k < screen->palette.swatch_count; k++) {
        const struct swatch *swatch = &screen->palette.swatches[k];
        struct quantity_text name = show_speed(swatch->speed, swatch->mhz);
        make_room(screen, 2 + (int)strlen(name.text));
        print_speed(screen, swatch->speed);
        set_colour(screen, NO_COLOUR);
        printf("%c%s", screen->terminal.has_blocks ? ' ' : '=', name.text);
    }
    static const char *const keys[] = {". idle", "| brief task", "X failed"};
    for (size_t key = 0; key < JB_COUNT(keys); key++) {
        bool is_used = false;
        for (int k = 0; k < raster->rows * raster->columns; k++)
            is_used |= mark_of(&raster->cells[k], raster->cores_per_row) == keys[key][0];
        if (is_used)
            print_key(screen, keys[key]);
    }
    putchar('\n');
}

static void print_axis(double seconds, int indent, int columns)
{
    struct quantity_text middle = show_seconds(seconds / 2);
    struct quantity_text end = show_seconds(seconds);
    int used = printf("%*s0", indent, "") - indent;
    if (columns >= 40)
        used += printf("%*s", (columns + (int)strlen(middle.text)) / 2 - used, middle.text);
    printf(" %*s\n", columns > used ? columns - used - 1 : 0, end.text);
}

static void print_rows(struct screen *screen, const struct schedule *schedule,
                       const struct raster *raster, int label_width)
{
    for (int row = 0; row < raster->rows; row++) {
        printf("%*s ", label_width, raster_row_name(raster, schedule, row).text);
        for (int column = 0; column < raster->columns; column++) {
            const struct cell *cell = &raster->cells[row * raster->columns + column];
            char mark = mark_of(cell, raster->cores_per_row);
            if (mark) {
                set_colour(screen, NO_COLOUR);
                putchar(mark);
            } else {
                print_speed(screen, cell->speed);
            }
        }
        set_colour(screen, NO_COLOUR);
        putchar('\n');
    }
}

void print_timeline(const struct schedule *schedule, const char *title)
{
    if (schedule->bar_count == 0)
        return;
    struct screen screen = {.terminal = describe_terminal(), .colour = NO_COLOUR};
    palette_make(&screen.palette, schedule, NULL);
    int digits = snprintf(NULL, 0, "%d", schedule->cores - 1);
    int label_width = schedule->cores > MOST_ROWS ? 2 * digits + 1 : digits;
    /* Some terminals wrap as soon as their last column is written. */
    int columns = (int)jb_clamp(screen.terminal.columns - label_width - 2, 1, MOST_COLUMNS);
    struct raster raster;
    if (raster_make(&raster, schedule, schedule->seconds, MOST_ROWS, columns) != 0)
        return;
    printf("\n%s\n", title);
    print_rows(&screen, schedule, &raster, label_width);
    print_axis(schedule->seconds, label_width + 1, columns);
    print_legend(&screen, &raster);
    free(raster.cells);
}

void print_plan_timeline(const jb_plan *plan)
{
    struct schedule schedule = {0};
    if (schedule_of_plan(&schedule, plan) == 0)
        print_timeline(&schedule, "Speed by core, as planned");
    schedule_free(&schedule);
}

void print_run_timeline(const jb_report *report)
{
    jb_dvfs dvfs = jb_report_dvfs(report);
    struct schedule schedule = {0};
    if (schedule_of_report(&schedule, report) == 0)
        print_timeline(&schedule, dvfs == JB_DVFS_SIMULATE  ? "Speed by core, as simulated"
                                  : dvfs == JB_DVFS_EMULATE ? "Speed by core, as emulated"
                                                            : "Speed by core, as run");
    schedule_free(&schedule);
}
