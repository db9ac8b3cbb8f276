#include "lib/deal.h"

#include <sodium.h>

#include "core/base/memory.h"
#include "lib/pool.h"

/* What the dealer knows while it deals, and must not keep. */
typedef struct {
    const lk_deal_request *request;
    const lk_signer *signer;
    const lk_buf *secret;
    lk_design design;
    lk_sealing sealing;
} dealing;

static lk_status choose_secret(dealing *work, lk_deal *deal, lk_error *err)
{
    const lk_deal_request *request = work->request;
    work->secret = request->generate > 0 ? &deal->generated : &request->secret;
    if (request->generate == 0) {
        if (request->secret.length > LK_MAX_SECRET) {
            return LK_FAIL(err, LK_E_LIMIT,
                           "the secret has %zu bytes and the limit is 64 KiB; `latinkey split` and "
                           "`latinkey deal` encrypt a larger file beside the shares",
                           request->secret.length);
        }
        return request->secret.length > 0
                   ? lk_buf_check(&request->secret, err)
                   : LK_FAIL(err, LK_E_INPUT, "the secret is empty or missing");
    }
    if (request->secret.length > 0 || request->file != NULL) {
        return LK_FAIL(err, LK_E_INPUT, "either give a secret or have one generated, not both");
    }
    if (request->generate < LK_MIN_GENERATED || request->generate > LK_MAX_SECRET) {
        return LK_FAIL(err, LK_E_LIMIT, "a generated key must have %d to %d bytes",
                       LK_MIN_GENERATED, LK_MAX_SECRET);
    }
    uint8_t *key = lk_buf_extend(&deal->generated, request->generate);
    if (key == NULL) {
        return LK_NO_MEMORY(err);
    }
    randombytes_buf(key, request->generate);
    return LK_OK;
}

/* The deal keeps the manifest as it reads back, so what a dealer stores is known to be valid. */
static lk_status seal_and_describe(lk_deal *deal, dealing *work, const lk_deal_id *replaces,
                                   lk_error *err)
{
    const lk_deal_request *request = work->request;
    lk_manifest draft = {
        .label = request->label, .file = request->file, .online_only = request->online_only};
    lk_manifest_start(&draft, &work->signer->public_key);
    lk_status status = lk_deal_request_design(&work->design, &draft.policy, request, err);
    if (status == LK_OK) {
        status = lk_seal(&work->sealing, &work->design, draft.id, work->secret->data,
                         work->secret->length, err);
    }
    if (status == LK_OK) {
        deal->sealed = work->sealing.sealed;
        work->sealing.sealed = (lk_buf){0};
        draft.description = work->design.description;
        draft.wraps = work->sealing.wraps;
        draft.sealed = lk_digest_of(deal->sealed.data, deal->sealed.length);
        draft.replaces = replaces != NULL ? *replaces : draft.replaces;
        status = lk_manifest_sign(&draft, work->signer, err);
    }
    if (status == LK_OK) {
        status =
            lk_manifest_read(&deal->manifest, lk_buf_text(&draft.token), draft.token.length, err);
    }
    /* The draft's other members are borrowed. */
    lk_free(draft.policy);
    lk_buf_free(&draft.token);
    return status;
}

static lk_status issue_shares(lk_deal *deal, const dealing *work, lk_error *err)
{
    const lk_access *access = &deal->manifest.description.access;
    deal->shares = lk_alloc(access->holder_count, sizeof *deal->shares);
    if (deal->shares == NULL) {
        return LK_NO_MEMORY(err);
    }
    deal->share_count = access->holder_count;
    lk_share_form form;
    lk_status status = lk_share_form_init(&form, &deal->manifest, &deal->sealed, err);
    const size_t common = form.about.length + form.blocks.length;
    size_t total = common * access->holder_count;
    for (size_t i = 0; i < deal->share_count && status == LK_OK && total <= LK_MAX_DEAL_BYTES;
         i++) {
        lk_holdings holdings;
        status = lk_holdings_deal(&holdings, &work->design, work->sealing.keys, i, err);
        if (status == LK_OK) {
            status = lk_share_issue(&deal->shares[i], &form, &access->holders[i], NULL, &holdings,
                                    work->signer, err);
            lk_holdings_free(&holdings);
        }
        total += status == LK_OK ? deal->shares[i].text.length - common : 0;
    }
    lk_share_form_free(&form);
    if (status == LK_OK && total > LK_MAX_DEAL_BYTES) {
        return LK_FAIL(err, LK_E_LIMIT,
                       "the share files would together pass the limit of %d MiB; use fewer "
                       "holders, a simpler policy or layout, or a smaller secret",
                       LK_MAX_DEAL_BYTES / (1024 * 1024));
    }
    return status;
}

