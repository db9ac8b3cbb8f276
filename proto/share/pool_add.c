/* From a file's bytes to arrivals. */
#include <string.h>

#include "core/base/memory.h"
#include "proto/age/age.h"
#include "proto/share/pool_state.h"
#include "proto/text/encoding.h"
#include "proto/text/text.h"

lk_status lk_pool_arrive(lk_pool *pool, const char *source, lk_error *err)
{
    if (pool->arrival_count == LK_MAX_POOL_SHARES) {
        return LK_FAIL(err, LK_E_LIMIT, "%s: with it, more than %d shares were given",
                       lk_text_brief(source).text, LK_MAX_POOL_SHARES);
    }
    lk_arrival *arrival = lk_alloc(1, sizeof *arrival);
    char *name = lk_strdup(lk_text_brief(source).text);
    if (arrival == NULL || name == NULL) {
        lk_free(arrival);
        lk_free(name);
        return LK_NO_MEMORY(err);
    }
    arrival->source = name;
    *(pool->last == NULL ? &pool->arrivals : &pool->last->next) = arrival;
    pool->last = arrival;
    pool->arrival_count++;
    return LK_OK;
}

lk_status lk_pool_add_unreadable(lk_pool *pool, const char *source, lk_status why,
                                 const char *message, lk_error *err)
{
    const lk_status status = lk_pool_arrive(pool, source, err);
    if (status == LK_OK) {
        pool->last->unreadable = true;
        lk_error_set(&pool->last->problem, why, "%s", message);
    }
    return status;
}

static lk_status decode_copy(lk_copy *copy, const lk_pool *pool, const lk_buf *text)
{
    if (copy->kind == LK_BLOCK_SEALED) {
        const lk_status status = lk_base64_decode(&copy->sealed, lk_buf_text(text), text->length,
                                                  LK_BASE64, &copy->problem);
        copy->digest = lk_digest_of(copy->sealed.data, copy->sealed.length);
        return status;
    }
    const lk_manifest *known = pool->options.manifest;
    copy->manifest = known != NULL && lk_digest_equal(&copy->seen, &known->digest) ? known : NULL;
    lk_status status = LK_OK;
    if (copy->manifest == NULL) {
        status = lk_manifest_read(&copy->own, lk_buf_text(text), text->length, &copy->problem);
        copy->manifest = &copy->own;
    }
    copy->digest = copy->manifest->digest;
    return status;
}

lk_copy *lk_pool_new_copy(lk_pool *pool, lk_block_kind kind)
{
    lk_copy *copy = lk_alloc(1, sizeof *copy);
    if (copy != NULL) {
        copy->next = pool->copies;
        copy->kind = kind;
        pool->copies = copy;
    }
    return copy;
}

static lk_status find_copy(const lk_copy **found, lk_pool *pool, const lk_block *block,
                           lk_error *err)
{
    const lk_digest seen = lk_digest_of(block->text, block->length);
    for (*found = pool->copies; *found != NULL; *found = (*found)->next) {
        if ((*found)->kind == block->kind && lk_digest_equal(&(*found)->seen, &seen)) {
            return LK_OK;
        }
    }
    lk_copy *copy = lk_pool_new_copy(pool, block->kind);
    if (copy == NULL) {
        return LK_NO_MEMORY(err);
    }
    copy->seen = seen;
    *found = copy;
    lk_buf text = {0};
    lk_status status = LK_E_SHARE;
    for (size_t i = 0; status == LK_E_SHARE && lk_block_reading(&text, block, i); i++) {
        status = text.failed ? LK_E_MEMORY : decode_copy(copy, pool, &text);
    }
    lk_buf_free(&text);
    copy->problem.status = status;
    return status == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OK;
}

lk_status lk_arrival_add_block(lk_arrival *arrival, lk_pool *pool, const lk_block *block,
                               lk_error *err)
{
    arrival->blocks[block->kind].present = true;
    arrival->blocks[block->kind].state = block->state;
    if (block->state != LK_BLOCK_WHOLE) {
        return LK_OK;
    }
    if (block->kind != LK_BLOCK_SHARE) {
        return find_copy(&arrival->blocks[block->kind].copy, pool, block, err);
    }
    lk_buf_add(&arrival->text, block->text, block->length);
    return lk_buf_check(&arrival->text, err);
}

