/* Writes the HTML page: the files in page/, and the data that its script draws. */
#include "formats/output.h"
#include "tools/report/captions.h"
#include "tools/report/dossier.h"
#include "tools/report/escape.h"
#include "tools/report/palette.h"

#include <math.h>

/* Made by embed.sh. */
extern const unsigned char page_style[];
extern const unsigned char page_script[];

enum {
    LONGEST_TITLE = 100
};

static const char *comma(size_t index)
{
    return index > 0 ? "," : "";
}

/* Members end with a comma, so the last of an object is written by other means. */
static void write_number(FILE *out, const char *key, double value)
{
    if (isfinite(value))
        fprintf(out, "\"%s\":%.15g,", key, value);
    else
        fprintf(out, "\"%s\":null,", key);
}

static void write_text(FILE *out, const char *key, const char *text)
{
    fprintf(out, "\"%s\":", key);
    write_script_string(out, text);
    fputc(',', out);
}

static void write_schedule(FILE *out, const struct schedule *schedule, const char *title)
{
    fputc('{', out);
    write_text(out, "title", title);
    write_number(out, "seconds", schedule->seconds);
    write_number(out, "cores", schedule->cores);
    write_number(out, "idleWatts", schedule->idle_watts);
    fputs("\"outcomes\":\"", out);
    for (jb_task j = 0; j < schedule->plan->graph->task_count; j++)
        fputc('0' + (int)schedule->outcomes[j], out);
    fputs("\",\"path\":[", out);
    for (uint32_t k = 0; k < schedule->path_length; k++)
        fprintf(out, "%s%u", comma(k), schedule->path[k]);
    fputs("],\"bars\":[", out); /* in the order of BAR_COLUMNS in page/model.js */
    for (uint32_t k = 0; k < schedule->bar_count; k++) {
        const struct bar *bar = &schedule->bars[k];
        fprintf(out, "%s%u,%d,%d,%.11g,%.11g,%.4g,%.6g,%.6g\n", comma(k), bar->task, bar->at.core,
                bar->cpu, bar->at.start, bar->at.end, bar->at.speed, bar->at.mhz, bar->joules);
    }
    fputs("]}", out);
}

static void write_palette(FILE *out, const struct sheet *sheet)
{
    struct palette palette;
    palette_make(&palette, &sheet->planned, sheet_actual(sheet));
    fputs("\"palette\":{", out);
    write_number(out, "slowest", palette.slowest);
    write_number(out, "fastest", palette.fastest);
    write_number(out, "isSampled", palette.is_sampled);
    fputs("\"swatches\":[", out);
    for (int k = 0; k < palette.swatch_count; k++)
        fprintf(out, "%s[%.4g,%.6g]", comma((size_t)k), palette.swatches[k].speed,
                palette.swatches[k].mhz);
    fputs("]},", out);
}

static void write_tasks(FILE *out, const jb_graph *graph)
{
    fputs("\"names\":[", out);
    for (jb_task j = 0; j < graph->task_count; j++) {
        fputs(comma(j), out);
        write_script_string(out, JB_TASK_ID(graph, j));
    }
    fputs("],\"kinds\":[", out);
    for (jb_task j = 0; j < graph->task_count; j++) {
        fputs(comma(j), out);
        write_script_string(out, jb_graph_profile(graph, j)->kind ? jb_graph_profile(graph, j)->kind
                                                                  : "");
    }
    fputs("],", out);
}

static void write_plan(FILE *out, const struct sheet *sheet, const struct captions *captions)
{
    const jb_plan *plan = sheet->plan;
    write_number(out, "seconds", sheet_seconds(sheet));
    write_number(out, "budget", sheet_result(sheet)->budget);
    write_number(out, "deadline", sheet_result(sheet)->deadline);
    write_number(out, "joules", sheet_actual(sheet) ? sheet->run.joules : plan->energy);
    write_number(out, "plannedJoules", plan->energy);
    write_number(out, "isWholeRun", sheet_is_whole_run(sheet));
    write_text(out, "energyBasis", captions->energy_basis);
    write_palette(out, sheet);
    write_tasks(out, plan->graph);
    fputs("\"schedules\":[", out);
    write_schedule(out, &sheet->planned, "Planned (modelled)");
    if (sheet_actual(sheet)) {
        fputc(',', out);
        write_schedule(out, &sheet->actual, captions->actual);
    }
    fputs("],", out);
}

static void write_frontier(FILE *out, const jb_frontier *frontier)
{
    fputs("\"frontier\":{", out);
    write_number(out, "fullJoules", frontier->heading->full_speed_energy);
    write_number(out, "fullSeconds", frontier->heading->full_speed_makespan);
    fputs("\"points\":[", out);
    for (size_t k = 0; k < frontier->point_count; k++) {
        const jb_frontier_point *point = &frontier->points[k];
        fprintf(out, "%s{", comma(k));
        write_number(out, "bound", point->lower_bound);
        fprintf(out, "\"joules\":%.15g,\"seconds\":%.15g}", point->joules, point->seconds);
    }
    fputs("]},", out);
}

static void write_sheet(FILE *out, const struct dossier *dossier, const struct sheet *sheet)
{
    struct captions captions;
    captions_make(&captions, sheet);
    fputc('{', out);
    write_text(out, "name", sheet->name);
    write_text(out, "kind", captions.kind);
    write_text(out, "setting", captions.setting);
    write_number(out, "curve", sheet->curve ? (double)(sheet->curve - dossier->sheets) : -1);
    if (sheet->plan)
        write_plan(out, sheet, &captions);
    if (sheet->frontier)
        write_frontier(out, sheet->frontier);
    fputs("\"facts\":[", out);
    for (int k = 0; k < captions.fact_count; k++) {
        fprintf(out, "%s{", comma((size_t)k));
        write_text(out, "label", captions.facts[k].label);
        write_text(out, "value", captions.facts[k].value);
        write_text(out, "detail", captions.facts[k].detail);
        fprintf(out, "\"isBad\":%d}", captions.facts[k].is_bad);
    }
    fputs("],\"notes\":[", out);
    for (size_t k = 0; sheet_note(sheet, k); k++) {
        fputs(comma(k), out);
        write_script_string(out, sheet_note(sheet, k));
    }
    fputs("]}", out);
}

static void write_data(FILE *out, const struct dossier *dossier)
{
    fputs("{\"shades\":[", out);
    for (int shade = 0; shade < SHADE_COUNT; shade++)
        fprintf(out, "%s%u", comma((size_t)shade), shade_colour(shade));
    fputs("],\"sheets\":[", out);
    for (size_t k = 0; k < dossier->count; k++) {
        fputs(comma(k), out);
        write_sheet(out, dossier, &dossier->sheets[k]);
    }
    fputs("]}", out);
}

int dossier_write_page(const struct dossier *dossier, const char *path)
{
    struct jb_output output;
    int status = jb_output_open(&output, path);
    if (status)
        return status;
    FILE *out = output.stream;
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
          "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>",
          out);
    write_markup_text(out, dossier->sheets[0].name, LONGEST_TITLE);
    fprintf(out,
            " - Joulebound</title>\n<style>\n%s</style>\n</head>\n<body>\n"
            "<noscript>This page draws with a script. For a still picture, write an SVG."
            "</noscript>\n<script id=\"data\" type=\"application/json\">",
            page_style);
    write_data(out, dossier);
    fprintf(out, "</script>\n<script>\n%s</script>\n</body>\n</html>\n", page_script);
    return jb_output_close(&output, 0);
}
