#include "lib/registration.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/json/fields.h"
#include "proto/share/roster.h"
#include "proto/text/text.h"

enum {
    LONGEST_KEY = 1024 /* bytes; a longer one, such as an OpenPGP certificate, goes as a digest */
};

static json_t *key_json(const char *key)
{
    if (strlen(key) <= LONGEST_KEY) {
        return json_string(key);
    }
    char hex[2 * LK_DIGEST_BYTES + 1];
    sodium_bin2hex(hex, sizeof hex, lk_digest_of(key, strlen(key)).bytes, LK_DIGEST_BYTES);
    return json_sprintf("blake2b %s", hex);
}

static json_t *keys_json(const lk_recipients *recipients, const char *holder)
{
    json_t *keys = json_array();
    for (size_t i = 0; i < recipients->count; i++) {
        if (strcmp(recipients->items[i].holder.text, holder) == 0) {
            lk_json_append(&keys, key_json(recipients->items[i].text));
        }
    }
    return keys;
}

json_t *lk_registration_json(const lk_deal *deal, const lk_recipients *recipients, bool key_shown)
{
    json_t *entries = json_object();
    json_t *keys = json_object();
    for (size_t i = 0; i < deal->share_count; i++) {
        const char *holder = deal->shares[i].holder.text;
        if (deal->shares[i].entry.length > 0) {
            lk_json_set(&entries, holder, json_string(lk_buf_text(&deal->shares[i].entry)));
        }
        if (lk_recipients_has(recipients, holder)) {
            lk_json_set(&keys, holder, keys_json(recipients, holder));
        }
    }
    json_t *body = json_pack("{s:s, s:s, s:b}", "manifest", lk_buf_text(&deal->manifest.token),
                             "roster", lk_buf_text(&deal->roster), "key_shown", key_shown);
    lk_json_set(&body, "sealed", lk_json_base64(deal->sealed.data, deal->sealed.length));
    lk_json_set(&body, "recipients", keys);
    lk_json_set(&body, "entries", entries);
    return body;
}

/* A ceremony must be able to encrypt to each, and a holder's program compares the spelling. */
static lk_status check_recoverers(json_t *recoverers, lk_error *err)
{
    const size_t count = json_object_size(recoverers);
    if (count == 0 || count > LK_MAX_RECOVERERS) {
        return LK_FAIL(err, LK_E_INPUT, "a blind deal needs 1 to %d recoverers", LK_MAX_RECOVERERS);
    }
    const char *name = NULL;
    const json_t *key = NULL;
    json_object_foreach(recoverers, name, key)
    {
        LK_AUTO(lk_buf) spelt = {0};
        const lk_status status = lk_native_key_spell(&spelt, json_string_value(key), err);
        LK_TRY(status == LK_E_MEMORY ? status : LK_OK);
        if (status != LK_OK || strcmp(lk_buf_text(&spelt), json_string_value(key)) != 0 ||
            !lk_name_is_safe(name, strlen(name))) {
            return LK_FAIL(err, LK_E_INPUT,
                           "recoverer '%s' needs a name such as a holder's, and an age X25519, "
                           "ssh-ed25519 or ssh-rsa key with no comment",
                           lk_text_brief(name).text);
        }
    }
    return LK_OK;
}

static lk_status read_manifest(lk_deal *deal, const char *token, lk_error *err)
{
    lk_error cause;
    const lk_status status = lk_manifest_read(&deal->manifest, token, strlen(token), &cause);
    if (status != LK_OK) {
        const lk_status told = status == LK_E_SHARE ? LK_E_INPUT : status;
        return LK_FAIL(err, told, "the manifest: %s", cause.message);
    }
    if (!deal->manifest.blind) {
        return LK_FAIL(err, LK_E_INPUT, "the manifest names no inviter, so its deal is not blind");
    }
    const lk_digest found = lk_digest_of(deal->sealed.data, deal->sealed.length);
    if (!lk_digest_equal(&found, &deal->manifest.sealed)) {
        return LK_FAIL(err, LK_E_INPUT, "the sealed secret does not match the manifest");
    }
    return check_recoverers(deal->manifest.recoverers, err);
}

