/* Where one pasted share ends. */
#include "proto/share/pool_state.h"
#include "proto/text/armor.h"

enum {
    PASTE_TAIL = 96 /* bytes: enough for an END line with typographic dashes */
};

/* The last block of the text; LK_BLOCK_KINDS if there is none, or it has not ended yet. */
static lk_block last_block(lk_buf *squeezed, const char *text, size_t length)
{
    lk_block block = {.kind = LK_BLOCK_KINDS};
    if (lk_armor_squeeze(squeezed, text, length, NULL) == LK_OK) {
        for (size_t at = 0; lk_armor_next(&block, squeezed, &at);) {
            block.kind = block.state == LK_BLOCK_NO_END ? LK_BLOCK_KINDS : block.kind;
        }
    }
    return block;
}

static bool is_online_only(const char *paste, size_t length)
{
    lk_buf squeezed = {0};
    lk_buf text = {0};
    lk_token token = {0};
    const lk_block block = last_block(&squeezed, paste, length);
    const bool online_only =
        lk_block_reading(&text, &block, 0) &&
        lk_token_open(&token, LK_TOKEN_MANIFEST, lk_buf_text(&text), text.length, NULL) == LK_OK &&
        json_is_true(json_object_get(token.claims, "online_only"));
    lk_token_free(&token);
    lk_buf_free(&text);
    lk_buf_free(&squeezed);
    return online_only;
}

bool lk_paste_is_whole(const void *bytes, size_t length)
{
    /* Only the tail at first, since a prompt asks after every line. */
    const size_t skipped = length > PASTE_TAIL ? length - PASTE_TAIL : 0;
    lk_buf squeezed = {0};
    const lk_block_kind kind =
        length == 0 ? LK_BLOCK_KINDS
                    : last_block(&squeezed, (const char *)bytes + skipped, length - skipped).kind;
    lk_buf_free(&squeezed);
    return kind == LK_BLOCK_SEALED || kind == LK_BLOCK_AGE ||
           (kind == LK_BLOCK_MANIFEST && is_online_only(bytes, length)) ||
           lk_paper_paste_is_whole(bytes, length);
}
