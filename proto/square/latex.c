#include "proto/square/latex.h"

#include <ctype.h>
#include <string.h>

typedef struct {
    const char *at;
    lk_buf *rows;
    bool in_table;
    bool in_row;
    bool found;
} scanner;

/* Stands for what is no symbol, so that the row is refused and not read with a hole in it. */
static const char unknown[] = " unknown ";

/* Whether a list such as " one two " holds the name. */
static bool is_among(const char *names, const char *name, size_t length)
{
    for (const char *at = names; at[1] != '\0'; at = strchr(at + 1, ' ')) {
        if (strncmp(at + 1, name, length) == 0 && at[1 + length] == ' ') {
            return true;
        }
    }
    return false;
}

static void add(scanner *in, const char *text, size_t length)
{
    if (in->in_table) {
        lk_buf_add_text(in->rows, in->in_row ? "" : "[[");
        lk_buf_add(in->rows, text, length);
        in->in_row = in->found = true;
    }
}

static void end_row(scanner *in)
{
    lk_buf_add_text(in->rows, in->in_row ? "]]" : "");
    in->in_row = false;
}

/* Passes over an argument in these brackets, if one comes next. */
static void skip_argument(scanner *in, const char pair[2])
{
    const char *start = in->at + strspn(in->at, " ");
    if (*start != pair[0]) {
        return;
    }
    in->at = start + 1;
    for (size_t depth = 1; depth > 0 && *in->at != '\0'; in->at++) {
        depth += *in->at == pair[0];
        depth -= *in->at == pair[1];
        lk_buf_add_text(in->rows, *in->at == '\n' ? "\n" : "");
    }
}

static void begin_or_end(scanner *in, bool begins)
{
    static const char with_columns[] = " array tabular longtable NiceArray NiceTabular ";
    static const char matrices[] = " matrix pmatrix bmatrix Bmatrix vmatrix Vmatrix smallmatrix "
                                   "psmallmatrix bsmallmatrix NiceMatrix pNiceMatrix bNiceMatrix ";
    const char *name = in->at + strspn(in->at, " {");
    const size_t length = strcspn(name, "*}");
    const bool has_columns = is_among(with_columns, name, length);
    skip_argument(in, "{}");
    if (has_columns || is_among(matrices, name, length)) {
        end_row(in);
        in->in_table = begins;
    }
    if (begins) {
        skip_argument(in, "[]");
    }
    if (begins && has_columns) {
        skip_argument(in, "{}");
    }
}

static void read_command(scanner *in)
{
    static const char layout[] = " hline hdashline toprule midrule bottomrule bf it rm sf tt "
                                 "bfseries quad qquad , ; : ! ( ) ";
    static const char hiding[] = " cline cmidrule color textcolor cellcolor rowcolor colorbox "
                                 "phantom hphantom vphantom hspace ";
    const char *name = in->at;
    size_t length = 0;
    while (isalpha((unsigned char)name[length])) {
        length++;
    }
    length += length == 0 && isgraph((unsigned char)*name);
    in->at += length;
    if (is_among(" begin end ", name, length)) {
        begin_or_end(in, *name == 'b');
    } else if (is_among(" \\ cr tabularnewline ", name, length)) {
        end_row(in);
        skip_argument(in, "[]");
    } else if (is_among(" cdot bullet ast star square _ ", name, length)) {
        add(in, ".", 1);
    } else if (is_among(hiding, name, length)) {
        skip_argument(in, "[]");
        skip_argument(in, "{}");
    } else if (length > 0 && *in->at != '{' && !is_among(layout, name, length)) {
        /* With an argument, as in \mathbf{1}, a command only dresses the symbol. */
        add(in, unknown, strlen(unknown));
    }
}

lk_status lk_latex_rows(lk_buf *rows, const char *text, lk_error *err)
{
    const bool bare = !strstr(text, "\\begin") && strchr(text, '&') && strstr(text, "\\\\");
    scanner in = {.at = text, .rows = rows, .in_table = bare};
    while (*in.at != '\0') {
        const char *next = in.at++;
        if (*next == '\\') {
            read_command(&in);
        } else if (*next == '%') {
            in.at += strcspn(in.at, "\r\n");
        } else if (isspace((unsigned char)*next) || strchr("{}$~", *next) != NULL) {
            lk_buf_add_byte(rows, *next == '\n' ? '\n' : ' ');
        } else if (strchr("[],;|#", *next) != NULL) {
            add(&in, unknown, strlen(unknown));
        } else {
            add(&in, *next == '&' ? "," : next, 1);
        }
    }
    end_row(&in);
    if (in.in_table && !bare) {
        return LK_FAIL(err, LK_E_INPUT,
                       "a LaTeX table has no \\end; the square may have been cut off");
    }
    LK_TRY(lk_buf_check(rows, err));
    lk_buf_truncate(rows, in.found ? rows->length : 0);
    return LK_OK;
}
