/* A label and somebody's text beside it, for screens on which a person decides something. */
#ifndef LK_PROTO_TEXT_LABELLED_H
#define LK_PROTO_TEXT_LABELLED_H

#include "core/base/buffer.h"

enum {
    LK_LABEL_COLUMNS = 11,
    LK_USUAL_COLUMNS = 80
};

/* Appends the text escaped, without its padding, and with its colons written "\:". */
void lk_text_disarm(lk_buf *out, const char *text);

/*
 * Appends the label and the text, or nothing if the text is NULL or empty. The text cannot pass for
 * another labelled line. It is folded to fit `columns`, and each further row starts with a bar. In
 * case something narrower folds it again, it is also disarmed.
 * The lines are safe to print and to put around an armored block.
 */
void lk_labelled_write(lk_buf *out, size_t columns, const char *label, const char *text);

#endif
