#include "lib/deal.h"

#include <sodium.h>

#include "core/base/memory.h"
#include "core/scheme/committee.h"
#include "lib/plan.h"
#include "lib/pool.h"
#include "proto/share/roster.h"

/* What the dealer knows while it deals, and must not keep. */
typedef struct {
    const lk_deal_request *request;
    const lk_signer *signer;
    const lk_buf *secret;
    lk_signer *ephemeral;
    lk_plan plan;
    lk_sealing sealing;
} dealing;

static void dealing_free(dealing *work)
{
    lk_free(work->ephemeral);
    lk_plan_free(&work->plan);
    lk_sealing_free(&work->sealing);
}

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
    lk_design *design = &work->plan.design;
    LK_TRY(lk_plan_make(&work->plan, request, err));
    json_auto_t *recoverers = request->blind ? lk_recipients_json(&request->recoverers) : NULL;
    /* The draft borrows all its members. */
    lk_manifest draft = {.description = design->description,
                         .policy = work->plan.policy,
                         .label = request->label,
                         .file = request->file,
                         .replaces = replaces != NULL ? *replaces : (lk_deal_id){""},
                         .online_only = request->online_only || request->delay > 0,
                         .blind = request->blind,
                         .inviter = request->inviter,
                         .recoverers = recoverers,
                         .delay = request->delay,
                         .drill_every = request->drill_every};
    lk_manifest_start(&draft, &work->signer->public_key);
    LK_TRY(
        lk_seal(&work->sealing, design, draft.id, work->secret->data, work->secret->length, err));
    LK_TRY(lk_committees_seal(design, draft.id, work->sealing.keys, err));
    draft.description.boxes = design->description.boxes;
    deal->sealed = LK_TAKE(work->sealing.sealed);
    draft.wraps = work->sealing.wraps;
    draft.sealed = lk_digest_of(deal->sealed.data, deal->sealed.length);
    const lk_status signed_draft = lk_manifest_sign(&draft, work->signer, err);
    LK_AUTO(lk_buf) token = draft.token;
    LK_TRY(signed_draft);
    return lk_manifest_read(&deal->manifest, lk_buf_text(&token), token.length, err);
}

static lk_status issue_shares(lk_deal *deal, const dealing *work, lk_error *err)
{
    const lk_access *access = &deal->manifest.description.access;
    LK_TRY(LK_NEW(deal->shares, access->holder_count, err));
    deal->share_count = access->holder_count;
    LK_AUTO(lk_share_form) form = {0};
    LK_TRY(lk_share_form_init(&form, &deal->manifest, &deal->sealed, err));
    const size_t common = form.about.length + form.blocks.length;
    size_t total = common * access->holder_count;
    for (size_t i = 0; i < deal->share_count && total <= LK_MAX_DEAL_BYTES; i++) {
        LK_AUTO(lk_holdings) holdings = {0};
        LK_TRY(lk_holdings_deal(&holdings, &work->plan.design, work->sealing.keys, i, err));
        LK_TRY(lk_share_issue(&deal->shares[i], &form, &access->holders[i], NULL, &holdings,
                              work->signer, err));
        total += deal->shares[i].text.length - common;
    }
    if (total > LK_MAX_DEAL_BYTES) {
        return LK_FAIL(err, LK_E_LIMIT,
                       "the share files would together pass the limit of %d MiB; use fewer "
                       "holders, a simpler policy or layout, or a smaller secret",
                       LK_MAX_DEAL_BYTES / (1024 * 1024));
    }
    return LK_OK;
}

/* One recovery uses one holder's copy of each part, so every copy is compared as well. */
static bool holds_what_was_dealt(const lk_share *share, const dealing *work)
{
    bool good = true;
    for (size_t i = 0; i < share->holdings.count && good; i++) {
        const lk_holding *holding = &share->holdings.items[i];
        good = sodium_memcmp(&holding->key, &work->sealing.keys[holding->part], LK_KEY_BYTES) == 0;
        for (size_t j = 0; j < holding->entry_count && good; j++) {
            good = lk_square_has(&work->plan.design.square, holding->entries[j]);
        }
    }
    return good;
}

