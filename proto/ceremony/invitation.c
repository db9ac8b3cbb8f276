#include "proto/ceremony/invitation.h"

#include <sodium.h>
#include <string.h>

#include "proto/ceremony/consent.h"
#include "proto/json/fields.h"
#include "proto/text/armor.h"
#include "proto/wrap/peel.h"

/* Release 1 shows a holder's several keys as none. */
static void warn_of_spare_keys(lk_buf *warning, json_t *recipients)
{
    for (void *at = json_object_iter(recipients); at != NULL;
         at = json_object_iter_next(recipients, at)) {
        if (json_is_array(json_object_iter_value(at))) {
            lk_buf_printf(warning,
                          "%sA new share is encrypted to several keys, which this release of "
                          "latinkey cannot show. Upgrade it before you agree.",
                          warning->length > 0 ? " " : "");
            return;
        }
    }
}

/* Release 1 knows none of the terms that call for a warning, and shows the reason as it stands. */
static lk_status warn_in_reason(json_t **claims, const lk_terms *terms, lk_error *err)
{
    const char *given = terms->reason;
    LK_AUTO(lk_buf) warning = {0};
    LK_AUTO(lk_buf) shown = {0};
    lk_terms_warning(&warning, terms);
    warn_of_spare_keys(&warning, json_object_get(terms->rotation, "recipients"));
    lk_text_disarm(&shown, given == NULL ? "(none)" : given);
    const char *text = lk_buf_text(&shown);
    if (warning.length > 0 || (given != NULL && strcmp(given, text) != 0)) {
        lk_json_set(claims, "given_reason", given == NULL ? json_null() : json_string(given));
        lk_json_set(claims, "reason",
                    warning.length > 0 ? json_sprintf("THE DEALER WARNS: %s The reason given: %s",
                                                      lk_buf_text(&warning), text)
                                       : json_string(text));
    }
    return warning.failed || shown.failed || *claims == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

void lk_reply_identity(lk_age_identity *identity, const uint8_t *server_key,
                       const lk_ceremony_id *id, const uint8_t code[LK_CODE_BYTES])
{
    static const uint8_t label[] = "latinkey reply key 1";
    crypto_generichash_state hash;
    crypto_generichash_init(&hash, server_key, crypto_generichash_KEYBYTES,
                            sizeof identity->secret);
    crypto_generichash_update(&hash, label, sizeof label - 1);
    crypto_generichash_update(&hash, (const uint8_t *)id->text, sizeof id->text - 1);
    crypto_generichash_update(&hash, code, LK_CODE_BYTES);
    crypto_generichash_final(&hash, identity->secret, sizeof identity->secret);
    sodium_memzero(&hash, sizeof hash);
    crypto_scalarmult_base(identity->recipient.key, identity->secret);
}

static json_t *reply_key_json(const lk_terms *terms, const lk_inviter *inviter,
                              const uint8_t code[LK_CODE_BYTES])
{
    if (terms->blind) {
        return json_string(terms->recipient);
    }
    lk_age_identity identity;
    lk_reply_identity(&identity, inviter->server_key, &terms->id, code);
    const lk_age_address address = lk_age_recipient_text(&identity.recipient);
    sodium_memzero(&identity, sizeof identity);
    return json_string(address.text);
}

lk_status lk_invitation_issue(lk_buf *token, const lk_terms *terms, const lk_inviter *inviter,
                              lk_error *err)
{
    uint8_t code[LK_CODE_BYTES];
    randombytes_buf(code, sizeof code);
    json_auto_t *claims = json_pack("{s:s, s:s}", "url", inviter->url, "pin", inviter->pin);
    lk_json_set(&claims, "code", lk_json_base64url(code, sizeof code));
    lk_json_set(&claims, "dealer", json_string(lk_paserk_of(&inviter->signer->public_key).text));
    if (terms->purpose != LK_PURPOSE_DRILL) {
        lk_json_set(&claims, "reply_key", reply_key_json(terms, inviter, code));
    }
    sodium_memzero(code, sizeof code);
    if (json_object_update(claims, terms->json) != 0) {
        return LK_NO_MEMORY(err);
    }
    LK_TRY(warn_in_reason(&claims, terms, err));
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_json_dump(&text, claims, JSON_COMPACT, err));
    /*
     * Release 1 would send a bare share to a blind ceremony, and call an invitation with an SSH key
     * forged. This way it asks to be upgraded.
     */
    const size_t version = terms->blind || lk_is_ssh_key(terms->recipient)
                               ? LK_LATER_INVITATION_VERSION
                               : LK_FORMAT_VERSION;
    return lk_token_sign_text(token, LK_TOKEN_INVITATION, version, &text, inviter->signer, err);
}

