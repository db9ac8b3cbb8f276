#include "lib/read/unwrap.h"

#include "lib/read/decode.h"
#include "proto/age/age.h"
#include "proto/text/encoding.h"

static lk_status decrypt(lk_share_inputs *inputs, const lk_unwrapping *how, const void *file,
                         size_t length, lk_error *err)
{
    if (how->identities == NULL || how->identities->count == 0) {
        return lk_inputs_add_unreadable(inputs, how->source, LK_E_DECRYPT, how->without_key, err);
    }
    LK_AUTO(lk_buf) plain = {0};
    lk_error problem;
    const lk_status opened = lk_age_decrypt(&plain, file, length, how->identities, &problem);
    if (opened == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    if (opened != LK_OK) {
        return lk_inputs_add_unreadable(inputs, how->source, opened, problem.message, err);
    }
    inputs->decrypted = true;
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, plain.data, plain.length, err));
    return lk_decode_armor(inputs, how->source, &normal, err);
}

static lk_status decrypt_armored(lk_share_inputs *inputs, const lk_unwrapping *how,
                                 const lk_block *block, lk_error *err)
{
    LK_AUTO(lk_buf) file = {0};
    const lk_status decoded =
        lk_base64_decode(&file, (const char *)block->text, block->length, LK_BASE64, err);
    if (decoded == LK_E_MEMORY) {
        return decoded;
    }
    if (decoded != LK_OK || !lk_age_is_binary(file.data, file.length)) {
        return lk_inputs_add_unreadable(
            inputs, how->source, LK_E_SHARE,
            "the AGE ENCRYPTED FILE block is cut off or damaged. " LK_ASK_AGAIN, err);
    }
    return decrypt(inputs, how, file.data, file.length, err);
}

lk_status lk_unwrap(lk_share_inputs *inputs, const lk_unwrapping *how, const void *bytes,
                    size_t length, lk_error *err)
{
    if (lk_age_is_binary(bytes, length)) {
        return decrypt(inputs, how, bytes, length, err);
    }
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_armor_normalise(&normal, bytes, length, err));
    LK_TRY(lk_decode_armor(inputs, how->source, &normal, err));
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, &normal, &at);) {
        if (block.kind == LK_BLOCK_AGE) {
            LK_TRY(decrypt_armored(inputs, how, &block, err));
        }
    }
    return lk_decode_paper(inputs, how->source, bytes, length, &normal, err);
}
