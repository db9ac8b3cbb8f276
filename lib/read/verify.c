#include "lib/read/verify.h"

#include <string.h>

#include "core/base/memory.h"
#include "proto/text/encoding.h"

static lk_status read_block(lk_verified_block *block, lk_block_kind kind, const lk_buf *text,
                            const lk_manifest *known, lk_error *err)
{
    LK_TRY(lk_buf_check(text, err));
    if (kind == LK_BLOCK_SEALED) {
        LK_TRY(lk_base64_decode(&block->sealed, lk_buf_text(text), text->length, LK_BASE64, err));
        block->digest = lk_digest_of(block->sealed.data, block->sealed.length);
        return LK_OK;
    }
    const bool is_known = known != NULL && known->token.length == text->length &&
                          memcmp(known->token.data, text->data, text->length) == 0;
    if (!is_known) {
        LK_TRY(lk_manifest_read(&block->own, lk_buf_text(text), text->length, err));
    }
    block->manifest = is_known ? known : &block->own;
    block->digest = block->manifest->digest;
    return LK_OK;
}

static lk_status verify_block(lk_verified_block *block, const lk_public_block *input,
                              const lk_manifest *known, lk_error *err)
{
    block->problem = input->fault;
    if (input->fault.status != LK_OK) {
        return LK_OK;
    }
    const lk_block found = {.text = input->text.data, .length = input->text.length};
    LK_AUTO(lk_buf) text = {0};
    lk_status status = LK_E_SHARE;
    for (size_t i = 0; status == LK_E_SHARE && lk_block_reading(&text, &found, i); i++) {
        status = read_block(block, input->kind, &text, known, &block->problem);
    }
    block->problem.status = status;
    return status == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OK;
}

const lk_verified_block *lk_verified_find(const lk_verified *verified, lk_block_kind kind,
                                          const lk_digest *digest)
{
    for (size_t i = 0; i < verified->block_count; i++) {
        const lk_verified_block *block = verified->blocks[i];
        if (block->problem.status == LK_OK && lk_digest_equal(&block->digest, digest) &&
            (block->manifest != NULL) == (kind == LK_BLOCK_MANIFEST)) {
            return block;
        }
    }
    return NULL;
}

static lk_status read_share(lk_verified_share *share, const lk_verified *verified,
                            const lk_buf *text, const lk_manifest *known, lk_error *err)
{
    LK_AUTO(lk_token) token = {0};
    lk_digest digest;
    LK_TRY(lk_buf_check(text, err));
    LK_TRY(lk_token_open(&token, LK_TOKEN_SHARE, lk_buf_text(text), text->length, err));
    LK_TRY(lk_share_manifest_digest(&digest, &token, err));
    const lk_manifest *manifest = known;
    if (known == NULL || !lk_digest_equal(&known->digest, &digest)) {
        const lk_verified_block *block = lk_verified_find(verified, LK_BLOCK_MANIFEST, &digest);
        if (block == NULL) {
            return LK_FAIL(err, LK_E_NOT_FOUND, "it does not match the file's manifest");
        }
        manifest = block->manifest;
    }
    LK_TRY(lk_share_read(&share->share, &token, text, manifest, err));
    share->manifest = manifest;
    return LK_OK;
}

static lk_status verify_share(lk_verified_share *share, const lk_verified *verified,
                              lk_share_input *input, const lk_manifest *known, lk_error *err)
{
    share->problem = input->unreadable;
    if (input->unreadable.status != LK_OK) {
        return LK_OK;
    }
    const lk_block found = {.text = input->token.data, .length = input->token.length};
    LK_AUTO(lk_buf) text = {0};
    lk_status status = LK_E_SHARE;
    for (size_t i = 0; status == LK_E_SHARE && lk_block_reading(&text, &found, i); i++) {
        status = read_share(share, verified, &text, known, &share->problem);
    }
    share->problem.status = status;
    if (status == LK_OK) {
        lk_buf_free(&input->token);
        return LK_OK;
    }
    /* A later release's manifest cannot be read, and that is why its share has none. */
    const lk_verified_block *manifest = lk_verified_block_of(verified, input, LK_BLOCK_MANIFEST);
    if (manifest != NULL && manifest->problem.status == LK_E_VERSION) {
        share->problem = manifest->problem;
    }
    return status == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OK;
}

const lk_verified_block *lk_verified_block_of(const lk_verified *verified,
                                              const lk_share_input *input, lk_block_kind kind)
{
    const bool whole = input->blocks[kind].present && input->blocks[kind].state == LK_BLOCK_WHOLE;
    return whole && kind != LK_BLOCK_SHARE ? verified->blocks[input->blocks[kind].index] : NULL;
}

lk_status lk_verify(lk_verified *verified, lk_share_inputs *inputs, const lk_manifest *known,
                    lk_error *err)
{
    LK_TRY(LK_GROW(verified->blocks, inputs->block_count, err));
    LK_TRY(LK_GROW(verified->shares, inputs->count, err));
    verified->count = inputs->count;
    for (size_t i = verified->block_count; i < inputs->block_count; i++) {
        LK_TRY(LK_NEW(verified->blocks[i], 1, err));
        verified->block_count++;
        LK_TRY(verify_block(verified->blocks[i], &inputs->blocks[i], known, err));
    }
    for (size_t i = 0; i < inputs->count; i++) {
        if (verified->shares[i].manifest == NULL) {
            LK_TRY(verify_share(&verified->shares[i], verified, &inputs->items[i], known, err));
        }
    }
    return LK_OK;
}

void lk_verified_free(lk_verified *verified)
{
    for (size_t i = 0; i < verified->block_count; i++) {
        lk_manifest_free(&verified->blocks[i]->own);
        lk_buf_free(&verified->blocks[i]->sealed);
        lk_free(verified->blocks[i]);
    }
    for (size_t i = 0; i < verified->count; i++) {
        lk_share_free(&verified->shares[i].share);
    }
    lk_free(verified->blocks);
    lk_free(verified->shares);
    *verified = (lk_verified){0};
}
