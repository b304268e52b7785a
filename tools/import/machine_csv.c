#include "tools/import/machine_csv.h"

#include "formats/limits.h"
#include "solver/model/machine.h"
#include "solver/model/quantity.h"
#include "tools/import/decimal.h"
#include "tools/import/sheet.h"

#include <math.h>
#include <stdlib.h>

enum {
    NUMBER_SIZE = 64
};

static int read_text(char **text, struct source *source)
{
    LIST_OF(char) bytes = {0};
    int status = 0;
    for (int c; status == 0 && (c = source_take(source)) != EOF;)
        status = c == '\0' ? jb_fail(JB_ERROR_INVALID, "this is not text; save the table as CSV")
                 : bytes.count == JB_MAX_STRETCH
                     ? jb_fail(JB_ERROR_INVALID, "the table is longer than the limit of 1 MiB")
                     : LIST_APPEND(&bytes, (char)c);
    if (status == 0)
        status = source->status ? jb_fail(source->status, "%s", source->cause)
                                : LIST_APPEND(&bytes, '\0');
    *text = bytes.items;
    return source_check(source, source->line, status);
}

/* Parts "0.9 GHz" into the number and its unit. */
static const char *split_unit(char number[NUMBER_SIZE], const char *cell)
{
    const char *unit = cell;
    while (*unit && heading_of_unit(unit).quantity == QUANTITY_OTHER)
        unit++;
    bool fits = unit - cell < NUMBER_SIZE;
    snprintf(number, NUMBER_SIZE, "%.*s", (int)(unit - cell), fits ? cell : "");
    return unit;
}

/* One figure such as 0,24 shows how to read 1,250 and 1.800. */
static enum import_decimal find_mark(const struct sheet *sheet)
{
    bool is_shown[IMPORT_DECIMAL_COMMA + 1] = {false};
    bool has_commas = false;
    const struct table *table = &sheet->table;
    for (size_t k = table->rows.items[sheet->first_row].first; k < table->cells.count; k++) {
        char number[NUMBER_SIZE];
        split_unit(number, table->cells.items[k]);
        is_shown[decimal_mark_of(number)] = true;
        has_commas |= starts_with_number(number) && strchr(number, ',');
    }
    if (is_shown[IMPORT_DECIMAL_POINT] != is_shown[IMPORT_DECIMAL_COMMA])
        return is_shown[IMPORT_DECIMAL_POINT] ? IMPORT_DECIMAL_POINT : IMPORT_DECIMAL_COMMA;
    return sheet->separator != ';' && !has_commas ? IMPORT_DECIMAL_POINT : IMPORT_DECIMAL_UNKNOWN;
}

/* An empty cell is NAN. */
static int read_cell(const struct sheet *sheet, const struct row *row, enum quantity quantity,
                     double *value)
{
    const char *cell = table_cell(&sheet->table, row, sheet->columns[quantity]);
    *value = NAN;
    if (!*cell)
        return quantity <= QUANTITY_WATTS
                   ? jb_fail(JB_ERROR_INVALID, "the cell for %s is empty", quantity_keys[quantity])
                   : 0;
    char number[NUMBER_SIZE];
    struct heading unit = heading_of_unit(split_unit(number, cell));
    bool has_unit = unit.quantity == unit_for(quantity);
    int exponent = has_unit ? unit.exponent : sheet->exponents[quantity];
    if (quantity == QUANTITY_SPEED && strlen(number) > 0 && number[strlen(number) - 1] == '%') {
        number[strlen(number) - 1] = '\0';
        has_unit = true;
        exponent = -2;
    }
    int status = decimal_parse(value, quantity_keys[quantity], has_unit ? number : cell,
                               sheet->mark, exponent);
    return status ? status : jb_check_quantity(quantity_keys[quantity], *value);
}

/* `figures` keeps those of the whole machine, which any one row may state. */
static int read_row(const struct sheet *sheet, const struct row *row,
                    double figures[QUANTITY_OTHER])
{
    if (row->width > sheet->width)
        return jb_fail(JB_ERROR_INVALID, "the row has %zu cells, but the table has %zu columns%s",
                       row->width, sheet->width,
                       sheet->separator == ',' ? "; put a decimal comma in quotes, or write a point"
                                               : "");
    for (enum quantity quantity = 0; quantity < QUANTITY_OTHER; quantity++) {
        double value;
        if (read_cell(sheet, row, quantity, &value))
            return JB_ERROR_INVALID;
        bool is_shared = quantity >= QUANTITY_IDLE_WATTS;
        if (is_shared && figures[quantity] > 0 && !isnan(value) && value != figures[quantity])
            return jb_fail(JB_ERROR_INVALID, "%s is of the whole machine, but differs by row",
                           quantity_keys[quantity]);
        if (!is_shared || !isnan(value))
            figures[quantity] = isnan(value) ? 0 : value;
    }
    double cores = figures[QUANTITY_CORES];
    if (cores != floor(cores) || cores > JB_MAX_CORES)
        return jb_fail(JB_ERROR_INVALID, "cores must be a whole number up to %d", JB_MAX_CORES);
    return 0;
}

static int build(jb_machine **machine, const struct sheet *sheet)
{
    LIST_OF(jb_level) levels = {0};
    double figures[QUANTITY_OTHER] = {0};
    int status = 0;
    for (size_t k = sheet->first_row; status == 0 && k < sheet->table.rows.count; k++) {
        const struct row *row = &sheet->table.rows.items[k];
        const char *first = table_cell(&sheet->table, row, 0);
        if (row->width == 1 && !starts_with_number(first)) {
            source_warn(sheet->source, row->line, "the note \"%.100s\" is ignored", first);
            continue;
        }
        status = source_check(sheet->source, row->line, read_row(sheet, row, figures));
        jb_level level = {figures[QUANTITY_MHZ], figures[QUANTITY_WATTS], figures[QUANTITY_SPEED]};
        if (status == 0)
            status = LIST_APPEND(&levels, level);
    }
    jb_machine_options options = JB_MACHINE(.cores = status ? 0 : (int)figures[QUANTITY_CORES],
                                            .idle_watts = figures[QUANTITY_IDLE_WATTS],
                                            .levels = levels.items, .level_count = levels.count);
    if (status == 0 && levels.count == 0)
        status = source_fail(sheet->source, 0, "the table has no row of figures");
    if (status == 0)
        status = source_check(sheet->source, 0, jb_machine_new(machine, &options));
    free(levels.items);
    return status;
}

int read_machine_csv(jb_machine **machine, struct source *source)
{
    struct sheet sheet = {.source = source, .mark = source->options.decimal};
    char *text;
    int status = read_text(&text, source);
    if (status == 0)
        status = sheet_find(&sheet, text);
    if (status == 0 && sheet.table.open_quote_line > 0)
        status = source_fail(source, sheet.table.open_quote_line, "a quote is never closed");
    if (status == 0 && sheet.mark == IMPORT_DECIMAL_UNKNOWN)
        sheet.mark = find_mark(&sheet);
    if (status == 0)
        status = build(machine, &sheet);
    table_free(&sheet.table);
    free(text);
    return status;
}