/* A block starts another share unless it follows the blocks before it in a file's order. */
static lk_status add_blocks(lk_pool *pool, const char *source, const lk_buf *squeezed,
                            lk_error *err)
{
    lk_block_kind previous = LK_BLOCK_KINDS;
    lk_status status = LK_OK;
    lk_block block;
    for (size_t at = 0; status == LK_OK && lk_armor_next(&block, squeezed, &at);) {
        if (block.kind <= LK_BLOCK_SEALED) {
            status = block.kind <= previous ? lk_pool_arrive(pool, source, err) : LK_OK;
            status = status == LK_OK ? lk_arrival_add_block(pool->last, pool, &block, err) : status;
            previous = block.kind;
        }
    }
    return status;
}

static lk_status add_encrypted(lk_pool *pool, const char *source, const void *file, size_t length,
                               lk_error *err)
{
    const lk_age_identities *identities = pool->options.identities;
    if (identities == NULL || identities->count == 0) {
        return lk_pool_add_unreadable(
            pool, source, LK_E_DECRYPT,
            "it is encrypted to its holder. Pass their key with --identity "
            "FILE, or decrypt it with `age -d` first",
            err);
    }
    lk_buf plain = {0};
    lk_buf squeezed = {0};
    lk_error problem;
    lk_status status = lk_age_decrypt(&plain, file, length, identities, &problem);
    if (status == LK_OK) {
        pool->decrypted = true;
        status = lk_armor_squeeze(&squeezed, plain.data, plain.length, err);
        status = status == LK_OK ? add_blocks(pool, source, &squeezed, err) : status;
    } else {
        status = status == LK_E_MEMORY
                     ? LK_NO_MEMORY(err)
                     : lk_pool_add_unreadable(pool, source, status, problem.message, err);
    }
    lk_buf_free(&plain);
    lk_buf_free(&squeezed);
    return status;
}

static lk_status add_age_blocks(lk_pool *pool, const char *source, const lk_buf *squeezed,
                                lk_error *err)
{
    lk_status status = LK_OK;
    lk_block block;
    for (size_t at = 0; status == LK_OK && lk_armor_next(&block, squeezed, &at);) {
        if (block.kind != LK_BLOCK_AGE) {
            continue;
        }
        lk_buf file = {0};
        status = lk_base64_decode(&file, (const char *)block.text, block.length, LK_BASE64, err);
        if (status == LK_OK && lk_age_is_binary(file.data, file.length)) {
            status = add_encrypted(pool, source, file.data, file.length, err);
        } else if (status != LK_E_MEMORY) {
            status = lk_pool_add_unreadable(
                pool, source, LK_E_SHARE,
                "the AGE ENCRYPTED FILE block is cut off or damaged. " LK_ASK_AGAIN, err);
        }
        lk_buf_free(&file);
    }
    return status;
}

lk_status lk_pool_add_found(lk_pool *pool, const char *source, const void *bytes, size_t length,
                            lk_error *err)
{
    lk_arrival *before = pool->last;
    lk_status status = LK_OK;
    if (lk_age_is_binary(bytes, length)) {
        status = add_encrypted(pool, source, bytes, length, err);
    } else {
        lk_buf squeezed = {0};
        status = lk_armor_squeeze(&squeezed, bytes, length, err);
        status = status == LK_OK ? add_blocks(pool, source, &squeezed, err) : status;
        status = status == LK_OK ? add_age_blocks(pool, source, &squeezed, err) : status;
        status = status == LK_OK ? lk_pool_add_paper(pool, source, bytes, length, &squeezed, err)
                                 : status;
        lk_buf_free(&squeezed);
    }
    lk_arrival *first = before == NULL ? pool->arrivals : before->next;
    size_t number = 0;
    for (lk_arrival *each = first; first != pool->last && each != NULL; each = each->next) {
        each->number = ++number;
    }
    return status;
}

lk_status lk_pool_add(lk_pool *pool, const char *source, const void *bytes, size_t length,
                      lk_error *err)
{
    const size_t before = pool->arrival_count + pool->piece_count;
    const lk_status status = lk_pool_add_found(pool, source, bytes, length, err);
    if (status != LK_OK || pool->arrival_count + pool->piece_count > before) {
        return status;
    }
    return lk_pool_add_unreadable(
        pool, source, LK_E_SHARE,
        length == 0 ? "it is empty" : "it has no LATINKEY SHARE block, so it is not a share file",
        err);
}

lk_status lk_pool_add_token(lk_pool *pool, const char *source, const void *token, size_t length,
                            lk_error *err)
{
    const lk_status status = lk_pool_arrive(pool, source, err);
    if (status != LK_OK) {
        return status;
    }
    return lk_arrival_add_block(pool->last, pool,
                                &(lk_block){LK_BLOCK_SHARE, LK_BLOCK_WHOLE, token, length}, err);
}
