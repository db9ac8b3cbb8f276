#include "lib/deliver.h"

#include <sodium.h>
#include <string.h>

#include "lib/deal.h"
#include "lib/pool.h"

lk_status lk_issued_share_token(lk_buf *token, const lk_issued_share *issued, lk_error *err)
{
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, issued->text.data, issued->text.length, err));
    lk_block block;
    size_t at = 0;
    if (!lk_armor_next(&block, &normal, &at) || block.kind != LK_BLOCK_SHARE) {
        return LK_FAIL(err, LK_E_INTERNAL, "%s's share is encrypted already", issued->holder.text);
    }
    lk_buf_add(token, block.text, block.length);
    return lk_buf_check(token, err);
}

lk_status lk_share_to_kit(lk_issued_share *issued, const lk_manifest *manifest,
                          const lk_deal_request *request, lk_error *err)
{
    const lk_name *holder = &issued->holder;
    LK_AUTO(lk_buf) token = {0};
    LK_TRY(lk_issued_share_token(&token, issued, err));
    lk_buf_free(&issued->text);
    if (request != NULL && lk_recipients_has(&request->recipients, holder->text)) {
        LK_AUTO(lk_buf) message = {0};
        LK_TRY(lk_recipients_encrypt(&message, token.data, token.length, &request->recipients,
                                     holder->text, err));
        lk_kit_entry_write(&issued->entry, manifest, holder, LK_ENTRY_KEY, &message);
    } else {
        LK_AUTO(lk_card) card = {0};
        lk_card_generate(&card);
        lk_kit_entry_write_card(&issued->entry, manifest, holder, &card, &token);
        lk_card_file_write(&issued->text, manifest, holder, &card);
    }
    LK_TRY(lk_buf_check(&issued->text, err));
    return lk_buf_check(&issued->entry, err);
}

/* The possession key is a hash of the whole token. */
static bool is_as_issued(const lk_share *share, const lk_issued_share *issued)
{
    lk_signer key;
    lk_share_possession_key(&key, &share->token);
    const bool same = memcmp(&key.public_key, &issued->possession, sizeof key.public_key) == 0;
    sodium_memzero(&key, sizeof key);
    return same;
}

lk_status lk_kit_check(const lk_buf *kit, const lk_issued_share *shares, size_t count,
                       lk_error *err)
{
    if (kit->length > LK_MAX_DEAL_BYTES) {
        return LK_FAIL(err, LK_E_LIMIT,
                       "the kit would pass the limit of %d MiB, and could not be read; use fewer "
                       "holders or keys, or a simpler policy or layout",
                       LK_MAX_DEAL_BYTES / (1024 * 1024));
    }
    LK_AUTO_POOL lk_pool *pool = NULL;
    LK_TRY(lk_pool_new(&pool, NULL, err));
    LK_TRY(lk_pool_add(pool, "the kit", kit->data, kit->length, err));
    for (size_t i = 0; i < count; i++) {
        const lk_buf *card = &shares[i].text;
        LK_TRY(lk_pool_add_found(pool, "a card", lk_buf_text(card), card->length, err));
    }
    if (lk_pool_judge(pool, err) == LK_E_MEMORY) {
        return LK_E_MEMORY;
    }
    const lk_verdict *verdict = lk_pool_verdict(pool);
    bool good = verdict->note_count == 0 && lk_pool_check_sealed(pool, NULL) == LK_OK;
    for (size_t i = 0, next = 0; i < count && good; i++) {
        good = shares[i].text.length == 0 ||
               (next < verdict->share_count && is_as_issued(verdict->shares[next++], &shares[i]));
    }
    return good ? LK_OK
                : LK_FAIL(err, LK_E_INTERNAL,
                          "the new cards failed their self-check, so nothing was dealt; try again");
}
