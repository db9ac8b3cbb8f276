/* Turns a word processor's long dashes back into hyphens. */
#include "proto/text/armor.h"

#include <string.h>

bool lk_block_reading(lk_buf *text, const lk_block *block, size_t number)
{
    /* Hyphens for an en dash and an em dash: as Word, a plain replacement and TeX make them. */
    static const uint8_t hyphens[][2] = {{1, 2}, {1, 1}, {2, 3}, {2, 2}, {1, 3}};
    const bool ambiguous =
        block->length > 0 && (memchr(block->text, LK_EN_DASH, block->length) != NULL ||
                              memchr(block->text, LK_EM_DASH, block->length) != NULL);
    if (number >= (ambiguous ? LK_COUNT(hyphens) : 1)) {
        return false;
    }
    lk_buf_truncate(text, 0);
    size_t copied = 0;
    for (size_t at = 0; ambiguous && at < block->length; at++) {
        if (block->text[at] == LK_EN_DASH || block->text[at] == LK_EM_DASH) {
            lk_buf_add(text, block->text + copied, at - copied);
            lk_buf_add(text, "---", hyphens[number][block->text[at] - LK_EN_DASH]);
            copied = at + 1;
        }
    }
    if (copied < block->length) {
        lk_buf_add(text, block->text + copied, block->length - copied);
    }
    return true;
}
