#include "lib/reply.h"

#include <string.h>

#include "proto/json/fields.h"
#include "proto/share/appointee.h"
#include "proto/text/encoding.h"
#include "proto/text/timestamp.h"

#define TELL_THEM "Somebody may be after your share: tell the other holders"

typedef enum {
    GIVES_PROOF,
    GIVES_SHARE,
    GIVES_ENTRIES, /* of an appointee, derived from the share */
    GIVES_CONSENT
} content;

static content content_of(const lk_replier *replier)
{
    const lk_terms *terms = &replier->invitation->terms;
    if (terms->purpose == LK_PURPOSE_DRILL) {
        return GIVES_PROOF;
    }
    if (!terms->blind || terms->purpose != LK_PURPOSE_APPOINT) {
        return GIVES_SHARE;
    }
    const bool stood_for = strcmp(terms->stands_for.text, replier->share->holder.text) == 0 ||
                           strcmp(terms->stands_for.text, replier->share->stands_for.text) == 0;
    return stood_for ? GIVES_ENTRIES : GIVES_CONSENT;
}

const char *lk_reply_content(const lk_replier *replier)
{
    static const char *const words[] = {
        [GIVES_PROOF] = "a proof for the share",
        [GIVES_SHARE] = "the share",
        [GIVES_ENTRIES] = "a substitute for the share",
        [GIVES_CONSENT] = "the consent, but not the share,",
    };
    return words[content_of(replier)];
}

static lk_status check_deadline(const lk_invitation *invitation, lk_error *err)
{
    if (lk_time_now() < invitation->terms.deadline) {
        return LK_OK;
    }
    return LK_FAIL(err, LK_E_CEREMONY_CLOSED,
                   "the invitation expired at %s, and this machine's clock says %s. If that is "
                   "wrong, set the clock. If not, ask the operator for a new invitation; by the "
                   "dealer's clock this one was made at %s",
                   lk_time_text(invitation->terms.deadline).text, lk_time_text(lk_time_now()).text,
                   lk_time_text(invitation->issued).text);
}

static lk_status check_kind(const lk_replier *replier, lk_error *err)
{
    const lk_terms *terms = &replier->invitation->terms;
    const lk_manifest *manifest = replier->manifest;
    if (manifest->blind && !terms->blind) {
        return LK_FAIL(err, LK_E_INVITATION,
                       "your deal is blind, but this ceremony would show your share to the "
                       "dealer. " TELL_THEM);
    }
    if (!terms->blind && replier->invitation->takes_replies &&
        lk_ceremony_id_is_blind(&terms->id)) {
        return LK_FAIL(err, LK_E_INVITATION,
                       "the ceremony was opened as a blind one, but this invitation would show "
                       "your share to the dealer. " TELL_THEM);
    }
    if (terms->blind && !manifest->blind && terms->purpose == LK_PURPOSE_APPOINT) {
        return LK_FAIL(err, LK_E_INVITATION, "only a blind deal can have a blind appointment");
    }
    if (terms->delay != manifest->delay) {
        return LK_FAIL(err, LK_E_INVITATION,
                       "the invitation states another delay than your deal fixes. " TELL_THEM);
    }
    return LK_OK;
}

static lk_status check_recipient(const lk_replier *replier, lk_error *err)
{
    const char *recipient = replier->invitation->terms.recipient;
    /* Otherwise the share goes to a key of the dealer's, whatever recipient the terms name. */
    if (replier->vouched != NULL && !replier->invitation->terms.blind) {
        return LK_FAIL(err, LK_E_INVITATION,
                       "you gave the key that is to get your share, but this ceremony is not "
                       "blind: the dealer would see it. Ask the key's owner whether they meant "
                       "that, and only then answer without the key");
    }
    if (replier->vouched != NULL) {
        LK_AUTO(lk_buf) vouched = {0};
        LK_TRY(lk_native_key_spell(&vouched, replier->vouched, err));
        return strcmp(lk_buf_text(&vouched), recipient) == 0
                   ? LK_OK
                   : LK_FAIL(err, LK_E_INVITATION,
                             "the invitation's recipient is not the key that you gave. Ask the "
                             "key's owner whether this ceremony is theirs");
    }
    if (replier->manifest->blind && lk_manifest_recoverer(replier->manifest, recipient) == NULL) {
        return LK_FAIL(err, LK_E_FORBIDDEN,
                       "your deal is blind, and the invitation's recipient is none of its "
                       "recoverers. Go on only with a key that its owner gives you by a way that "
                       "you trust, never one from the invitation or the dealer");
    }
    return LK_OK;
}

