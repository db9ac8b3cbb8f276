#include "proto/paper/line.h"

#include <stdio.h>
#include <string.h>

enum {
    NEARBY_LINES = 3
};

lk_line_label lk_line_label_of(lk_block_kind kind, size_t number)
{
    lk_line_label label;
    snprintf(label.text, sizeof label.text, "%c%02u", LK_LINE_LETTERS[kind],
             (unsigned)(uint16_t)number);
    return label;
}

bool lk_line_passes(const lk_line_label *label, const char *symbols)
{
    return memcmp(lk_check_of(label->text, symbols, LK_LINE_SYMBOLS).text,
                  symbols + LK_LINE_SYMBOLS, LK_CHECK_SYMBOLS) == 0;
}

void lk_line_make(lk_line *line, const lk_sheet *sheet, lk_block_kind kind, size_t number)
{
    size_t before = number - 1;
    for (lk_block_kind earlier = 0; earlier < kind; earlier++) {
        before += sheet->lines[earlier];
    }
    *line = (lk_line){.kind = kind, .number = (uint16_t)number, .good = true};
    memcpy(line->symbols, sheet->symbols.data + before * LK_LINE_SYMBOLS, LK_LINE_SYMBOLS);
    memcpy(line->symbols + LK_LINE_SYMBOLS,
           lk_check_of(lk_line_label_of(kind, number).text, line->symbols, LK_LINE_SYMBOLS).text,
           LK_CHECK_SYMBOLS);
}

void lk_line_diagnose(lk_error *words, const lk_line *line)
{
    const size_t first = line->number > NEARBY_LINES ? (size_t)line->number - NEARBY_LINES : 1;
    for (size_t other = first; other <= (size_t)line->number + NEARBY_LINES; other++) {
        const lk_line_label label = lk_line_label_of(line->kind, other);
        if (lk_line_passes(&label, line->symbols)) {
            lk_error_set(words, LK_E_SHARE, "has the text of line %s", label.text);
            return;
        }
    }
    if (line->typed != LK_TYPED_SYMBOLS && line->typed < LK_TYPED_SYMBOLS + LK_LINE_SYMBOLS) {
        lk_error_set(words, LK_E_SHARE, "has %u characters after its number, not %d", line->typed,
                     LK_TYPED_SYMBOLS);
    } else {
        lk_error_set(words, LK_E_SHARE, "does not match its check");
    }
}
