/* Questions to a person. Standard input must be a terminal; the question goes to standard error. */
#ifndef LK_CLI_PROMPT_H
#define LK_CLI_PROMPT_H

#include "core/base/buffer.h"

/*
 * Hides what is typed until lk_prompt_reveal or a fatal signal, and lifts the terminal's limit on
 * the length of a line.
 */
LK_MUST lk_status lk_prompt_hide(lk_error *err);

/* First discards the rest of a paste, which would otherwise reach the shell and its history. */
void lk_prompt_reveal(void);

/*
 * While hidden: appends what is typed until `is_whole` accepts it, which it is asked at each line
 * end and each pause. Ctrl-D ends it too, and sets `*ended`. The erase and kill keys work.
 */
LK_MUST lk_status lk_prompt_read(lk_buf *text, bool (*is_whole)(const void *, size_t), size_t limit,
                                 bool *ended, lk_error *err);

/* While hidden: appends the rest of a paste, without waiting for a person. Check `text`. */
void lk_prompt_read_rest(lk_buf *text, size_t limit);

/* Asks twice for one hidden line, and appends it without its line end. */
LK_MUST lk_status lk_prompt_secret(lk_buf *secret, size_t limit, lk_error *err);

/* Asks for one visible line, and appends it without its line end. */
LK_MUST lk_status lk_prompt_line(lk_buf *answer, const char *question, lk_error *err);

#endif
