#include "tools/import/sheet.h"

const char *const quantity_keys[QUANTITY_OTHER] = {"mhz", "watts", "speed", "idle_watts", "cores"};

/* Takes a row that has only units, below the headings. */
static bool take_units(struct sheet *sheet, const struct row *row)
{
    bool has_units = false;
    for (size_t k = 0; k < row->width; k++)
        if (starts_with_number(table_cell(&sheet->table, row, k)))
            return false;
    for (enum quantity quantity = 0; quantity < QUANTITY_OTHER; quantity++) {
        struct heading unit = heading_of(table_cell(&sheet->table, row, sheet->columns[quantity]));
        if (unit.quantity != unit_for(quantity))
            continue;
        has_units = true;
        if (unit.exponent != 0)
            sheet->exponents[quantity] = unit.exponent;
    }
    return has_units;
}

/* A heading row has the frequency and the power in cells of their own, and figures below them. */
static bool find_columns(struct sheet *sheet, size_t index, bool has_headings)
{
    const struct table *table = &sheet->table;
    const struct row *row = &table->rows.items[index];
    size_t *columns = sheet->columns;
    for (enum quantity quantity = 0; quantity < QUANTITY_OTHER; quantity++)
        columns[quantity] = NO_COLUMN;
    memset(sheet->exponents, 0, sizeof sheet->exponents);
    sheet->first_row = index + has_headings;
    sheet->width = row->width;
    for (size_t k = 0; has_headings && k < row->width; k++) {
        struct heading heading = heading_of(table_cell(table, row, k));
        if (heading.quantity != QUANTITY_OTHER && !starts_with_number(table_cell(table, row, k))) {
            columns[heading.quantity] = k;
            sheet->exponents[heading.quantity] = heading.exponent;
        }
    }
    if (!has_headings && row->width == 2 && index == 0) {
        columns[QUANTITY_MHZ] = 0;
        columns[QUANTITY_WATTS] = 1;
    }
    if (columns[QUANTITY_MHZ] == NO_COLUMN || columns[QUANTITY_WATTS] == NO_COLUMN ||
        sheet->first_row == table->rows.count)
        return false;
    if (has_headings && sheet->first_row + 1 < table->rows.count)
        sheet->first_row += take_units(sheet, &table->rows.items[sheet->first_row]);
    row = &table->rows.items[sheet->first_row];
    return starts_with_number(table_cell(table, row, columns[QUANTITY_MHZ])) ||
           starts_with_number(table_cell(table, row, columns[QUANTITY_WATTS]));
}

static int refuse_rival_columns(const struct sheet *sheet, const struct row *row)
{
    for (size_t k = 0; k < row->width; k++) {
        const char *text = table_cell(&sheet->table, row, k);
        enum quantity quantity = heading_of(text).quantity;
        if (quantity != QUANTITY_OTHER && sheet->columns[quantity] != k)
            return source_fail(sheet->source, row->line,
                               "both \"%.100s\" and \"%.100s\" could be the %s; keep one of them",
                               text, table_cell(&sheet->table, row, sheet->columns[quantity]),
                               quantity_keys[quantity]);
    }
    return 0;
}

/* The comma comes late, since it may be the decimal mark of a table with another separator. */
int sheet_find(struct sheet *sheet, const char *text)
{
    for (int has_headings = 1; has_headings >= 0; has_headings--) {
        for (const char *separator = ";\t|, "; *separator; separator++) {
            table_free(&sheet->table);
            sheet->separator = *separator;
            int status = table_split(&sheet->table, text, *separator);
            for (size_t k = 0; status == 0 && k < sheet->table.rows.count; k++) {
                if (!find_columns(sheet, k, has_headings))
                    continue;
                if (has_headings)
                    return refuse_rival_columns(sheet, &sheet->table.rows.items[k]);
                source_warn(sheet->source, 0,
                            "with no headings, the columns are read as MHz and watts");
                return 0;
            }
            if (status)
                return status;
        }
    }
    return source_fail(sheet->source, 0,
                       "found no machine: expected JSON, or a CSV table with a column of MHz and a "
                       "column of watts, headed such as \"MHz,watts\"");
}