static lk_status recover_as_check(const lk_deal *deal, const dealing *work, lk_error *err)
{
    LK_AUTO_POOL lk_pool *pool = NULL;
    LK_AUTO(lk_buf) secret = {0};
    const lk_pool_options options = {.deal = deal->manifest.deal.text, .sealed = &deal->sealed};
    LK_TRY(lk_pool_new(&pool, &options, err));
    for (size_t i = 0; i < deal->share_count; i++) {
        const lk_issued_share *share = &deal->shares[i];
        LK_TRY(lk_pool_add(pool, share->holder.text, share->text.data, share->text.length, err));
    }
    LK_TRY(lk_pool_recover(pool, &secret, err));
    /* A file whose manifest or sealed secret is not the dealer's gets a note. */
    const lk_verdict *verdict = lk_pool_verdict(pool);
    bool good = secret.length == work->secret->length &&
                sodium_memcmp(secret.data, work->secret->data, secret.length) == 0 &&
                verdict->note_count == 0 && verdict->share_count == deal->share_count;
    const lk_holdings *holdings[LK_MAX_HOLDERS];
    for (size_t i = 0; i < verdict->share_count && good; i++) {
        good = holds_what_was_dealt(verdict->shares[i], work);
        holdings[i] = &verdict->shares[i]->holdings;
    }
    if (!good) {
        return LK_E_INTERNAL;
    }
    const lk_sealed_deal read = {.description = &deal->manifest.description,
                                 .deal = deal->manifest.id};
    return lk_committees_check(&work->plan.design, work->sealing.keys, &read, holdings,
                               verdict->share_count, err);
}

static lk_status check_deal(const lk_deal *deal, const dealing *work, lk_error *err)
{
    const lk_status checked = recover_as_check(deal, work, err);
    if (checked == LK_OK || checked == LK_E_MEMORY || checked == LK_E_UNDECIDED) {
        return checked;
    }
    return LK_FAIL(err, LK_E_INTERNAL,
                   "the new shares failed their self-check, so nothing was dealt; try again");
}

static lk_status make_kit(lk_deal *deal, const lk_deal_request *request, lk_error *err)
{
    LK_AUTO(lk_buf) entries = {0};
    for (size_t i = 0; i < deal->share_count; i++) {
        lk_issued_share *share = &deal->shares[i];
        LK_TRY(lk_share_to_kit(share, &deal->manifest, request, err));
        lk_buf_add(&entries, share->entry.data, share->entry.length);
    }
    LK_TRY(lk_kit_write(&deal->kit, &deal->manifest, &deal->sealed, &entries, err));
    return lk_kit_check(&deal->kit, deal->shares, deal->share_count, err);
}

static lk_status deliver(lk_deal *deal, const lk_deal_request *request, lk_error *err)
{
    deal->encrypted = true;
    for (size_t i = 0; i < deal->share_count; i++) {
        lk_issued_share *share = &deal->shares[i];
        if (!lk_recipients_has(&request->recipients, share->holder.text)) {
            deal->encrypted = false;
        } else if (!request->cards) {
            LK_TRY(lk_share_encrypt(share, &request->recipients, err));
        }
    }
    return request->cards ? make_kit(deal, request, err) : LK_OK;
}

void lk_deal_possession_keys(lk_public_key keys[LK_MAX_HOLDERS], const lk_deal *deal)
{
    for (size_t i = 0; i < deal->share_count; i++) {
        keys[i] = deal->shares[i].possession;
    }
}

static lk_status sign_roster(lk_deal *deal, const lk_signer *signer, lk_error *err)
{
    lk_public_key keys[LK_MAX_HOLDERS];
    lk_deal_possession_keys(keys, deal);
    return lk_roster_sign(&deal->roster, &deal->manifest, keys, signer, err);
}

lk_status lk_deal_make(lk_deal *deal, const lk_deal_request *request, const lk_signer *signer,
                       const lk_deal_id *replaces, lk_error *err)
{
    *deal = (lk_deal){0};
    if (signer == NULL && !request->blind && (request->online_only || request->delay > 0)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "an online-only deal needs a dealer to keep its sealed secret; use "
                       "`latinkey deal`");
    }
    LK_AUTO(dealing) work = {.request = request, .signer = signer};
    if (signer == NULL) {
        work.signer = work.ephemeral = lk_alloc_locked(1, sizeof *work.ephemeral);
        if (work.ephemeral == NULL) {
            return LK_NO_MEMORY(err);
        }
        lk_signer_generate(work.ephemeral);
    }
    LK_AUTO(lk_deal) made = {0};
    LK_TRY(choose_secret(&work, &made, err));
    LK_TRY(seal_and_describe(&made, &work, replaces, err));
    LK_TRY(issue_shares(&made, &work, err));
    LK_TRY(check_deal(&made, &work, err));
    LK_TRY(request->blind ? sign_roster(&made, work.signer, err) : LK_OK);
    LK_TRY(deliver(&made, request, err));
    *deal = LK_TAKE(made);
    return LK_OK;
}

void lk_deal_free(lk_deal *deal)
{
    for (size_t i = 0; i < deal->share_count; i++) {
        lk_issued_share_free(&deal->shares[i]);
    }
    lk_free(deal->shares);
    lk_manifest_free(&deal->manifest);
    lk_buf_free(&deal->sealed);
    lk_buf_free(&deal->kit);
    lk_buf_free(&deal->roster);
    lk_buf_free(&deal->generated);
    *deal = (lk_deal){0};
}
