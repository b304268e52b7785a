#include "tools/import/table.h"

#include "tools/import/ascii.h"

#include <stdlib.h>

struct cursor {
    const char *from;
    char *to;
    size_t line;
    char separator;
};

static bool is_separator(const struct cursor *cursor)
{
    return *cursor->from == cursor->separator ||
           (cursor->separator == ' ' && *cursor->from == '\t');
}

/* False if the quote is never closed. */
static bool copy_quoted(struct cursor *cursor)
{
    for (cursor->from++; *cursor->from; *cursor->to++ = *cursor->from++) {
        cursor->line += *cursor->from == '\n';
        if (*cursor->from == '"' && *++cursor->from != '"')
            return true;
    }
    return false;
}

static char *copy_cell(struct table *table, struct cursor *cursor)
{
    static const char no_break_space[] = "\u00a0";
    char *cell = cursor->to;
    size_t line = cursor->line;
    cursor->from += strspn(cursor->from, cursor->separator == '\t' ? " " : " \t");
    if (*cursor->from == '"' && !copy_quoted(cursor))
        table->open_quote_line = line;
    while (*cursor->from && *cursor->from != '\n' && !is_separator(cursor))
        *cursor->to++ = *cursor->from++;
    *cursor->to = '\0';
    for (char *space = cell; (space = strstr(space, no_break_space));)
        memset(space, ' ', strlen(no_break_space));
    while (cursor->to > cell && is_space(cursor->to[-1]))
        cursor->to--;
    *cursor->to++ = '\0';
    return cell + strspn(cell, " \t\n");
}

static int add_row(struct table *table, struct cursor *cursor)
{
    struct row row = {.line = cursor->line, .first = table->cells.count};
    if (cursor->from[0] == '#' && (cursor->from[1] != cursor->separator || cursor->from[1] == ' '))
        cursor->from += strcspn(cursor->from, "\n");
    int status = 0;
    for (bool goes_on = true; status == 0 && goes_on; cursor->from += *cursor->from != '\0') {
        char *cell = copy_cell(table, cursor);
        status = LIST_APPEND(&table->cells, cell);
        if (*cell)
            row.width = table->cells.count - row.first;
        goes_on = is_separator(cursor);
    }
    cursor->line++;
    return status == 0 && row.width > 0 ? LIST_APPEND(&table->rows, row) : status;
}

int table_split(struct table *table, const char *text, char separator)
{
    *table = (struct table){.text = malloc(strlen(text) + 2)};
    struct cursor cursor = {text, table->text, 1, separator};
    int status = table->text ? 0 : jb_out_of_memory();
    while (status == 0 && *cursor.from)
        status = add_row(table, &cursor);
    return status;
}

void table_free(struct table *table)
{
    free(table->text);
    free(table->cells.items);
    free(table->rows.items);
    *table = (struct table){0};
}
