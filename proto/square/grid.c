#include "proto/square/grid.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <utf8proc.h>

#include "core/base/buffer.h"
#include "core/base/limits.h"
#include "core/base/memory.h"

enum {
    /* Room for titles and for a spreadsheet's padding around the largest square. */
    MAX_CELLS = 4 * LK_MAX_ORDER * LK_MAX_ORDER,
    MAX_CELLS_OF_MANY = 1 << 22,
    HUGE_NUMBER = 100000,
    UNKNOWN = '@' /* stands for a character that is no symbol */
};

typedef struct {
    lk_grid *grid;
    lk_grid_style style;
    size_t line;
    lk_error *err;
} reader;

/* What stands for the character in ASCII, or 0 to drop it. */
static uint8_t plain_character(utf8proc_int32_t point)
{
    if (point == '"' || point == '\'') {
        return 0;
    }
    if (point < 0x80) {
        return (uint8_t)point;
    }
    if (point >= 0xFF01 && point <= 0xFF5E) { /* full-width forms */
        return (uint8_t)(point - 0xFF01 + '!');
    }
    switch (utf8proc_category(point)) {
    case UTF8PROC_CATEGORY_ZS:
        return ' ';
    case UTF8PROC_CATEGORY_PD:
        return '-';
    case UTF8PROC_CATEGORY_CF:
    case UTF8PROC_CATEGORY_PI:
    case UTF8PROC_CATEGORY_PF:
        return 0;
    default:
        return point == 0xB7 ? '.' : point == 0x2212 ? '-' : UNKNOWN;
    }
}

/* ASCII with LF line ends, and without comments. */
static void simplify(lk_buf *plain, const char *text)
{
    const uint8_t *at = (const uint8_t *)text;
    bool comment = false;
    for (size_t left = strlen(text); left > 0;) {
        utf8proc_int32_t point = 0;
        const utf8proc_ssize_t length = utf8proc_iterate(at, (utf8proc_ssize_t)left, &point);
        uint8_t character = length < 1 ? UNKNOWN : plain_character(point);
        at += length < 1 ? 1 : length;
        left -= length < 1 ? 1 : (size_t)length;
        if (character == '\r') {
            character = *at == '\n' ? 0 : '\n';
        }
        /* After a separator it is a cell, such as a spreadsheet's #N/A. */
        const bool opens =
            character == '#' && (plain->length == 0 || isspace(plain->data[plain->length - 1]));
        comment = opens || (comment && character != '\n');
        if (character != 0 && !comment) {
            lk_buf_add_byte(plain, character);
        }
    }
}

static int32_t cell_of(const reader *in, const char *token, size_t length)
{
    static const char *const marks[] = {".", "_", "-", "*", "?", "none", "null", "nan", "fail"};
    for (size_t i = 0; i < LK_COUNT(marks); i++) {
        if (strlen(marks[i]) == length && strncasecmp(marks[i], token, length) == 0) {
            return LK_CELL_MARK;
        }
    }
    if (in->style.letters && length == 1 && isalpha((unsigned char)*token)) {
        return LK_CELL_LETTER + (*token < 'a' ? *token - 'A' : *token - 'a' + LK_ALPHABET);
    }
    if (length > 1 && token[0] == '-' && token[1] == '1') {
        return cell_of(in, token + 1, length - 1) == 1 ? LK_CELL_MINUS_ONE : LK_CELL_WORD;
    }
    /* Tables of floats write 3 as 3.0 or 3.000e+00. */
    char number[64] = "";
    if (length >= sizeof number || !isdigit((unsigned char)token[0]) ||
        strspn(memcpy(number, token, length), "0123456789.eE+") != length) {
        return LK_CELL_WORD;
    }
    char *end = NULL;
    const double value = strtod(number, &end);
    const int32_t whole = value < HUGE_NUMBER ? (int32_t)value : HUGE_NUMBER;
    return *end == '\0' && (whole == HUGE_NUMBER || whole == value) ? whole : LK_CELL_WORD;
}

