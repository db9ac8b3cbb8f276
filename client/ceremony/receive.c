#include "client/ceremony/receive.h"

#include <stdio.h>
#include <string.h>

#include "client/keys/public_keys.h"
#include "client/net/kit.h"
#include "host/cli/output.h"
#include "lib/pool.h"
#include "proto/kit/entry.h"

static json_t *holders_of(const lk_recipients *recipients)
{
    json_auto_t *keys = lk_recipients_json(recipients);
    json_t *names = keys == NULL ? NULL : json_array();
    for (void *at = json_object_iter(keys); at != NULL; at = json_object_iter_next(keys, at)) {
        lk_json_append(&names, json_string(json_object_iter_key(at)));
    }
    return names;
}

lk_status lk_request_divert(json_t *request, lk_relay *relay, const lk_age_recipient *via,
                            lk_error *err)
{
    json_t *given = json_object_get(request, "recipients");
    if (given == NULL) {
        return LK_OK;
    }
    LK_AUTO(lk_recipients) recipients = {0};
    lk_public_keys_allow(&recipients);
    LK_TRY(lk_recipients_from_json(&recipients, given, err));
    LK_TRY(lk_relay_divert(relay, &recipients, via, err));
    if (relay->wanted.count > 0 &&
        (json_object_set_new(request, "recipients", lk_recipients_json(&recipients)) != 0 ||
         json_object_set_new(request, "relayed", holders_of(&relay->wanted)) != 0)) {
        return LK_NO_MEMORY(err);
    }
    return LK_OK;
}

static bool has_new_keys(json_t *recipients)
{
    for (void *at = json_object_iter(recipients); at != NULL;
         at = json_object_iter_next(recipients, at)) {
        const char *key = json_string_value(json_object_iter_value(at));
        if (key == NULL || strncmp(key, "age1", strlen("age1")) != 0) {
            return true;
        }
    }
    return false;
}

void lk_explain_old_dealer(const json_t *request, lk_error *err)
{
    static const char *const novelties[][2] = {
        {"unknown field \"blind\"", "blind ceremonies"},
        {"unknown field \"delay\"", "--delay"},
        {"unknown field \"drill_every\"", "--drill-every"},
        {"unknown field \"cards\"", "cards"},
        {"unknown field \"compact\"", "--compact"},
        {"unknown field \"partly_sealed\"", "--partly-sealed"},
        {"unknown field \"relayed\"", "plugin, post-quantum or OpenPGP keys"},
    };
    for (size_t i = 0; i < LK_COUNT(novelties); i++) {
        if (strstr(err->message, novelties[i][0]) != NULL) {
            lk_error_set(err, err->status,
                         "this dealer is too old for %s, and has done nothing. Upgrade it, or do "
                         "without.",
                         novelties[i][1]);
            return;
        }
    }
    /* This client has read these keys, so a dealer of its own release takes them. */
    if (err->status == LK_E_INPUT && strstr(err->message, "recipient") != NULL &&
        has_new_keys(json_object_get(request, "recipients"))) {
        lk_warn("a dealer of release 1 takes only one age1 key for each holder");
    }
}

static const lk_share *share_of(const lk_pool *pool, const char *holder)
{
    const lk_verdict *verdict = lk_pool_verdict(pool);
    for (size_t i = 0; i < verdict->share_count; i++) {
        if (strcmp(verdict->shares[i]->holder.text, holder) == 0) {
            return verdict->shares[i];
        }
    }
    return NULL;
}

static lk_status check_card(const lk_pool *pool, const json_t *item, lk_error *err)
{
    const char *holder = lk_member_text(item, "holder");
    const lk_share *share = share_of(pool, holder);
    const lk_card *card = share == NULL ? NULL : lk_pool_card(pool, share);
    LK_AUTO(lk_buf) symbols = {0};
    if (card != NULL) {
        lk_card_write(&symbols, card);
    }
    LK_TRY(lk_buf_check(&symbols, err));
    if (card == NULL || strstr(lk_member_text(item, "card"), lk_buf_text(&symbols)) == NULL) {
        return LK_FAIL(err, LK_E_INPUT, "the card of %s does not open their share in the kit",
                       holder);
    }
    return LK_OK;
}

/* Reads the kit and the cards as holders will. The handout has vetted the names in `shares`. */
static lk_status open_kit(lk_pool **pool, const lk_receiving *how, const lk_age_identities *keys,
                          const char *kit, const json_t *shares, lk_error *err)
{
    const lk_pool_options options = {.identities = keys, .deal = how->deal->text};
    LK_TRY(lk_pool_new(pool, &options, err));
    LK_TRY(lk_pool_add(*pool, "the dealer's kit", kit, strlen(kit), err));
    for (size_t i = 0; i < json_array_size(shares); i++) {
        const char *card = lk_member_text(json_array_get(shares, i), "card");
        LK_TRY(lk_pool_add_found(*pool, "a new card", card, strlen(card), err));
    }
    if (lk_pool_judge(*pool, err) == LK_E_MEMORY) {
        return LK_E_MEMORY;
    }
    for (size_t i = 0; i < json_array_size(shares); i++) {
        if (json_object_get(json_array_get(shares, i), "card") != NULL) {
            LK_TRY(check_card(*pool, json_array_get(shares, i), err));
        }
    }
    if (!lk_pool_has_kit(*pool) || lk_pool_verdict(*pool)->note_count > 0 ||
        lk_pool_check_sealed(*pool, NULL) != LK_OK) {
        return LK_FAIL(err, LK_E_INPUT, "the dealer sent a damaged kit, or none");
    }
    return LK_OK;
}

