#include "client/ceremony/replies.h"

#include <sodium.h>
#include <stdio.h>
#include <string.h>

#include "host/cli/output.h"
#include "host/rsa.h"
#include "lib/pool.h"
#include "proto/age/age.h"
#include "proto/ceremony/reply_file.h"
#include "proto/json/fields.h"
#include "proto/share/appointee.h"
#include "proto/share/file.h"
#include "proto/share/roster.h"
#include "proto/text/armor.h"

enum {
    FILE_VERSION = 1
};

lk_short_key lk_key_shortened(const char *key)
{
    lk_short_key shown;
    snprintf(shown.text, sizeof shown.text, "%.80s%s", key, strlen(key) > 80 ? "..." : "");
    return shown;
}

lk_status lk_identities_try(const lk_age_identities *identities, const char *recipient,
                            lk_error *err)
{
    LK_AUTO(lk_buf) trial = {0};
    LK_AUTO(lk_buf) file = {0};
    lk_buf_add_text(&trial, "trial");
    LK_TRY(lk_native_key_encrypt(&file, &trial, recipient, lk_rsa_oaep, err));
    const lk_status opened = lk_age_decrypt(&trial, file.data, file.length, identities, err);
    /* With an SSH key, the reason may be that `age` is missing or the passphrase wrong. */
    if (opened != LK_E_DECRYPT || (lk_is_ssh_key(recipient) && identities->foreign_count > 0)) {
        return opened;
    }
    return LK_FAIL(err, lk_age_identities_any(identities) ? LK_E_DECRYPT : LK_E_USAGE,
                   "the result is encrypted to %s. Give that key with --identity FILE, or add "
                   "--encrypted and pass the result on to whoever has it",
                   lk_key_shortened(recipient).text);
}

json_t *lk_replies_detach(json_t *answer)
{
    static const char *const members[] = {"terms",   "manifest", "sealed",
                                          "replies", "roster",   "endorsement"};
    json_t *detached = json_pack("{s:i}", "version", FILE_VERSION);
    for (size_t i = 0; i < LK_COUNT(members); i++) {
        json_t *member = json_object_get(answer, members[i]);
        if (member != NULL) {
            lk_json_set(&detached, members[i], json_incref(member));
            json_object_del(answer, members[i]);
        }
    }
    return detached;
}

