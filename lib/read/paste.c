#include "lib/read/paste.h"

#include <string.h>

#include "lib/read/decode.h"
#include "proto/kit/find.h"
#include "proto/text/text.h"
#include "proto/token/paseto.h"

/* A prompt asks after every line, so it reads little. */
enum {
    SHORTEST_TYPED_CARD = 36,         /* more than seven groups */
    LONGEST_TYPED_CARD = 42,          /* less than the first line of a sheet */
    PASTE_TAIL = 96,                  /* bytes: enough for an END line with typographic dashes */
    LONGEST_WATCHED_SHEET = 32 * 1024 /* past this, Ctrl-D ends the paste */
};

/* The last block of the text; LK_BLOCK_KINDS if there is none, or it has not ended yet. */
static lk_block last_block(lk_buf *normal, const char *text, size_t length)
{
    lk_block block = {.kind = LK_BLOCK_KINDS};
    if (lk_armor_normalise(normal, text, length, NULL) == LK_OK) {
        for (size_t at = 0; lk_armor_next(&block, normal, &at);) {
            block.kind = block.state == LK_BLOCK_NO_END ? LK_BLOCK_KINDS : block.kind;
        }
    }
    return block;
}

/* Then no sealed secret follows. The claim is not verified: it only ends a paste. */
static bool is_online_only(const lk_block *manifest)
{
    LK_AUTO(lk_buf) text = {0};
    LK_AUTO(lk_token) token = {0};
    return lk_block_reading(&text, manifest, 0) &&
           lk_token_open(&token, LK_TOKEN_MANIFEST, lk_buf_text(&text), text.length, NULL) ==
               LK_OK &&
           json_is_true(json_object_get(token.claims, "online_only"));
}

/* One with slips is whole only at the end of its line. */
static bool card_is_whole(const lk_buf *text)
{
    const bool line_ended = text->length > 0 && text->data[text->length - 1] == '\n';
    LK_AUTO(lk_found_card) found = {0};
    for (size_t at = 0; lk_card_next(&found, text, &at);) {
        const bool likely = found.labelled || (found.alone && (found.grouped || found.one_word));
        const size_t length = found.typed.length;
        const bool fits = length >= SHORTEST_TYPED_CARD && length <= LONGEST_TYPED_CARD;
        if (found.exact || (line_ended && likely && fits)) {
            return true;
        }
    }
    return false;
}

static bool sheet_is_whole(const lk_buf *text)
{
    LK_AUTO(lk_buf) normal = {0};
    LK_AUTO(lk_share_inputs) inputs = {.paper_budget = LK_PAPER_BUDGET};
    if (lk_armor_normalise(&normal, text->data, text->length, NULL) != LK_OK ||
        lk_decode_paper(&inputs, "", text, &normal, NULL) != LK_OK) {
        return false;
    }
    for (size_t i = 0; i < inputs.count; i++) {
        const lk_share_input *input = &inputs.items[i];
        const bool typing = input->mended.status != LK_OK && text->data[text->length - 1] != '\n';
        if (typing || (i + 1 == inputs.count && input->scan != NULL && input->scan->missing > 0)) {
            return false;
        }
    }
    for (size_t i = 0; i < inputs.block_count; i++) {
        const lk_public_block *each = &inputs.blocks[i];
        const lk_block block = {.text = each->text.data, .length = each->text.length};
        if (each->fault.status == LK_OK &&
            (each->kind == LK_BLOCK_SEALED || is_online_only(&block))) {
            return true;
        }
    }
    return false;
}

bool lk_paste_is_whole(const void *bytes, size_t length)
{
    if (length == 0) {
        return false;
    }
    const size_t skipped = length > PASTE_TAIL ? length - PASTE_TAIL : 0;
    LK_AUTO(lk_buf) tail = {0};
    const lk_block_kind kind =
        last_block(&tail, (const char *)bytes + skipped, length - skipped).kind;
    if (kind == LK_BLOCK_MANIFEST) {
        LK_AUTO(lk_buf) normal = {0};
        const lk_block manifest = last_block(&normal, bytes, length);
        return is_online_only(&manifest);
    }
    if (kind == LK_BLOCK_SEALED || kind == LK_BLOCK_AGE) {
        return true;
    }
    LK_AUTO(lk_buf) text = {0};
    return length <= LONGEST_WATCHED_SHEET &&
           lk_text_decode(&text, bytes, length, LK_TEXT_LOSSY, NULL) == LK_OK &&
           (strstr(lk_buf_text(&text), "END PGP MESSAGE-----") != NULL || card_is_whole(&text) ||
            sheet_is_whole(&text));
}
