/* The words on a picture, which the page, the SVG and the terminal share. */
#ifndef JB_TOOLS_REPORT_CAPTIONS_H
#define JB_TOOLS_REPORT_CAPTIONS_H

#include "tools/report/sheet.h"

enum {
    MOST_FACTS = 6
};

struct fact {
    const char *label;
    char value[48];
    char detail[96];
    bool is_bad;
};

struct captions {
    const char *kind; /* "Plan", "Run" or "Frontier" */
    char setting[320];
    const char *actual;       /* the heading of a run's timeline */
    const char *energy_basis; /* how the joules of a run came to be placed in time */
    struct fact facts[MOST_FACTS];
    int fact_count;
};

void captions_make(struct captions *captions, const struct sheet *sheet);

/* From index 0; NULL past the last. */
const char *sheet_note(const struct sheet *sheet, size_t index);

#endif