/* One recovery uses one holder's copy of each part, so every copy is compared as well. */
static bool holds_what_was_dealt(const lk_share *share, const dealing *work)
{
    bool good = true;
    for (size_t i = 0; i < share->holdings.count && good; i++) {
        const lk_holding *holding = &share->holdings.items[i];
        good = sodium_memcmp(&holding->key, &work->sealing.keys[holding->part], LK_KEY_BYTES) == 0;
        for (size_t j = 0; j < holding->entry_count && good; j++) {
            good = lk_square_has(&work->design.square, holding->entries[j]);
        }
    }
    return good;
}

static lk_status check_deal(const lk_deal *deal, const dealing *work, lk_error *err)
{
    lk_pool *pool = NULL;
    lk_buf secret = {0};
    const lk_pool_options options = {.deal = deal->manifest.deal.text, .sealed = &deal->sealed};
    lk_status status = lk_pool_new(&pool, &options, err);
    for (size_t i = 0; i < deal->share_count && status == LK_OK; i++) {
        const lk_issued_share *share = &deal->shares[i];
        status = lk_pool_add(pool, share->holder.text, share->text.data, share->text.length, err);
    }
    status = status == LK_OK ? lk_pool_recover(pool, &secret, err) : status;
    bool good = status == LK_OK && secret.length == work->secret->length &&
                sodium_memcmp(secret.data, work->secret->data, secret.length) == 0;
    if (good) {
        /* A file whose manifest or sealed secret is not the dealer's gets a note. */
        const lk_verdict *verdict = lk_pool_verdict(pool);
        good = verdict->note_count == 0 && verdict->share_count == deal->share_count;
        for (size_t i = 0; i < verdict->share_count && good; i++) {
            good = holds_what_was_dealt(verdict->shares[i], work);
        }
    }
    lk_buf_free(&secret);
    lk_pool_free(pool);
    return good || status == LK_E_MEMORY || status == LK_E_UNDECIDED
               ? status
               : LK_FAIL(err, LK_E_INTERNAL,
                         "the new shares failed their self-check, so nothing was dealt; try again");
}

lk_status lk_deal_make(lk_deal *deal, const lk_deal_request *request, const lk_signer *signer,
                       const lk_deal_id *replaces, lk_error *err)
{
    *deal = (lk_deal){.encrypted = request->recipient_count > 0};
    if (signer == NULL && request->online_only) {
        return LK_FAIL(err, LK_E_USAGE,
                       "an online-only deal needs a dealer to keep its sealed secret; use "
                       "`latinkey deal`");
    }
    lk_signer *ephemeral = signer == NULL ? lk_alloc_locked(1, sizeof *ephemeral) : NULL;
    if (ephemeral != NULL) {
        lk_signer_generate(ephemeral);
    }
    dealing work = {.request = request, .signer = signer != NULL ? signer : ephemeral};
    lk_status status = work.signer == NULL ? LK_NO_MEMORY(err) : choose_secret(&work, deal, err);
    status = status == LK_OK ? seal_and_describe(deal, &work, replaces, err) : status;
    status = status == LK_OK ? issue_shares(deal, &work, err) : status;
    status = status == LK_OK ? check_deal(deal, &work, err) : status;
    for (size_t i = 0; deal->encrypted && i < deal->share_count && status == LK_OK; i++) {
        lk_issued_share *share = &deal->shares[i];
        status = lk_share_encrypt(share, lk_deal_request_recipient(request, &share->holder), err);
    }
    lk_free(ephemeral);
    lk_design_free(&work.design);
    lk_sealing_free(&work.sealing);
    if (status != LK_OK) {
        lk_deal_free(deal);
    }
    return status;
}

void lk_deal_free(lk_deal *deal)
{
    for (size_t i = 0; i < deal->share_count; i++) {
        lk_buf_free(&deal->shares[i].text);
    }
    lk_free(deal->shares);
    lk_manifest_free(&deal->manifest);
    lk_buf_free(&deal->sealed);
    lk_buf_free(&deal->generated);
    *deal = (lk_deal){0};
}
