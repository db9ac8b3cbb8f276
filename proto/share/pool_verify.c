/* From an arrival to a verified share, or to words that blame the right block. */
#include "proto/share/pool_state.h"

bool lk_arrival_flaw(lk_error *flaw, const lk_arrival *arrival, lk_block_kind kind,
                     const lk_digest *digest)
{
    const char *label = lk_block_label(kind);
    const lk_block_state state = arrival->blocks[kind].state;
    const lk_copy *copy = arrival->blocks[kind].copy;
    if (!arrival->blocks[kind].present) {
        lk_error_set(flaw, LK_E_SHARE, "the %s block is missing", label);
    } else if (state != LK_BLOCK_WHOLE) {
        lk_error_set(flaw, LK_E_SHARE, "the %s block is cut off (it has no %s line)", label,
                     state == LK_BLOCK_NO_END ? "END" : "BEGIN");
    } else if (copy != NULL && copy->problem.status != LK_OK) {
        lk_error_set(flaw, LK_E_SHARE, "the %s block is damaged (%s)", label,
                     copy->problem.message);
    } else if (copy != NULL && digest != NULL && !lk_digest_equal(&copy->digest, digest)) {
        lk_error_set(flaw, LK_E_SHARE, "the %s block is altered or from another deal", label);
    } else {
        return false;
    }
    return true;
}

static const lk_manifest *manifest_named(const lk_pool *pool, const lk_digest *digest)
{
    const lk_manifest *known = pool->options.manifest;
    if (known != NULL && lk_digest_equal(&known->digest, digest)) {
        return known;
    }
    for (const lk_copy *copy = pool->copies; copy != NULL; copy = copy->next) {
        if (copy->kind == LK_BLOCK_MANIFEST && copy->problem.status == LK_OK &&
            lk_digest_equal(&copy->digest, digest)) {
            return copy->manifest;
        }
    }
    return NULL;
}

/* LK_E_NOT_FOUND if the token names a manifest that is not in the pool. */
static lk_status verify_reading(lk_arrival *arrival, const lk_pool *pool, const lk_buf *text)
{
    lk_error *problem = &arrival->problem;
    lk_token token;
    lk_digest digest;
    lk_status status =
        lk_token_open(&token, LK_TOKEN_SHARE, lk_buf_text(text), text->length, problem);
    status = status == LK_OK ? lk_share_manifest_digest(&digest, &token, problem) : status;
    if (status == LK_OK) {
        const lk_manifest *manifest = manifest_named(pool, &digest);
        status = manifest == NULL
                     ? LK_FAIL(problem, LK_E_NOT_FOUND, "it does not match the file's manifest")
                     : lk_share_read(&arrival->share, &token, text, manifest, problem);
        arrival->manifest = status == LK_OK ? manifest : NULL;
    }
    lk_token_free(&token);
    return status;
}

/* Blames the right block for a share that did not verify. */
static void explain(lk_arrival *arrival, lk_status status)
{
    lk_error *problem = &arrival->problem;
    const lk_copy *manifest = arrival->blocks[LK_BLOCK_MANIFEST].copy;
    if (manifest != NULL && manifest->problem.status == LK_E_VERSION) {
        *problem = manifest->problem;
    } else if (lk_arrival_flaw(problem, arrival, LK_BLOCK_SHARE, NULL)) {
        lk_error_set(problem, LK_E_SHARE, "%s. Copy the whole file again", problem->message);
    } else if (status == LK_E_NOT_FOUND &&
               lk_arrival_flaw(problem, arrival, LK_BLOCK_MANIFEST, NULL)) {
        lk_error_set(problem, LK_E_SHARE,
                     "%s, and no other share brings a good copy. Add another share of this deal",
                     problem->message);
    } else if (status != LK_E_VERSION) {
        lk_error_set(problem, LK_E_SHARE, "the LATINKEY SHARE block is damaged (%s). " LK_ASK_AGAIN,
                     problem->message);
    }
}

lk_status lk_arrival_verify(lk_arrival *arrival, const lk_pool *pool, lk_error *err)
{
    if (arrival->manifest != NULL || arrival->unreadable) {
        return LK_OK;
    }
    const lk_block block = {.text = arrival->text.data, .length = arrival->text.length};
    lk_buf text = {0};
    lk_status status = LK_E_SHARE;
    for (size_t i = 0; status == LK_E_SHARE && lk_block_reading(&text, &block, i); i++) {
        status = text.failed ? LK_E_MEMORY : verify_reading(arrival, pool, &text);
    }
    lk_buf_free(&text);
    if (status == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    if (status == LK_OK) {
        lk_buf_free(&arrival->text);
    } else {
        explain(arrival, status);
    }
    return LK_OK;
}
