/* What db.c and the drivers below it both use. */
#include <string.h>
#include <time.h>

#include "server/storage/driver/db.h"

lk_value lk_sql_integer(int64_t integer)
{
    return (lk_value){.kind = LK_VALUE_INTEGER, .integer = integer, .text = ""};
}

lk_value lk_sql_text(const char *text)
{
    const char *value = text == NULL ? "" : text;
    return (lk_value){.kind = LK_VALUE_TEXT, .text = value, .length = strlen(value)};
}

lk_value lk_sql_blob(const void *bytes, size_t length)
{
    return (lk_value){.kind = LK_VALUE_BLOB, .text = length == 0 ? "" : bytes, .length = length};
}

const char *lk_value_text(const lk_value *value)
{
    return value->kind == LK_VALUE_TEXT ? value->text : "";
}

lk_status lk_row_integer(const lk_value *row, void *context, lk_error *err)
{
    (void)err;
    *(int64_t *)context = row[0].integer;
    return LK_OK;
}

size_t lk_query_count(const lk_query *query)
{
    size_t count = 0;
    while (count < LK_MAX_COLUMNS && query->values[count].kind != LK_VALUE_NONE) {
        count++;
    }
    return count;
}

int64_t lk_db_clock(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}
