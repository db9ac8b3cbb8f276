/* Part of step 1 of reading: keeps cards and kits' entries, and opens one with the other. */
#ifndef LK_LIB_READ_CARDS_H
#define LK_LIB_READ_CARDS_H

#include "lib/read/input.h"

/* How much benefit of the doubt a text gets. */
typedef enum {
    LK_TEXT_NAMED, /* somebody gave it as a share, and nothing else was found in it */
    LK_TEXT_FOUND, /* it lay in a folder, and nothing else was found in it */
    LK_TEXT_BUSY   /* it holds shares or a kit */
} lk_text_standing;

/* Adds an input for each card in a text from lk_text_decode. It is unreadable until it is opened.
 */
LK_MUST lk_status lk_cards_add(lk_share_inputs *inputs, const char *source, const lk_buf *text,
                               lk_text_standing standing, lk_error *err);

/* Keeps an LK_BLOCK_ENTRY block, unless it has come before. */
LK_MUST lk_status lk_entries_add(lk_share_inputs *inputs, const char *source, const lk_block *block,
                                 lk_error *err);

/* Tries each unopened card on the entries that it has not met. Fails only for memory. */
LK_MUST lk_status lk_cards_open(lk_share_inputs *inputs, lk_error *err);

#endif
