/* The cells of a small table, as a spreadsheet saves it. */
#ifndef JB_TOOLS_IMPORT_TABLE_H
#define JB_TOOLS_IMPORT_TABLE_H

#include "tools/import/list.h"

struct row {
    size_t line;
    size_t first; /* its first cell */
    size_t width; /* up to its last cell that is not empty */
};

/* Blank rows and comments are left out, and cells are trimmed. */
struct table {
    char *text;
    LIST_OF(char *) cells;
    LIST_OF(struct row) rows;
    size_t open_quote_line; /* of a quote that is never closed, or 0 */
};

/* A `separator` of ' ' stands for any run of blanks. Free `table` after a failure too. */
int table_split(struct table *table, const char *text, char separator);
void table_free(struct table *table);

static inline const char *table_cell(const struct table *table, const struct row *row,
                                     size_t column)
{
    return column < row->width ? table->cells.items[row->first + column] : "";
}

#endif
