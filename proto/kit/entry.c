#include "proto/kit/entry.h"

#include <string.h>

#include "core/scheme/box.h"
#include "proto/text/encoding.h"

enum {
    VERSION = 1,
    HEAD_BYTES = 2 + LK_DEAL_ID_BYTES, /* the version, the kind and the deal */
    TELLING_CHARACTERS = (HEAD_BYTES + LK_COMMITMENT_BYTES + 2) / 3 * 4 /* of base64: whose it is */
};

static void wipe_key(lk_box_key *key)
{
    sodium_memzero(key, sizeof *key);
}

static void derive(lk_box_key *key, const lk_deal_id *deal, const lk_card *card)
{
    static const uint8_t label[] = "latinkey card 1";
    crypto_generichash_state hash;
    crypto_generichash_init(&hash, NULL, 0, sizeof *key);
    crypto_generichash_update(&hash, label, sizeof label - 1);
    crypto_generichash_update(&hash, (const uint8_t *)deal->text, sizeof deal->text - 1);
    crypto_generichash_update(&hash, (const uint8_t *)card->symbols, sizeof card->symbols);
    crypto_generichash_final(&hash, (uint8_t *)key, sizeof *key);
    sodium_memzero(&hash, sizeof hash);
}

void lk_kit_entry_write(lk_buf *out, const lk_manifest *manifest, const lk_name *holder,
                        lk_entry_kind kind, const lk_buf *message)
{
    LK_AUTO(lk_buf) bytes = {.failed = message->failed};
    lk_buf_add(&bytes, (const uint8_t[]){VERSION, (uint8_t)kind}, 2);
    lk_buf_add(&bytes, manifest->id, sizeof manifest->id);
    lk_buf_add(&bytes, message->data, message->length);
    const lk_digest digest = lk_digest_of(lk_buf_text(&bytes), bytes.length);
    lk_buf_add(&bytes, digest.bytes, sizeof digest.bytes);
    lk_buf_add_text(out, kind == LK_ENTRY_CARD ? "For the card of " : LK_KEY_ENTRY_START);
    lk_armor_write_prose(out, holder->text);
    lk_buf_add_text(out, ".\n");
    lk_armor_write_bytes(out, LK_BLOCK_ENTRY, &bytes);
}

void lk_kit_entry_write_card(lk_buf *out, const lk_manifest *manifest, const lk_name *holder,
                             const lk_card *card, const lk_buf *token)
{
    LK_AUTO(lk_buf) box = {0};
    LK_CLEANUP(wipe_key) lk_box_key key = {0};
    uint8_t *room = lk_buf_extend(&box, LK_BOX_OVERHEAD + token->length);
    if (room != NULL) {
        derive(&key, &manifest->deal, card);
        lk_box_close(room, &key, token->data, token->length);
    }
    lk_kit_entry_write(out, manifest, holder, LK_ENTRY_CARD, &box);
}

static bool is_intact(const lk_buf *bytes)
{
    if (bytes->length <= HEAD_BYTES + LK_DIGEST_BYTES) {
        return false;
    }
    const size_t length = bytes->length - LK_DIGEST_BYTES;
    return memcmp(lk_digest_of(bytes->data, length).bytes, bytes->data + length, LK_DIGEST_BYTES) ==
           0;
}

lk_status lk_kit_entry_read(lk_kit_entry *entry, const lk_block *block, lk_error *err)
{
    const char *text = (const char *)block->text;
    LK_AUTO(lk_buf) bytes = {0};
    lk_status decoded = lk_base64_decode(&bytes, text, block->length, LK_BASE64, NULL);
    if (decoded == LK_E_INPUT && block->length > TELLING_CHARACTERS) {
        decoded = lk_base64_decode(&bytes, text, TELLING_CHARACTERS, LK_BASE64, NULL);
    }
    if (decoded == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    const bool intact = is_intact(&bytes);
    entry->fault = intact ? LK_E_VERSION : LK_E_SHARE;
    if (bytes.length <= HEAD_BYTES || bytes.data[0] != VERSION || bytes.data[1] < LK_ENTRY_CARD ||
        bytes.data[1] > LK_ENTRY_KEY) {
        return LK_OK;
    }
    entry->fault = intact ? LK_OK : LK_E_SHARE;
    entry->kind = (lk_entry_kind)bytes.data[1];
    sodium_bin2hex(entry->deal.text, sizeof entry->deal.text, bytes.data + 2, LK_DEAL_ID_BYTES);
    lk_buf_add(&entry->message, bytes.data + HEAD_BYTES,
               bytes.length - HEAD_BYTES - (intact ? LK_DIGEST_BYTES : 0));
    return lk_buf_check(&entry->message, err);
}

lk_status lk_kit_entry_parse(lk_kit_entry *entry, const lk_deal_id *deal, const void *text,
                             size_t length, lk_error *err)
{
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, text, length, err));
    lk_block block;
    size_t at = 0;
    if (!lk_armor_next(&block, &normal, &at) || block.kind != LK_BLOCK_ENTRY ||
        lk_armor_next(&(lk_block){0}, &normal, &at)) {
        return LK_FAIL(err, LK_E_INPUT, "expected one LATINKEY KIT ENTRY block and no other");
    }
    LK_TRY(lk_kit_entry_read(entry, &block, err));
    if (entry->fault != LK_OK || strcmp(entry->deal.text, deal->text) != 0) {
        return LK_FAIL(err, LK_E_INPUT, "the kit's entry is damaged, or is not of deal %s",
                       deal->text);
    }
    return LK_OK;
}

lk_status lk_kit_entry_open(lk_buf *token, const lk_kit_entry *entry, const lk_card *card)
{
    const lk_buf *box = &entry->message;
    if (entry->kind != LK_ENTRY_CARD || box->length < LK_COMMITMENT_BYTES) {
        return LK_E_NOT_FOUND;
    }
    LK_CLEANUP(wipe_key) lk_box_key key = {0};
    derive(&key, &entry->deal, card);
    if (sodium_memcmp(box->data, key.commitment, LK_COMMITMENT_BYTES) != 0) {
        return LK_E_NOT_FOUND;
    }
    if (entry->fault != LK_OK || box->length <= LK_BOX_OVERHEAD) {
        return LK_E_SHARE;
    }
    const size_t before = token->length;
    uint8_t *room = lk_buf_extend(token, box->length - LK_BOX_OVERHEAD);
    if (room == NULL) {
        return LK_E_MEMORY;
    }
    if (!lk_box_open(room, &key, box->data, box->length)) {
        lk_buf_truncate(token, before);
        return LK_E_SHARE;
    }
    return LK_OK;
}

void lk_kit_entry_free(lk_kit_entry *entry)
{
    lk_buf_free(&entry->message);
    *entry = (lk_kit_entry){0};
}