lk_status lk_replies_read(lk_replies *replies, json_t *json, const lk_ceremony_id *id,
                          lk_error *err)
{
    if (json_integer_value(json_object_get(json, "version")) > FILE_VERSION) {
        return LK_FAIL(err, LK_E_VERSION, "a later release wrote these replies; upgrade latinkey");
    }
    replies->json = json_incref(json);
    json_t *terms = NULL;
    json_t *list = NULL;
    const char *manifest = "";
    const lk_field fields[] = {
        {"replies", .array = &list, .min = 1, .max = LK_MAX_POOL_SHARES},
        {"terms", .object = &terms},
        {"manifest", .text = &manifest},
        {"sealed", .base64 = &replies->sealed, .optional = true},
    };
    LK_TRY(lk_fields_read(json, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    LK_TRY(lk_terms_read(&replies->terms, terms, err));
    if (strcmp(replies->terms.id.text, id->text) != 0 || !replies->terms.blind ||
        replies->terms.purpose == LK_PURPOSE_DRILL) {
        return LK_FAIL(err, LK_E_PROOF, "these are not the terms of the blind ceremony %s",
                       id->text);
    }
    LK_TRY(lk_manifest_read(&replies->manifest, manifest, strlen(manifest), err));
    if (strcmp(replies->manifest.deal.text, replies->terms.deal.text) != 0) {
        return LK_FAIL(err, LK_E_PROOF, "the ceremony is of deal %s, and the manifest of deal %s",
                       replies->terms.deal.text, replies->manifest.deal.text);
    }
    return LK_OK;
}

typedef struct {
    lk_replies *replies;
    const lk_age_identities *identities;
    lk_pool *pool;
    lk_share appointee;
} opening;

static void opening_free(opening *work)
{
    lk_share_free(&work->appointee);
    lk_pool_free(work->pool);
}

/* The dealer made this check before it counted the reply, so a failure is not the holder's. */
static lk_status read_reply(lk_reply *reply, const lk_replies *replies, const json_t *item,
                            lk_error *err)
{
    const char *text = lk_member_text(item, "reply");
    lk_status status = lk_reply_read(reply, text, strlen(text), err);
    if (status == LK_OK) {
        status = lk_approval_check(&reply->approval, &replies->terms, &reply->approval.by.key, err);
    }
    if (status == LK_E_PROOF) {
        lk_error_prefix(err, "the dealer has changed the terms or a reply");
    }
    return status;
}

/* LK_E_SHARE if the fault is the reply's. A key can fail too, as by a mistyped passphrase. */
static lk_status decrypt(lk_buf *plain, const opening *work, const lk_reply *reply, lk_error *err)
{
    const lk_encrypted file = {NULL, reply->share.data, reply->share.length, .among_others = true};
    if (!lk_age_is_binary(file.bytes, file.length)) {
        return LK_FAIL(err, LK_E_SHARE, "it holds no age file");
    }
    lk_status status = lk_age_open(plain, &file, work->identities, err);
    if (status == LK_E_DECRYPT) {
        LK_TRY(lk_identities_try(work->identities, work->replies->terms.recipient, err));
        status = lk_age_open(plain, &file, work->identities, err);
    }
    return status == LK_E_DECRYPT ? LK_FAIL(err, LK_E_SHARE, "the recipient's key does not open it")
                                  : status;
}

static bool has_possession_key(const lk_share *share, const lk_public_key *wanted)
{
    lk_signer key;
    lk_share_possession_key(&key, &share->token);
    const bool same = memcmp(&key.public_key, wanted, sizeof *wanted) == 0;
    sodium_memzero(&key, sizeof key);
    return same;
}

static lk_status take_share(opening *work, const lk_reply *reply, const lk_buf *text, lk_error *err)
{
    const lk_statement *by = &reply->approval.by;
    LK_AUTO(lk_token) token = {0};
    LK_AUTO(lk_share) share = {0};
    LK_TRY(lk_token_open(&token, LK_TOKEN_SHARE, lk_buf_text(text), text->length, err));
    LK_TRY(lk_share_read(&share, &token, text, &work->replies->manifest, err));
    if (strcmp(share.holder.text, by->holder.text) != 0 || !has_possession_key(&share, &by->key)) {
        return LK_FAIL(err, LK_E_SHARE, "it holds another share than the one that signed it");
    }
    return lk_pool_add_token(work->pool, by->holder.text, text->data, text->length, err);
}

/* The dealer signs an appointee's share, so only the roster shows that it did not make it up. */
static lk_status check_giver(const lk_replies *replies, const lk_approval *approval, lk_error *err)
{
    const char *holder = approval->by.holder.text;
    const size_t index = lk_access_find(&replies->manifest.description.access, holder);
    if (index == SIZE_MAX) {
        lk_warn("the entries come from %s, an appointee for whom only the dealer vouches. Ask them "
                "whether they answered this ceremony.",
                holder);
        return LK_OK;
    }
    if (strcmp(holder, replies->terms.stands_for.text) != 0) {
        return LK_FAIL(err, LK_E_PROOF,
                       "the dealer has passed on entries that come from %s, not from %s", holder,
                       replies->terms.stands_for.text);
    }
    lk_public_key keys[LK_MAX_HOLDERS];
    LK_TRY(lk_roster_read(keys, &replies->manifest, lk_member_text(replies->json, "roster"), err));
    if (memcmp(&keys[index], &approval->by.key, sizeof keys[index]) != 0) {
        return LK_FAIL(err, LK_E_PROOF, "the dealer has forged a reply in the name of %s", holder);
    }
    return LK_OK;
}

static lk_status take_entries(opening *work, const lk_reply *reply, const lk_buf *text,
                              lk_error *err)
{
    const lk_replies *replies = work->replies;
    const lk_terms *terms = &replies->terms;
    lk_share *share = &work->appointee;
    lk_endorsement endorsement;
    const lk_field field = {"endorsement", .base64url = endorsement.bytes,
                            .max = sizeof endorsement.bytes};
    LK_TRY(lk_fields_read(replies->json, &field, 1, LK_IGNORE_UNKNOWN, err));
    LK_TRY(check_giver(replies, &reply->approval, err));
    LK_AUTO(lk_share) joined = {0};
    LK_TRY(lk_appointee_join(&joined, &replies->manifest, text, &endorsement, err));
    const lk_part_set parts = lk_share_parts(&joined);
    if (strcmp(joined.holder.text, terms->appointee.text) != 0 ||
        strcmp(joined.stands_for.text, terms->stands_for.text) != 0 ||
        memcmp(&parts, &terms->parts, sizeof parts) != 0 ||
        !has_possession_key(&joined, &reply->approval.appointee.possession)) {
        return LK_FAIL(err, LK_E_SHARE, "it holds another share than the one that it promises");
    }
    lk_share_free(share);
    *share = LK_TAKE(joined);
    return LK_OK;
}

static lk_status set_aside(lk_replies *replies, const char *holder, const char *why, lk_error *err)
{
    lk_warn("the reply of %s is bad: %s", holder, why);
    lk_json_append(&replies->bad, json_string(holder));
    return replies->bad == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status open_reply(opening *work, const json_t *item, lk_error *err)
{
    LK_AUTO(lk_reply) reply = {0};
    LK_AUTO(lk_buf) plain = {0};
    LK_TRY(read_reply(&reply, work->replies, item, err));
    if (!reply.approval.has_share) {
        return LK_OK;
    }
    lk_status status = decrypt(&plain, work, &reply, err);
    if (status == LK_OK) {
        status = work->replies->terms.purpose == LK_PURPOSE_APPOINT
                     ? take_entries(work, &reply, &plain, err)
                     : take_share(work, &reply, &plain, err);
    }
    return status == LK_E_SHARE || status == LK_E_VERSION
               ? set_aside(work->replies, reply.approval.by.holder.text, err->message, err)
               : status;
}

/* No signature covers what a blind deal's appointee was given, so their entries may be wrong. */
static lk_status blame_appointees(opening *work, lk_error *err)
{
    const lk_verdict *verdict = lk_pool_verdict(work->pool);
    json_auto_t *names = json_array();
    for (size_t i = 0; i < verdict->share_count; i++) {
        if (verdict->shares[i]->stands_for.text[0] != '\0') {
            lk_json_append(&names, json_string(verdict->shares[i]->holder.text));
        }
    }
    LK_AUTO(lk_buf) list = {0};
    lk_add_list(&list, names);
    if (json_array_size(names) > 1) {
        lk_warn("one of these appointees has a share that does not fit: %s. Drop a reply with "
                "'latinkey ceremony reject', and have another holder submit.",
                lk_buf_text(&list));
    }
    return json_array_size(names) != 1
               ? LK_OK
               : set_aside(work->replies, json_string_value(json_array_get(names, 0)),
                           "the share that they were appointed with does not fit the others", err);
}

static lk_status recover(lk_buf *secret, opening *work, lk_error *err)
{
    const lk_replies *replies = work->replies;
    const lk_status status = lk_pool_recover(work->pool, secret, err);
    if (status == LK_E_SHARE && replies->manifest.blind && lk_pool_verdict(work->pool)->quorum) {
        LK_TRY(blame_appointees(work, err));
    }
    return status == LK_E_NOT_ENOUGH && json_array_size(replies->bad) > 0
               ? LK_FAIL(err, LK_E_SHARE, "the good replies are too few")
               : status;
}

static lk_status write_share(lk_buf *file, const opening *work, lk_error *err)
{
    const lk_replies *replies = work->replies;
    if (work->appointee.token.length == 0) {
        return LK_FAIL(err, LK_E_SHARE, "no good reply holds the entries for %s",
                       replies->terms.appointee.text);
    }
    LK_AUTO(lk_share_form) form = {0};
    LK_TRY(lk_share_form_init(&form, &replies->manifest, &replies->sealed, err));
    lk_share_file_write(file, &form, &work->appointee);
    return lk_buf_check(file, err);
}

lk_status lk_replies_open(lk_buf *result, lk_replies *replies, const lk_age_identities *identities,
                          lk_error *err)
{
    const bool appointing = replies->terms.purpose == LK_PURPOSE_APPOINT;
    const lk_digest sealed = lk_digest_of(replies->sealed.data, replies->sealed.length);
    if (!(appointing && replies->manifest.online_only) &&
        !lk_digest_equal(&sealed, &replies->manifest.sealed)) {
        return LK_FAIL(err, LK_E_PROOF, "the dealer sent another sealed secret than this deal's");
    }
    const lk_pool_options options = {.manifest = &replies->manifest, .sealed = &replies->sealed};
    const json_t *list = json_object_get(replies->json, "replies");
    LK_AUTO(opening) work = {.replies = replies, .identities = identities};
    LK_TRY(lk_pool_new(&work.pool, &options, err));
    replies->bad = json_array();
    for (size_t i = 0; i < json_array_size(list); i++) {
        LK_TRY(open_reply(&work, json_array_get(list, i), err));
    }
    return appointing ? write_share(result, &work, err) : recover(result, &work, err);
}

void lk_replies_free(lk_replies *replies)
{
    json_decref(replies->bad);
    lk_buf_free(&replies->sealed);
    lk_manifest_free(&replies->manifest);
    lk_terms_free(&replies->terms);
    json_decref(replies->json);
    *replies = (lk_replies){0};
}