/* Gives the dealer an entry for the holder's own keys, and adds it to `posted`. */
static lk_status post_entry(json_t **posted, const lk_receiving *how, const lk_pool *pool,
                            const char *holder, lk_error *err)
{
    const lk_share *share = share_of(pool, holder);
    if (share == NULL) {
        return LK_FAIL(err, LK_E_INPUT, "the dealer's kit has no share for %s", holder);
    }
    LK_AUTO(lk_buf) message = {0};
    LK_AUTO(lk_buf) entry = {0};
    LK_TRY(lk_recipients_encrypt(&message, share->token.data, share->token.length,
                                 &how->relay->wanted, holder, err));
    lk_kit_entry_write(&entry, lk_pool_verdict(pool)->manifest, &share->holder, LK_ENTRY_KEY,
                       &message);
    LK_TRY(lk_buf_check(&entry, err));
    json_auto_t *answer = NULL;
    json_auto_t *body = json_pack("{s:s, s:s}", "holder", holder, "entry", lk_buf_text(&entry));
    const lk_call request = {.path = "/v1/deals/{}/kit", .ids = {how->deal->text}, .body = body};
    const lk_status status =
        body == NULL ? LK_NO_MEMORY(err) : lk_remote_call(how->dealer, &request, &answer, err);
    if (status == LK_E_REVOKED) {
        lk_warn("%s has been revoked, and gets no entry in the kit", holder);
        return LK_OK;
    }
    if (status == LK_E_CONFLICT) {
        lk_warn("the kit keeps the entry for %s that the dealer was given earlier", holder);
        return LK_OK;
    }
    lk_json_append(posted, json_string(lk_buf_text(&entry)));
    return *posted == NULL ? LK_NO_MEMORY(err) : status;
}

/* Appends the kit in which the diverted entries are for their holders' own keys. */
static lk_status relay_kit(lk_buf *kit, const lk_receiving *how, const json_t *dealt, lk_error *err)
{
    const json_t *shares = json_object_get(dealt, "shares");
    json_auto_t *posted = json_array();
    LK_AUTO_POOL lk_pool *pool = NULL;
    LK_TRY(open_kit(&pool, how, how->via, lk_member_text(dealt, "kit"), shares, err));
    for (size_t i = 0; i < how->handout->count; i++) {
        const char *holder = how->handout->files[i].holder.text;
        if (lk_recipients_has(&how->relay->wanted, holder)) {
            LK_TRY(post_entry(&posted, how, pool, holder, err));
        }
    }
    LK_TRY(lk_kit_fetch(kit, how->dealer, how->deal, err));
    for (size_t i = 0; i < json_array_size(posted); i++) {
        if (strstr(lk_buf_text(kit), json_string_value(json_array_get(posted, i))) == NULL) {
            return LK_FAIL(err, LK_E_INPUT, "the dealer's kit lacks an entry that it was given");
        }
    }
    return LK_OK;
}

static lk_status receive_kit(const lk_receiving *how, const json_t *dealt, lk_error *err)
{
    LK_AUTO(lk_buf) relayed = {0};
    LK_AUTO_POOL lk_pool *pool = NULL;
    const char *kit = lk_member_text(dealt, "kit");
    if (how->relay->wanted.count > 0) {
        LK_TRY(relay_kit(&relayed, how, dealt, err));
        kit = lk_buf_text(&relayed);
    }
    LK_TRY(open_kit(&pool, how, NULL, kit, json_object_get(dealt, "shares"), err));
    return lk_handout_fill_kit(how->handout, kit, err);
}

lk_status lk_receive(const lk_receiving *how, json_t *dealt, lk_error *err)
{
    json_t *shares = json_object_get(dealt, "shares");
    if (how->handout->kit == NULL) {
        LK_TRY(lk_relay_forward_all(how->relay, how->via, shares, err));
    }
    LK_TRY(lk_handout_fill_all(how->handout, shares, err));
    if (how->handout->kit != NULL) {
        LK_TRY(receive_kit(how, dealt, err));
    }
    json_auto_t *relayed = holders_of(&how->relay->wanted);
    LK_AUTO(lk_buf) names = {0};
    lk_add_list(&names, relayed);
    if (names.length > 0) {
        lk_say("The dealer cannot encrypt to the keys of %s. This machine did, so it had those "
               "shares unencrypted in memory.",
               lk_buf_text(&names));
    }
    return LK_OK;
}
