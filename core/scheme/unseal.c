/* Opens a slot, and with its data key the secret. */
#include "core/base/memory.h"
#include "core/scheme/seal_keys.h"

bool lk_box_open(uint8_t *plain, const lk_box_key *key, const uint8_t *box, size_t box_length)
{
    return sodium_memcmp(box, key->commitment, LK_COMMITMENT_BYTES) == 0 &&
           crypto_aead_xchacha20poly1305_ietf_decrypt(plain, NULL, NULL, box + LK_COMMITMENT_BYTES,
                                                      box_length - LK_COMMITMENT_BYTES, NULL, 0,
                                                      lk_box_nonce, key->key) == 0;
}

static lk_status open_secret(lk_buf *secret, const lk_sealed_deal *deal, lk_seal_keys *work,
                             lk_error *err)
{
    const size_t padded = deal->sealed_length - LK_BOX_OVERHEAD;
    LK_AUTO_FREE uint8_t *plain = lk_alloc_locked(padded, 1);
    if (plain == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_derive_secret_key(work, deal->deal);
    size_t length = 0;
    if (!lk_box_open(plain, &work->box, deal->sealed, deal->sealed_length) ||
        sodium_unpad(&length, plain, padded, padded) != 0 || length == 0) {
        return LK_FAIL(err, LK_E_SHARE, "the sealed secret does not belong to this deal");
    }
    lk_buf_add(secret, plain, length);
    return lk_buf_check(secret, err);
}

lk_status lk_unseal(lk_buf *secret, const lk_sealed_deal *deal, size_t slot,
                    const lk_square *square, const lk_part_key *keys, lk_error *err)
{
    if (deal->sealed_length <= LK_BOX_OVERHEAD) {
        return LK_FAIL(err, LK_E_SHARE, "the sealed secret is cut short");
    }
    LK_AUTO_FREE lk_seal_keys *work = lk_alloc_locked(1, sizeof *work);
    if (work == NULL) {
        return LK_NO_MEMORY(err);
    }
    crypto_generichash_state deal_hash;
    lk_hash_deal(&deal_hash, deal->deal, deal->description, square);
    lk_derive_slot_key(&work->box, &deal_hash, &deal->description->access, slot, keys);
    sodium_memzero(&deal_hash, sizeof deal_hash);
    if (!lk_box_open(work->data_key, &work->box, deal->wraps[slot].bytes, LK_WRAP_BYTES)) {
        return LK_FAIL(err, LK_E_SHARE, "the shares' square and part keys do not open this deal");
    }
    return open_secret(secret, deal, work, err);
}