static lk_status add_cell(reader *in, int32_t cell)
{
    lk_grid *grid = in->grid;
    if (grid->cell_count == MAX_CELLS_OF_MANY) {
        return LK_FAIL(in->err, LK_E_LIMIT, "too many cells: divide the squares among more files");
    }
    if (grid->cell_count == MAX_CELLS && !in->style.many) {
        return LK_FAIL(in->err, LK_E_LIMIT, "too many cells: the order can be at most %d",
                       LK_MAX_ORDER);
    }
    LK_TRY(LK_GROW(grid->cells, grid->cell_count + 1, in->err));
    grid->cells[grid->cell_count++] = cell;
    return LK_OK;
}

/* GAP prints a row that counts up as `1 .. 5`. */
static bool is_range(const reader *in, const char *field, int32_t *from, int32_t *to)
{
    const size_t digits = strspn(field, "0123456789");
    const char *dots = field + digits + strspn(field + digits, " ");
    if (digits == 0 || strncmp(dots, "..", 2) != 0) {
        return false;
    }
    const char *last = dots + 2 + strspn(dots + 2, " ");
    const size_t last_digits = strspn(last, "0123456789");
    if (last_digits == 0 || last[last_digits + strspn(last + last_digits, " ")] != '\0') {
        return false;
    }
    *from = cell_of(in, field, digits);
    *to = cell_of(in, last, last_digits);
    return true;
}

static lk_status add_field(reader *in, const char *field)
{
    static const char spaces[] = " \t\n\f\v";
    field += strspn(field, spaces);
    if (*field == '\0') {
        return add_cell(in, LK_CELL_BLANK);
    }
    int32_t from = 0;
    int32_t to = 0;
    if (in->style.cut != LK_GRID_COMPACT && is_range(in, field, &from, &to)) {
        for (int32_t cell = from; cell <= to; cell++) {
            LK_TRY(add_cell(in, cell));
        }
        return LK_OK;
    }
    while (*field != '\0') {
        const size_t length = in->style.cut == LK_GRID_COMPACT ? 1 : strcspn(field, spaces);
        LK_TRY(add_cell(in, cell_of(in, field, length)));
        field += length + strspn(field + length, spaces);
    }
    return LK_OK;
}

/* A blank line, a table's rule or a Markdown fence. */
static bool is_decoration(const reader *in, const char *row)
{
    return row[strspn(row, in->style.cut == LK_GRID_FIELDS ? " \n\f\x1a" : " \n\f\x1a\t")] ==
               '\0' ||
           (row[strspn(row, " \t-=+|:")] == '\0' && (strstr(row, "--") || strstr(row, "=="))) ||
           strstr(row, "```") != NULL;
}

/* Whether the row starts like `Square`. */
static bool is_capitalised(const char *row)
{
    row += strspn(row, " \t");
    return isupper((unsigned char)row[0]) && islower((unsigned char)row[1]) &&
           islower((unsigned char)row[2]);
}

static lk_status add_row(reader *in, char *row)
{
    lk_grid *grid = in->grid;
    if (is_decoration(in, row)) {
        return LK_OK;
    }
    const char *separators = in->style.many ? ",;|/" : ",;|";
    if (strpbrk(row, separators) == NULL && strchr(row, '\t') && in->style.cut == LK_GRID_FIELDS) {
        separators = "\t";
        grid->sparse = true;
    }
    /* Where each letter is a cell, only its capital gives a title away. */
    reader cells = *in;
    cells.style.letters &= in->style.cut != LK_GRID_COMPACT || !is_capitalised(row);
    const size_t first = grid->cell_count;
    while (row != NULL) {
        LK_TRY(add_field(&cells, strsep(&row, separators)));
    }
    /* Alone it is the row `-1` of a compact square of order 2. */
    if (grid->cell_count == first + 1 && grid->cells[first] == LK_CELL_MINUS_ONE) {
        grid->cells[first] = LK_CELL_WORD;
    }
    LK_TRY(LK_GROW(grid->rows, grid->row_count + 1, in->err));
    grid->rows[grid->row_count++] = (lk_grid_row){in->line, first, grid->cell_count - first};
    return LK_OK;
}

static size_t occurrences(const char *text, char wanted)
{
    size_t count = 0;
    for (; *text != '\0'; text++) {
        count += *text == wanted;
    }
    return count;
}

