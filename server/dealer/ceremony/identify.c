/* Whose reply, share or proof a submission is. */
#include <sodium.h>
#include <string.h>

#include "host/hints.h"
#include "proto/age/age.h"
#include "proto/ceremony/proof.h"
#include "proto/share/structure.h"
#include "server/dealer/ceremony/submission.h"

static lk_status identify_prover(lk_submission *submission, lk_error *err)
{
    LK_AUTO(lk_token) proof = {0};
    lk_name claimed;
    lk_public_key possession;
    LK_TRY(lk_token_open(&proof, LK_TOKEN_PROOF, submission->offered, strlen(submission->offered),
                         err));
    LK_TRY(lk_proof_holder(&claimed, &proof, err));
    LK_TRY(lk_holder_look_up(&submission->holder_index, &possession, &submission->ceremony.deal,
                             &claimed, err));
    LK_TRY(lk_proof_check(&proof, submission->invitation, &possession, err));
    submission->holder = claimed;
    return LK_OK;
}

/* A token brings no manifest, so to the pool one of another deal looks merely damaged. */
static lk_status name_foreign_token(const lk_submission *submission, const char *token,
                                    lk_error *err)
{
    const lk_dealer *dealer = submission->dealer;
    for (size_t i = 0; i <= dealer->old_count; i++) {
        const lk_signer *signer = i < dealer->old_count ? &dealer->old_signers[i] : dealer->signer;
        json_auto_t *claims = NULL;
        lk_name holder;
        if (lk_token_verify(&claims, LK_TOKEN_SHARE, token, strlen(token), &signer->public_key,
                            NULL) == LK_OK &&
            lk_claim_name(&holder, json_object_get(claims, "holder"))) {
            return LK_FAIL(err, LK_E_FOREIGN_SHARE, "this is %s's share of another deal than %s",
                           holder.text, submission->ceremony.deal.stored.id);
        }
    }
    return LK_E_SHARE;
}

static lk_status add_single(lk_pool *pool, const char *text, bool bare, lk_error *err)
{
    LK_TRY(
        (bare ? lk_pool_add_token : lk_pool_add)(pool, "the submission", text, strlen(text), err));
    return lk_pool_single(pool, err);
}

static lk_status read_share(lk_submission *submission, const char *text, lk_error *err)
{
    const bool bare = strncmp(text, LK_TOKEN_HEADER, strlen(LK_TOKEN_HEADER)) == 0;
    const lk_pool_options options = {.manifest = &submission->ceremony.deal.manifest,
                                     .hints = &lk_command_hints};
    LK_TRY(lk_pool_new(&submission->pool, &options, err));
    const lk_status status = add_single(submission->pool, text, bare, err);
    return status == LK_E_SHARE && bare ? name_foreign_token(submission, text, err) : status;
}

static lk_status identify_sharer(lk_submission *submission, lk_error *err)
{
    lk_public_key possession;
    LK_TRY(read_share(submission, submission->offered, err));
    submission->holder = lk_pool_verdict(submission->pool)->shares[0]->holder;
    return lk_holder_look_up(&submission->holder_index, &possession, &submission->ceremony.deal,
                             &submission->holder, err);
}

/* The share itself gives the possession key, so a damaged row cannot hold up a recovery. */
static lk_status open_share(lk_submission *submission, lk_public_key *possession, lk_error *err)
{
    const lk_invitation *invitation = submission->invitation;
    const lk_buf *file = &submission->reply->share;
    const char *approver = submission->reply->approval.by.holder.text;
    LK_AUTO(lk_buf) text = {0};
    lk_age_identity identity;
    lk_reply_identity(&identity, submission->dealer->server_key, &invitation->terms.id,
                      invitation->code);
    const lk_status status = lk_age_decrypt(
        &text, file->data, file->length, &(lk_age_identities){.count = 1, .items = &identity}, err);
    sodium_memzero(&identity, sizeof identity);
    if (status != LK_OK && status != LK_E_MEMORY) {
        return LK_FAIL(err, LK_E_SHARE,
                       "the share in the reply of %s is not encrypted for this ceremony", approver);
    }
    LK_TRY(status);
    LK_TRY(read_share(submission, lk_buf_text(&text), err));
    const lk_share *share = lk_pool_verdict(submission->pool)->shares[0];
    if (strcmp(share->holder.text, approver) != 0) {
        return LK_FAIL(err, LK_E_SHARE, "the reply of %s holds the share of %s", approver,
                       share->holder.text);
    }
    lk_signer key;
    lk_share_possession_key(&key, &share->token);
    *possession = key.public_key;
    sodium_memzero(&key, sizeof key);
    return LK_OK;
}

static lk_status identify_replier(lk_submission *submission, lk_error *err)
{
    const lk_approval *approval = &submission->reply->approval;
    const lk_terms *terms = &submission->invitation->terms;
    lk_public_key possession;
    if (strcmp(approval->by.ceremony.text, terms->id.text) != 0) {
        return LK_FAIL(err, LK_E_PROOF, "the reply is for ceremony %s, and counts in no other",
                       approval->by.ceremony.text);
    }
    LK_TRY(lk_holder_look_up(&submission->holder_index, &possession, &submission->ceremony.deal,
                             &approval->by.holder, err));
    if (!terms->blind && terms->purpose != LK_PURPOSE_DRILL) {
        LK_TRY(open_share(submission, &possession, err));
    }
    LK_TRY(lk_approval_check(approval, terms, &possession, err));
    LK_TRY(lk_approval_check_invitation(approval, submission->invitation, err));
    submission->holder = approval->by.holder;
    return LK_OK;
}

lk_status lk_submission_identify(lk_submission *submission, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    if (submission->reply != NULL) {
        return identify_replier(submission, err);
    }
    if (terms->blind || submission->ceremony.deal.manifest.blind) {
        return LK_FAIL(err, LK_E_INPUT,
                       "a blind ceremony or deal takes only a \"reply\", as `latinkey submit` "
                       "makes it; nothing was kept");
    }
    return terms->purpose == LK_PURPOSE_DRILL ? identify_prover(submission, err)
                                              : identify_sharer(submission, err);
}
