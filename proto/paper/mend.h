/* Undoes one slip in a typed line. The check proposes; the share's signature decides. */
#ifndef LK_PROTO_PAPER_MEND_H
#define LK_PROTO_PAPER_MEND_H

#include "proto/paper/line.h"

/*
 * `typed` has the `count` symbols after the line's label, up to one more than a line has. If just
 * one line lies a wrong, dropped, added or swapped symbol away, `line` becomes it.
 */
bool lk_line_mend(lk_line *line, const char *typed, size_t count);

/* The same for a slip in the label, up to line 999: finds the one that the symbols pass with. */
bool lk_line_relabel(lk_line *line);

#endif