static lk_status read_lines(reader *in, char *text)
{
    /* One line can hold a whole square: 132/213/321, or [1 2; 2 1]. */
    const char *start = text + strspn(text, " \t\n");
    const char *end = start + strcspn(start, "\n");
    const bool one_line = end[strspn(end, " \t\n")] == '\0';
    const bool matrix = *start == '[' && strchr(start, ']') != NULL &&
                        (strchr(start, ';') != NULL || (one_line && in->style.many));
    if (matrix) {
        *strchr(text, '[') = ' ';
        *strchr(text, ']') = ' ';
    }
    for (; text != NULL; in->line++) {
        char *line = strsep(&text, "\n");
        while (line != NULL) {
            LK_TRY(add_row(in, strsep(&line, (one_line || matrix) && !in->style.many ? "/;" : "")));
        }
    }
    return LK_OK;
}

/* The rows are the innermost brackets; what stands around them, such as `L :=`, is ignored. */
static lk_status read_brackets(reader *in, char *text, const char pair[2])
{
    if (occurrences(text, pair[0]) != occurrences(text, pair[1])) {
        return LK_FAIL(in->err, LK_E_INPUT,
                       "the brackets do not pair up; the square may have been cut off");
    }
    char *row = NULL;
    for (char *at = text; *at != '\0'; at++) {
        if (*at == '\n') {
            in->line++;
        } else if (*at == pair[0]) {
            row = at + 1;
        } else if (*at == pair[1] && row != NULL) {
            char hole[] = ",";
            *at = '\0';
            LK_TRY(add_row(in, row[strspn(row, " \n")] == '\0' ? hole : row));
            row = NULL;
        }
    }
    in->grid->sparse = true;
    return LK_OK;
}

/* Whether two or more of these brackets open on a cell or a bracket, and so are not a title's. */
static bool holds_rows(const reader *in, const char *text, char opening)
{
    size_t count = 0;
    for (const char *at = strchr(text, opening); at && count < 2; at = strchr(at + 1, opening)) {
        const char *next = at + 1 + strspn(at + 1, " \t\n");
        const size_t length = strcspn(next, " \t\n,;()[]{}");
        count += length == 0 || cell_of(in, next, length) != LK_CELL_WORD;
    }
    return count >= 2;
}

lk_status lk_grid_read(lk_grid *grid, const char *text, lk_grid_style style, lk_error *err)
{
    static const char *const pairs[] = {"[]", "{}", "()"};
    *grid = (lk_grid){0};
    LK_AUTO(lk_buf) plain = {0};
    simplify(&plain, text);
    lk_buf_add_byte(&plain, '\n');
    LK_TRY(lk_buf_check(&plain, err));
    reader in = {grid, style, 1, err};
    char *rows = (char *)plain.data;
    for (size_t i = 0; i < LK_COUNT(pairs); i++) {
        if (holds_rows(&in, rows, pairs[i][0])) {
            return read_brackets(&in, rows, pairs[i]);
        }
    }
    return read_lines(&in, rows);
}

int32_t lk_grid_cell(const lk_grid *grid, size_t row, size_t column)
{
    const lk_grid_row *cells = &grid->rows[row];
    return column < cells->count ? grid->cells[cells->first + column] : LK_CELL_BLANK;
}

size_t lk_grid_count(const lk_grid *grid, size_t row, int32_t cell)
{
    size_t count = 0;
    for (size_t column = 0; column < grid->rows[row].count; column++) {
        count += lk_grid_cell(grid, row, column) == cell;
    }
    return count;
}

lk_status lk_grid_check_words(const lk_grid *grid, size_t row, lk_error *err)
{
    if (lk_grid_count(grid, row, LK_CELL_WORD) > 0) {
        return LK_FAIL(err, LK_E_INPUT,
                       "line %zu has a cell that is neither a number nor . for an empty cell",
                       grid->rows[row].line);
    }
    return LK_OK;
}

void lk_grid_free(lk_grid *grid)
{
    lk_free(grid->cells);
    lk_free(grid->rows);
    *grid = (lk_grid){0};
}
