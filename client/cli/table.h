/* Aligned columns for a terminal. Start from `lk_table table = {.columns = N}`, titles first. */
#ifndef LK_CLI_TABLE_H
#define LK_CLI_TABLE_H

#include "core/base/buffer.h"

enum {
    LK_TABLE_COLUMNS = 12
};

typedef struct {
    size_t columns;
    size_t cell_count;
    size_t widths[LK_TABLE_COLUMNS];
    lk_buf cells; /* each ends with a NUL */
} lk_table;

/* Adds the next cell, row by row, and escapes it. */
void lk_table_cell(lk_table *table, const char *format, ...) LK_PRINTF(2, 3);

/* Appends the rows so far and forgets them. Later rows get columns that are at least as wide. */
void lk_table_flush(lk_table *table, lk_buf *out);

/* Appends the table and frees it. A failed allocation shows in `out`. */
void lk_table_finish(lk_table *table, lk_buf *out);

#endif
