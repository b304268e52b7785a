#include "tools/command/commands.h"
#include "tools/command/files.h"
#include "tools/command/terminal.h"
#include "tools/command/timeline.h"
#include "tools/report/captions.h"
#include "tools/report/dossier.h"

#include <string.h>

enum {
    MOST_INPUTS = 64
};

struct form {
    const char *name;
    const char *endings[2];
    bool shows_frontier;
    int (*write)(const struct dossier *dossier, const char *path);
};

static const struct form forms[] = {{"html", {"html", "htm"}, true, dossier_write_page},
                                    {"svg", {"svg", "svg"}, true, dossier_write_svg},
                                    {"trace", {"json", "trace"}, false, dossier_write_trace}};

/* With neither --to nor -o, `*form` stays NULL. */
static int choose_form(const struct form **form, const char *name, const char *path)
{
    if (!name && !path)
        return 0;
    const char *dot = path ? strrchr(path, '.') : NULL;
    const char *ending = dot ? dot + 1 : "";
    for (*form = forms; *form < forms + JB_COUNT(forms); ++*form)
        if (name ? strcasecmp(name, (*form)->name) == 0
                 : strcasecmp(ending, (*form)->endings[0]) == 0 ||
                       strcasecmp(ending, (*form)->endings[1]) == 0)
            return 0;
    if (name)
        return jb_fail(JB_ERROR_INVALID, "--to takes html, svg or trace, not \"%.200s\"", name);
    return jb_fail(JB_ERROR_INVALID,
                   "-o %.200s does not end in .html, .svg or .json; give --to html, svg or trace",
                   path);
}

static void print_sheet(const struct sheet *sheet)
{
    struct captions captions;
    captions_make(&captions, sheet);
    print_row(captions.kind, "%s: %s", sheet->name, captions.setting);
    for (int k = 0; k < captions.fact_count; k++)
        print_row(captions.facts[k].label, "%s (%s)", captions.facts[k].value,
                  captions.facts[k].detail);
    for (size_t k = 0; sheet_note(sheet, k); k++)
        print_row("Note", "%s", sheet_note(sheet, k));
    if (sheet->plan)
        print_timeline(&sheet->planned, "Planned (modelled)");
    if (sheet_actual(sheet))
        print_timeline(&sheet->actual, captions.actual);
}

static int write_form(struct dossier *dossier, const struct form *form, const char *path,
                      bool may_trace)
{
    if (form->shows_frontier)
        dossier_find_frontiers(dossier, may_trace);
    for (size_t k = 0; k < dossier->count; k++)
        if (dossier->sheets[k].why_no_frontier[0])
            print_message("note: ", dossier->sheets[k].why_no_frontier);
    return form->write(dossier, path);
}

static int run(const struct arguments *arguments)
{
    const struct form *form = NULL;
    struct destination destination;
    struct dossier dossier = {0};
    int status =
        choose_form(&form, option_value(arguments, "to"), option_value(arguments, "output"));
    if (status == 0)
        status = destination_read(&destination, arguments);
    if (status == 0)
        status = dossier_load(&dossier, arguments->operands, (size_t)arguments->operand_count,
                              log_to_terminal);
    if (status == 0 && form)
        status = write_form(&dossier, form, destination.file ? destination.file : "-",
                            !option_value(arguments, "no-frontier"));
    for (size_t k = 0; status == 0 && !form && k < dossier.count; k++) {
        fputs(k > 0 ? "\n" : "", stdout);
        print_sheet(&dossier.sheets[k]);
    }
    dossier_free(&dossier);
    return status;
}

static const struct command_option options[] = {
    {"output", "FILE", "write a .html page, a .svg chart or a .json trace", 'o'},
    {"to", "FORM", "html, svg or trace, whatever the file's name; without -o, print it", 0},
    {"no-frontier", NULL, "do not trace a frontier that no input gives", 0},
    {0},
};

const struct command report_command = {
    .name = "report",
    .summary = "draw plans, runs and frontiers",
    .usage = "PLAN|RUN|FRONTIER... [-o page.html|chart.svg|trace.json]",
    .description = "Draws saved files as one self-contained page, as an SVG chart, or as a Chrome\n"
                   "trace for Perfetto. With neither -o nor --to, it shows them on the terminal.\n",
    .examples =
        "  joulebound report run.json -o page.html\n"
        "  joulebound report plan.json frontier.json -o chart.svg\n"
        "  joulebound plan graph.json --energy 70% --json | joulebound report - -o trace.json\n",
    .min_operands = 1,
    .max_operands = MOST_INPUTS,
    .options = options,
    .run = run,
};
