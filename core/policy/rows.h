/* Lists and tables of holders as people type or export them, a row at a time. */
#ifndef LK_POLICY_ROWS_H
#define LK_POLICY_ROWS_H

#include "core/policy/access.h"

typedef struct {
    const char *text; /* borrowed; without quotes or the blanks around it */
    size_t length;
    size_t start; /* byte offset in the whole text */
    bool quoted;
    char separator; /* what ends it: one of , ; | and tab, or 0 at the end of the row */
} lk_list_field;

typedef struct {
    size_t start; /* byte offsets, without any comment */
    size_t end;
    size_t count; /* of fields; past the limit, each that has text replaces the last */
    size_t width; /* up to the last field with text */
    size_t filled;
    lk_list_field fields[LK_MAX_HOLDERS + 1];
} lk_list_row;

/* Start from {.text, .length}. A copy reads on from the same place. */
typedef struct {
    const char *text;
    size_t length;
    size_t at;
    /* The rest is set by lk_list_take_header. */
    char separator; /* the only one that counts from then on */
    size_t columns;
    size_t name_column;
    size_t surname_column; /* SIZE_MAX unless names are spread over two columns */
} lk_list;

/* What a column's heading says that it holds. An earlier kind makes a better holder's name. */
typedef enum {
    LK_HEADING_HOLDER,
    LK_HEADING_NAME,
    LK_HEADING_FIRST_NAME,
    LK_HEADING_SURNAME,
    LK_HEADING_USER,
    LK_HEADING_MAIL,
    LK_HEADING_NONE
} lk_heading;

lk_heading lk_heading_of(const char *text, size_t length);

/* False at the end. Skips empty rows, `#` comments, a table's rules and Excel's "sep=" line. */
bool lk_list_next(lk_list *rows, lk_list_row *row);

/*
 * If `row` heads a column of names, sets `rows->columns` and the rest for the rows that follow.
 * LK_E_POLICY if two columns could equally hold them.
 */
LK_MUST lk_status lk_list_take_header(lk_list *rows, const lk_list_row *row, lk_error *err);

/* The name in a row below the header. LK_E_POLICY if it is bad, or the row does not fit. */
LK_MUST lk_status lk_list_name(lk_name *name, const lk_list *rows, const lk_list_row *row,
                               lk_error *err);

#endif
