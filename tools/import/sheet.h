/* Finds a table of frequencies and powers in a CSV file: its separator, headings and units. */
#ifndef JB_TOOLS_IMPORT_SHEET_H
#define JB_TOOLS_IMPORT_SHEET_H

#include "tools/import/ascii.h"
#include "tools/import/heading.h"
#include "tools/import/source.h"
#include "tools/import/table.h"

#define NO_COLUMN SIZE_MAX

/* What messages call each quantity. */
extern const char *const quantity_keys[QUANTITY_OTHER];

struct sheet {
    struct source *source;
    struct table table;
    char separator;
    enum import_decimal mark;
    size_t first_row; /* of figures */
    size_t width;
    size_t columns[QUANTITY_OTHER];
    int exponents[QUANTITY_OTHER];
};

/* Fills `sheet`, which has its `source`. Free its table after a failure too. */
int sheet_find(struct sheet *sheet, const char *text);

static inline enum quantity unit_for(enum quantity quantity)
{
    return quantity == QUANTITY_IDLE_WATTS ? QUANTITY_WATTS : quantity;
}

static inline bool starts_with_number(const char *cell)
{
    return is_digit(cell[strspn(cell, "+-.,")]);
}

#endif
