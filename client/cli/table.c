#include "client/cli/table.h"

#include <string.h>
#include <utf8proc.h>

#include "host/cli/output.h"

/* The columns that UTF-8 text takes on a terminal. */
static size_t text_width(const char *text)
{
    size_t width = 0;
    for (size_t at = 0, length = strlen(text); at < length;) {
        utf8proc_int32_t point = 0;
        const utf8proc_ssize_t used =
            utf8proc_iterate((const uint8_t *)text + at, (utf8proc_ssize_t)(length - at), &point);
        width += used > 0 ? (size_t)utf8proc_charwidth(point) : 1;
        at += used > 0 ? (size_t)used : 1;
    }
    return width;
}

void lk_table_cell(lk_table *table, const char *format, ...)
{
    LK_AUTO(lk_buf) raw = {0};
    va_list arguments;
    va_start(arguments, format);
    lk_buf_vprintf(&raw, format, arguments);
    va_end(arguments);
    const size_t start = table->cells.length;
    lk_add_escaped(&table->cells, lk_buf_text(&raw));
    lk_buf_add_byte(&table->cells, '\0');
    table->cells.failed |= raw.failed;
    if (!table->cells.failed) {
        const size_t width = text_width(lk_buf_text(&table->cells) + start);
        size_t *widest = &table->widths[table->cell_count++ % table->columns];
        *widest = width > *widest ? width : *widest;
    }
}

void lk_table_flush(lk_table *table, lk_buf *out)
{
    out->failed |= table->cells.failed;
    const char *cell = lk_buf_text(&table->cells);
    size_t owed = 0; /* spaces are written only before text, so that no line ends in them */
    for (size_t i = 0; i < table->cell_count && !out->failed; i++, cell += strlen(cell) + 1) {
        const size_t column = i % table->columns;
        if (cell[0] != '\0') {
            lk_buf_printf(out, "%*s%s", (int)owed, "", cell);
            owed = 0;
        }
        owed += table->widths[column] - text_width(cell) + 2;
        if (column + 1 == table->columns) {
            lk_buf_add_byte(out, '\n');
            owed = 0;
        }
    }
    lk_buf_free(&table->cells);
    table->cell_count = 0;
}

void lk_table_finish(lk_table *table, lk_buf *out)
{
    lk_table_flush(table, out);
    *table = (lk_table){.columns = table->columns};
}