void lk_invitation_file_write(lk_buf *out, const lk_terms *terms, const lk_buf *token)
{
    lk_buf_add_text(out, "This is an invitation to a latinkey ceremony, for the holders' eyes "
                         "only.\n\n");
    lk_terms_describe(out, LK_USUAL_COLUMNS, terms);
    lk_buf_add_text(out, "\nTo take part, save all of this and run: latinkey submit --invitation "
                         "FILE SHARE\nAnybody can edit the lines above. Go by what that command "
                         "shows before it asks you.\n\n");
    lk_armor_write(out, LK_BLOCK_INVITATION, token);
}

/* Undoes what lk_invitation_issue did to the terms. */
static lk_status read_terms(lk_terms *terms, json_t *claims, lk_error *err)
{
    static const char *const others[] = {"version", "iat",    "url",       "pin",
                                         "code",    "dealer", "reply_key", "given_reason"};
    json_auto_t *json = json_object();
    if (json_object_update(json, claims) != 0) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < LK_COUNT(others); i++) {
        json_object_del(json, others[i]);
    }
    json_t *given = json_object_get(claims, "given_reason");
    if (given != NULL) {
        lk_json_set(&json, "reason", json_incref(given));
    }
    return json == NULL ? LK_NO_MEMORY(err) : lk_terms_read(terms, json, err);
}

/* A blind ceremony is one whose shares go to the recipient on the screen, and to no other key. */
static lk_status check_reply_key(lk_invitation *invitation, bool names_dealer, lk_error *err)
{
    const lk_terms *terms = &invitation->terms;
    if (terms->purpose == LK_PURPOSE_DRILL) {
        invitation->reply_key = NULL;
        invitation->takes_replies = names_dealer;
        return LK_OK;
    }
    invitation->takes_replies = invitation->reply_key != NULL;
    if (terms->blind &&
        (invitation->reply_key == NULL || strcmp(invitation->reply_key, terms->recipient) != 0)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "it calls itself blind, but does not have shares encrypted to its "
                       "recipient");
    }
    return LK_OK;
}