static lk_status read_holders(lk_deal *deal, const char *roster, lk_error *err)
{
    const lk_access *access = &deal->manifest.description.access;
    lk_public_key keys[LK_MAX_HOLDERS];
    LK_TRY(lk_roster_read(keys, &deal->manifest, roster, err));
    LK_TRY(LK_NEW(deal->shares, access->holder_count, err));
    deal->share_count = access->holder_count;
    for (size_t i = 0; i < deal->share_count; i++) {
        deal->shares[i].holder = access->holders[i];
        deal->shares[i].possession = keys[i];
    }
    lk_buf_add_text(&deal->roster, roster);
    return lk_buf_check(&deal->roster, err);
}

/* Each is written anew, so that none of the caller's prose gets into the kit. */
static lk_status read_entries(lk_deal *deal, const json_t *entries, lk_error *err)
{
    for (size_t i = 0; json_object_size(entries) > 0 && i < deal->share_count; i++) {
        lk_issued_share *share = &deal->shares[i];
        const char *text = json_string_value(json_object_get(entries, share->holder.text));
        if (text == NULL || json_object_size(entries) != deal->share_count) {
            return LK_FAIL(err, LK_E_INPUT,
                           "the field \"entries\" must have one text for each holder, or none");
        }
        LK_AUTO(lk_kit_entry) entry = {0};
        LK_TRY(lk_kit_entry_parse(&entry, &deal->manifest.deal, text, strlen(text), err));
        lk_kit_entry_write(&share->entry, &deal->manifest, &share->holder, entry.kind,
                           &entry.message);
        LK_TRY(lk_buf_check(&share->entry, err));
    }
    return LK_OK;
}

static lk_status check_recipients(json_t *recipients, const lk_manifest *manifest, lk_error *err)
{
    const char *name = NULL;
    const json_t *keys = NULL;
    json_object_foreach(recipients, name, keys)
    {
        const size_t count = json_array_size(keys);
        bool good = lk_access_find(&manifest->description.access, name) != SIZE_MAX && count > 0 &&
                    count <= LK_MAX_HOLDER_KEYS;
        for (size_t i = 0; good && i < count; i++) {
            const char *key = lk_recipients_json_key(keys, i);
            good = key != NULL && strlen(key) <= LONGEST_KEY && lk_text_is_plain(key, strlen(key));
        }
        if (!good) {
            return LK_FAIL(err, LK_E_INPUT,
                           "the field \"recipients\" must give lists of keys for holders' names");
        }
    }
    return LK_OK;
}

lk_status lk_registration_read(lk_registration *registration, json_t *body, lk_error *err)
{
    lk_deal *deal = &registration->deal;
    const char *manifest = "";
    const char *roster = "";
    json_t *entries = NULL;
    const lk_field fields[] = {
        {"manifest", .text = &manifest},
        {"roster", .text = &roster},
        {"sealed", .base64 = &deal->sealed, .min = 1, .max = 2 * (size_t)LK_MAX_SECRET},
        {"entries", .object = &entries, .optional = true},
        {"recipients", .object = &registration->recipients, .optional = true},
        {"key_shown", .flag = &deal->key_shown, .optional = true},
    };
    LK_TRY(lk_fields_read(body, fields, LK_COUNT(fields), LK_REFUSE_UNKNOWN, err));
    LK_TRY(read_manifest(deal, manifest, err));
    LK_TRY(read_holders(deal, roster, err));
    LK_TRY(read_entries(deal, entries, err));
    return check_recipients(registration->recipients, &deal->manifest, err);
}

void lk_registration_free(lk_registration *registration)
{
    lk_deal_free(&registration->deal);
}