lk_status lk_reply_check(const lk_replier *replier, lk_error *err)
{
    const lk_invitation *invitation = replier->invitation;
    if (strcmp(invitation->terms.deal.text, replier->manifest->deal.text) != 0 ||
        memcmp(&invitation->dealer, &replier->manifest->inviter, sizeof invitation->dealer) != 0) {
        return LK_FAIL(err, LK_E_INVITATION, "the invitation is not for the deal of this share");
    }
    LK_TRY(check_deadline(invitation, err));
    if (invitation->terms.purpose == LK_PURPOSE_DRILL) {
        return LK_OK;
    }
    LK_TRY(check_kind(replier, err));
    return check_recipient(replier, err);
}

static lk_status draft_appointee(lk_appointee_draft *draft, const lk_replier *replier,
                                 lk_error *err)
{
    const lk_terms *terms = &replier->invitation->terms;
    const json_t *list = json_object_get(terms->json, "offsets");
    const size_t count = lk_bits_count(terms->parts.bits, LK_PART_WORDS);
    uint32_t offsets[LK_MAX_PARTS];
    for (size_t i = 0; i < count; i++) {
        size_t offset = 0;
        if (json_array_size(list) != count ||
            !lk_json_number(json_array_get(list, i), 0, UINT32_MAX, &offset)) {
            return LK_FAIL(err, LK_E_INVITATION, "the invitation lacks an offset for each part");
        }
        offsets[i] = (uint32_t)offset;
    }
    return lk_appointee_draft_make(draft, replier->manifest, replier->share, &terms->appointee,
                                   &terms->stands_for, &terms->parts, offsets, err);
}

/* Appends a binary age file for the invitation's `reply_key`. */
static lk_status encrypt(lk_buf *file, const lk_buf *plain, const lk_replier *replier,
                         lk_error *err)
{
    LK_AUTO(lk_buf) armored = {0};
    LK_AUTO(lk_buf) normal = {0};
    lk_block block;
    LK_TRY(
        lk_native_key_encrypt(&armored, plain, replier->invitation->reply_key, replier->rsa, err));
    LK_TRY(lk_armor_normalise(&normal, armored.data, armored.length, err));
    if (!lk_armor_next(&block, &normal, &(size_t){0}) || block.state != LK_BLOCK_WHOLE) {
        return LK_FAIL(err, LK_E_INTERNAL, "the share could not be encrypted");
    }
    return lk_base64_decode(file, (const char *)block.text, block.length, LK_BASE64, err);
}

lk_status lk_reply_make(lk_reply *reply, const lk_replier *replier, lk_error *err)
{
    *reply = (lk_reply){0};
    LK_TRY(lk_reply_check(replier, err));
    if (!replier->invitation->takes_replies) {
        return LK_FAIL(err, LK_E_VERSION,
                       "the invitation is from a dealer of release 1, which takes no replies. Ask "
                       "the operator to upgrade it and to open a new ceremony");
    }
    const content gives = content_of(replier);
    LK_AUTO(lk_appointee_draft) draft = {0};
    if (gives == GIVES_ENTRIES) {
        LK_TRY(draft_appointee(&draft, replier, err));
        LK_TRY(encrypt(&reply->share, &draft.token, replier, err));
    } else if (gives == GIVES_SHARE) {
        LK_TRY(encrypt(&reply->share, &replier->share->token, replier, err));
    }
    const lk_appointee_claims appointee = {draft.possession, draft.digest};
    LK_AUTO(lk_buf) token = {0};
    LK_TRY(lk_approval_sign(&token, replier->invitation, replier->share, &reply->share,
                            gives == GIVES_ENTRIES ? &appointee : NULL, err));
    return lk_approval_open(&reply->approval, lk_buf_text(&token), token.length, err);
}

lk_status lk_veto_make(lk_veto *veto, const lk_ceremony_id *ceremony, const lk_manifest *manifest,
                       const lk_share *share, lk_error *err)
{
    *veto = (lk_veto){0};
    if (manifest->delay == 0) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "deal %s has no delay, so its ceremonies cannot be vetoed. Do not take "
                       "part, and ask the operator to cancel it",
                       manifest->deal.text);
    }
    /* A veto that is carried would otherwise fail where its holder does not see it. */
    if (lk_ceremony_id_is_blind(ceremony) && !lk_blind_id_matches(ceremony, &manifest->deal)) {
        return LK_FAIL(err, LK_E_FOREIGN_SHARE,
                       "ceremony %s is not of this share's deal, %s. Use your share of the deal "
                       "that the invitation or the notice names",
                       ceremony->text, manifest->deal.text);
    }
    return lk_veto_sign(veto, ceremony, manifest, share, err);
}