static lk_status read_token(lk_invitation *invitation, const char *token, size_t length,
                            const lk_public_key *dealer, lk_error *err)
{
    const char *named = NULL;
    const lk_field fields[] = {
        {"url", .text = &invitation->url},
        {"pin", .text = &invitation->pin},
        {"iat", .time = &invitation->issued},
        {"code", .base64url = invitation->code, .max = LK_CODE_BYTES},
        {"dealer", .text = &named, .optional = true},
        {"reply_key", .text = &invitation->reply_key, .optional = true},
    };
    LK_TRY(lk_token_verify(&invitation->claims, LK_TOKEN_INVITATION, token, length, dealer, err));
    LK_TRY(read_terms(&invitation->terms, invitation->claims, err));
    LK_TRY(lk_fields_read(invitation->claims, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    if (named != NULL && strcmp(named, lk_paserk_of(dealer).text) != 0) {
        return LK_FAIL(err, LK_E_INPUT, "it names another dealer than the one that signed it");
    }
    LK_TRY(check_reply_key(invitation, named != NULL, err));
    invitation->dealer = *dealer;
    lk_buf_add(&invitation->token, token, length);
    return lk_buf_check(&invitation->token, err);
}

lk_status lk_invitation_verify(lk_invitation *invitation, const char *token, size_t length,
                               const lk_public_key *dealer, lk_error *err)
{
    *invitation = (lk_invitation){0};
    const lk_status status = read_token(invitation, token, length, dealer, err);
    if (status != LK_OK) {
        lk_invitation_free(invitation);
    }
    return status == LK_E_INPUT ? LK_FAIL(err, LK_E_INVITATION, "%s", err->message) : status;
}

static lk_status read_text(lk_invitation *invitation, const lk_buf *text,
                           const lk_manifest *manifest, lk_error *err)
{
    LK_AUTO(lk_token) token = {0};
    lk_deal_id deal;
    LK_TRY(lk_buf_check(text, err));
    LK_TRY(lk_token_open(&token, LK_TOKEN_INVITATION, lk_buf_text(text), text->length, err));
    /* This claim is not verified yet, but it only chooses the words of a refusal. */
    const char *named = json_string_value(json_object_get(token.claims, "deal"));
    if (named != NULL && lk_deal_id_parse(&deal, named, NULL) == LK_OK &&
        strcmp(deal.text, manifest->deal.text) != 0) {
        return LK_FAIL(err, LK_E_FOREIGN_SHARE,
                       "the invitation is for deal %s, and the share is of deal %s", deal.text,
                       manifest->deal.text);
    }
    lk_invitation_free(invitation);
    return read_token(invitation, lk_buf_text(text), text->length, &manifest->inviter, err);
}

static lk_status read_block(lk_invitation *invitation, const lk_block *block,
                            const lk_manifest *manifest, lk_error *err)
{
    if (block->state != LK_BLOCK_WHOLE) {
        return LK_FAIL(err, LK_E_INVITATION,
                       "the LATINKEY INVITATION block is cut off; save the whole message again");
    }
    LK_AUTO(lk_buf) text = {0};
    lk_status status = LK_E_INVITATION;
    for (size_t i = 0; status == LK_E_INVITATION && lk_block_reading(&text, block, i); i++) {
        status = read_text(invitation, &text, manifest, err);
    }
    if (status == LK_E_INVITATION) {
        return LK_FAIL(err, LK_E_INVITATION,
                       "the LATINKEY INVITATION block is not signed by the dealer of this share: "
                       "it was changed, or is forged. Ask the operator for another copy");
    }
    if (status == LK_E_INPUT) {
        const lk_error cause = *err;
        return LK_FAIL(err, LK_E_INVITATION, "the dealer signed it, but it is unsound: %s",
                       cause.message);
    }
    return status;
}

/* A mail thread may quote one invitation many times, some of them damaged. */
static lk_status consider_block(lk_invitation *kept, const lk_block *block,
                                const lk_manifest *manifest, lk_error *flaw, lk_error *err)
{
    LK_AUTO(lk_invitation) next = {0};
    const lk_status status = read_block(&next, block, manifest, flaw);
    if (status != LK_OK) {
        return status == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OK;
    }
    const bool differs =
        kept->token.length > 0 && strcmp(kept->terms.id.text, next.terms.id.text) != 0;
    lk_invitation_free(kept);
    *kept = next;
    sodium_memzero(&next, sizeof next);
    return differs ? LK_FAIL(err, LK_E_INVITATION,
                             "it holds invitations to several ceremonies; keep only the one that "
                             "you mean")
                   : LK_OK;
}

lk_status lk_invitation_read(lk_invitation *invitation, const void *bytes, size_t length,
                             const lk_manifest *manifest, lk_error *err)
{
    *invitation = (lk_invitation){0};
    lk_error flaw = {LK_E_INVITATION,
                     "it has no LATINKEY INVITATION block, so it is not an invitation"};
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_peel_normalise(&normal, bytes, length, err));
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, &normal, &at);) {
        if (block.kind == LK_BLOCK_INVITATION) {
            LK_TRY(consider_block(invitation, &block, manifest, &flaw, err));
        }
    }
    return invitation->token.length > 0 ? LK_OK : LK_FAIL(err, flaw.status, "%s", flaw.message);
}

static lk_status read_under_own_key(lk_invitation *invitation, const lk_buf *text, lk_error *err)
{
    LK_AUTO(lk_token) token = {0};
    lk_public_key dealer;
    LK_TRY(lk_token_open(&token, LK_TOKEN_INVITATION, lk_buf_text(text), text->length, err));
    const char *named = json_string_value(json_object_get(token.claims, "dealer"));
    if (named == NULL || !lk_paserk_parse(&dealer, named)) {
        return LK_FAIL(err, LK_E_INVITATION, "it does not name its dealer");
    }
    return lk_invitation_verify(invitation, lk_buf_text(text), text->length, &dealer, err);
}

lk_status lk_invitation_find(lk_invitation *invitation, const void *bytes, size_t length,
                             const lk_digest *digest, lk_error *err)
{
    *invitation = (lk_invitation){0};
    LK_AUTO(lk_buf) normal = {0};
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_peel_normalise(&normal, bytes, length, err));
    lk_block block;
    for (size_t at = 0; lk_armor_next(&block, &normal, &at);) {
        const bool usable = block.kind == LK_BLOCK_INVITATION && block.state == LK_BLOCK_WHOLE;
        for (size_t i = 0; usable && lk_block_reading(&text, &block, i); i++) {
            LK_TRY(lk_buf_check(&text, err));
            const lk_digest found = lk_digest_of(text.data, text.length);
            if (lk_digest_equal(&found, digest)) {
                return read_under_own_key(invitation, &text, err);
            }
        }
    }
    return LK_FAIL(err, LK_E_INVITATION,
                   "it holds no whole copy of the invitation that the reply answers");
}

void lk_invitation_free(lk_invitation *invitation)
{
    json_decref(invitation->claims);
    lk_buf_free(&invitation->token);
    lk_terms_free(&invitation->terms);
    sodium_memzero(invitation, sizeof *invitation);
}
