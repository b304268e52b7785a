/* Lays out the SVG. */
#include "tools/report/svg.h"

#include "formats/output.h"
#include "tools/report/captions.h"

#include <stdlib.h>
#include <string.h>

/* Made by embed.sh. */
extern const unsigned char svg_style[];

enum {
    FACT_WIDTH = (SVG_WIDTH - 2 * SVG_MARGIN) / MOST_FACTS,
    MOST_NOTES = 10,
    NOTE_WIDTH = 135 /* in bytes */
};

static void draw_heading(struct drawing *drawing, const struct sheet *sheet,
                         const struct captions *captions)
{
    char title[320];
    snprintf(title, sizeof title, "%s: %.255s", captions->kind, sheet->name);
    svg_text(drawing, SVG_MARGIN, drawing->y, "large", title);
    svg_text(drawing, SVG_MARGIN, drawing->y + 19, "soft", captions->setting);
    for (int k = 0; k < captions->fact_count; k++) {
        const struct fact *fact = &captions->facts[k];
        double x = SVG_MARGIN + k * FACT_WIDTH;
        svg_text(drawing, x, drawing->y + 48, "soft", fact->label);
        svg_text(drawing, x, drawing->y + 69, fact->is_bad ? "large bad" : "large", fact->value);
        svg_text(drawing, x, drawing->y + 85, "soft small", fact->detail);
    }
    drawing->y += 118;
}

static void draw_note(struct drawing *drawing, const char *note)
{
    for (int line = 0; *note && line < MOST_NOTES; line++) {
        int length = (int)strnlen(note, NOTE_WIDTH);
        int space = length;
        while (note[length] && space > 0 && note[space] != ' ')
            space--;
        length = space > 0 ? space : length;
        while (length > 1 && (note[length] & 0xc0) == 0x80)
            length--;
        char text[NOTE_WIDTH + sizeof "Note: "];
        snprintf(text, sizeof text, "%s%.*s", line == 0 ? "Note: " : "", length, note);
        svg_text(drawing, SVG_MARGIN, drawing->y, "soft", text);
        drawing->y += 17;
        note += length;
    }
}

static int draw_schedules(struct drawing *drawing, const struct sheet *sheet,
                          const struct captions *captions)
{
    struct axis time = {0, sheet_seconds(sheet), SVG_LEFT, SVG_RIGHT, show_seconds};
    struct palette palette;
    palette_make(&palette, &sheet->planned, sheet_actual(sheet));
    svg_legend(drawing, &palette);
    int status = svg_timeline(drawing, &sheet->planned, "Planned (modelled)", &palette, &time);
    if (status == 0 && sheet_actual(sheet))
        status = svg_timeline(drawing, &sheet->actual, captions->actual, &palette, &time);
    svg_energy(drawing, sheet, captions->energy_basis, &time);
    return status;
}

static int draw_sheets(struct drawing *drawing, const struct dossier *dossier)
{
    int status = 0;
    for (size_t k = 0; status == 0 && k < dossier->count; k++) {
        const struct sheet *sheet = &dossier->sheets[k];
        struct captions captions;
        captions_make(&captions, sheet);
        drawing->y += 16;
        draw_heading(drawing, sheet, &captions);
        if (sheet->plan && sheet->plan->graph->task_count > 0)
            status = draw_schedules(drawing, sheet, &captions);
        if (sheet->frontier)
            svg_frontier(drawing, dossier, sheet);
        for (size_t note = 0; note < MOST_NOTES && sheet_note(sheet, note); note++)
            draw_note(drawing, sheet_note(sheet, note));
    }
    return status;
}

static int write_file(const char *path, const char *body, double height)
{
    struct jb_output output;
    int status = jb_output_open(&output, path);
    if (status)
        return status;
    fprintf(output.stream,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %.0f\" width=\"%d\" "
            "height=\"%.0f\">\n<style>\n%s</style>\n"
            "<rect class=\"paper\" width=\"100%%\" height=\"100%%\" rx=\"8\"/>\n%s</svg>\n",
            SVG_WIDTH, height, SVG_WIDTH, height, svg_style, body);
    return jb_output_close(&output, 0);
}

/* The height comes first in the file, but is known last. */
int dossier_write_svg(const struct dossier *dossier, const char *path)
{
    char *body = NULL;
    size_t size;
    struct drawing drawing = {open_memstream(&body, &size), SVG_MARGIN};
    if (!drawing.out)
        return jb_out_of_memory();
    int status = draw_sheets(&drawing, dossier);
    bool is_cut = ferror(drawing.out);
    if ((fclose(drawing.out) != 0 || is_cut) && status == 0)
        status = jb_out_of_memory();
    if (status == 0)
        status = write_file(path, body, drawing.y);
    free(body);
    return status;
}
