#include "proto/age/recipients.h"

#include <string.h>

#include "core/base/limits.h"
#include "core/base/memory.h"
#include "proto/age/age.h"
#include "proto/text/encoding.h"
#include "proto/text/openpgp.h"

#define BLANKS " \t\r\n"

static bool needs_program(lk_key_kind kind)
{
    return kind == LK_KEY_PLUGIN || kind == LK_KEY_POST_QUANTUM || kind == LK_KEY_OPENPGP;
}

/* Appends the one spelling of the key at `text`. */
static lk_status spell(lk_buf *out, lk_key_kind kind, const char *text, lk_error *err)
{
    if (kind == LK_KEY_SSH) {
        LK_AUTO(lk_ssh_key) key = {0};
        LK_TRY(lk_ssh_key_parse(&key, text, err));
        lk_buf_printf(out, "%s ", key.type);
        lk_base64_add(out, key.blob.data, key.blob.length, LK_BASE64);
    } else if (needs_program(kind)) {
        if (kind != LK_KEY_OPENPGP && !lk_key_is_harmless(text, strlen(text))) {
            return LK_FAIL(err, LK_E_INPUT, "that has a character that no age key has");
        }
        lk_buf_add_text(out, text);
    } else {
        lk_age_recipient key;
        LK_TRY(lk_age_recipient_parse(&key, text, err));
        lk_buf_add_text(out, lk_age_recipient_text(&key).text);
    }
    return lk_buf_check(out, err);
}

/* Which of a holder's keys to choose. */
enum {
    OF_AGE = 1,
    OF_OPENPGP = 2
};

static lk_key_choice choose(const lk_recipients *recipients, const char *holder, unsigned wanted)
{
    lk_key_choice keys = {0};
    for (size_t i = 0; i < recipients->count; i++) {
        const lk_recipient *each = &recipients->items[i];
        const unsigned family = each->kind == LK_KEY_OPENPGP ? OF_OPENPGP : OF_AGE;
        if ((family & wanted) != 0 && strcmp(each->holder.text, holder) == 0) {
            keys.items[keys.count++] = each;
        }
    }
    return keys;
}

static lk_status add_key(lk_recipients *recipients, lk_recipient added, const char *key,
                         lk_error *err)
{
    key += strspn(key, BLANKS);
    const bool openpgp = strncmp(key, LK_OPENPGP_WORD, strlen(LK_OPENPGP_WORD)) == 0 ||
                         strstr(key, "BEGIN PGP PUBLIC KEY") != NULL;
    added.kind = openpgp ? LK_KEY_OPENPGP : lk_key_kind_of(key, strcspn(key, BLANKS));
    if (needs_program(added.kind) && recipients->program == NULL) {
        return LK_FAIL(err, LK_E_INPUT,
                       "that is %s. Encrypting to it takes another program, which only the "
                       "`latinkey` command runs. Give an age X25519, ssh-ed25519 or ssh-rsa key",
                       lk_key_kind_words(added.kind));
    }
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(spell(&text, added.kind, key, err));
    const lk_key_choice had = choose(recipients, added.holder.text, OF_AGE | OF_OPENPGP);
    for (size_t i = 0; i < had.count; i++) {
        if (strcmp(had.items[i]->text, lk_buf_text(&text)) == 0) {
            return LK_OK;
        }
    }
    if (had.count == LK_MAX_HOLDER_KEYS) {
        return LK_FAIL(err, LK_E_LIMIT, "a holder may have at most %d keys", LK_MAX_HOLDER_KEYS);
    }
    LK_TRY(LK_GROW(recipients->items, recipients->count + 1, err));
    if (!lk_text_keep(&added.text, lk_buf_text(&text))) {
        return LK_NO_MEMORY(err);
    }
    recipients->items[recipients->count++] = added;
    return LK_OK;
}

lk_status lk_recipients_add(lk_recipients *recipients, const char *holder, const char *key,
                            lk_error *err)
{
    if (recipients->count == 4 * LK_MAX_HOLDERS) {
        return LK_FAIL(err, LK_E_LIMIT, "more than %d recipients", 4 * LK_MAX_HOLDERS);
    }
    lk_recipient added = {0};
    LK_TRY(lk_name_parse(&added.holder, holder, strlen(holder), err));
    const lk_status status = add_key(recipients, added, key, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "the recipient of %s", added.holder.text);
    }
    return status;
}

bool lk_recipients_has(const lk_recipients *recipients, const char *holder)
{
    return choose(recipients, holder, OF_AGE | OF_OPENPGP).count > 0;
}

static bool any_needs_program(const lk_key_choice *keys)
{
    bool any = false;
    for (size_t i = 0; i < keys->count; i++) {
        any |= needs_program(keys->items[i]->kind);
    }
    return any;
}

bool lk_recipients_need_program(const lk_recipients *recipients, const char *holder)
{
    const lk_key_choice keys = choose(recipients, holder, OF_AGE | OF_OPENPGP);
    return any_needs_program(&keys);
}

const char *lk_recipients_suffix(const lk_recipients *recipients, const char *holder)
{
    if (choose(recipients, holder, OF_AGE).count > 0) {
        return ".age";
    }
    return lk_recipients_has(recipients, holder) ? ".asc" : "";
}

typedef struct {
    const lk_key_choice *keys;
    lk_rsa_encrypt *rsa;
} wrapping;

static lk_status wrap_for_each(lk_buf *out, const lk_age_file_key *file_key, const void *context,
                               lk_error *err)
{
    const wrapping *how = context;
    for (size_t i = 0; i < how->keys->count; i++) {
        const lk_recipient *each = how->keys->items[i];
        if (each->kind == LK_KEY_SSH) {
            LK_AUTO(lk_ssh_key) key = {0};
            LK_TRY(lk_ssh_key_parse(&key, each->text, err));
            LK_TRY(lk_age_wrap_ssh(out, file_key, &key, how->rsa, err));
        } else {
            lk_age_recipient key;
            LK_TRY(lk_age_recipient_parse(&key, each->text, err));
            LK_TRY(lk_age_wrap_x25519(out, file_key, &key, err));
        }
    }
    return LK_OK;
}

lk_status lk_recipients_encrypt(lk_buf *out, const void *plain, size_t length,
                                const lk_recipients *recipients, const char *holder, lk_error *err)
{
    if (!lk_recipients_has(recipients, holder)) {
        return LK_FAIL(err, LK_E_INPUT, "there is no key to encrypt to");
    }
    for (unsigned family = OF_AGE; family <= OF_OPENPGP; family++) {
        const lk_key_choice keys = choose(recipients, holder, family);
        if (any_needs_program(&keys)) {
            LK_TRY(recipients->program(out, plain, length, &keys, err));
        } else if (keys.count > 0) {
            const wrapping how = {&keys, recipients->rsa};
            LK_TRY(lk_age_encrypt_with(out, plain, length, wrap_for_each, &how, err));
        }
    }
    return LK_OK;
}

bool lk_is_ssh_key(const char *text)
{
    const size_t length = strcspn(text, BLANKS "=");
    return text[length] != '=' && lk_key_kind_of(text, length) == LK_KEY_SSH;
}

lk_status lk_native_key_spell(lk_buf *out, const char *key, lk_error *err)
{
    return spell(out, lk_is_ssh_key(key) ? LK_KEY_SSH : LK_KEY_AGE, key, err);
}

lk_status lk_native_key_encrypt(lk_buf *out, const lk_buf *plain, const char *key,
                                lk_rsa_encrypt *rsa, lk_error *err)
{
    LK_AUTO(lk_recipients) one = {.rsa = rsa};
    LK_TRY(add_key(&one, (lk_recipient){0}, key, err));
    return lk_recipients_encrypt(out, plain->data, plain->length, &one, "", err);
}

json_t *lk_recipients_json(const lk_recipients *recipients)
{
    json_t *object = json_object();
    for (size_t i = 0; i < recipients->count; i++) {
        const lk_recipient *first = &recipients->items[i];
        const lk_key_choice keys = choose(recipients, first->holder.text, OF_AGE | OF_OPENPGP);
        if (keys.items[0] != first) {
            continue;
        }
        json_t *member = keys.count == 1 ? json_string(first->text) : json_array();
        for (size_t j = 0; keys.count > 1 && j < keys.count; j++) {
            lk_json_append(&member, json_string(keys.items[j]->text));
        }
        lk_json_set(&object, first->holder.text, member);
    }
    return object;
}

const char *lk_recipients_json_key(const json_t *member, size_t index)
{
    return json_string_value(json_is_string(member) && index == 0 ? member
                                                                  : json_array_get(member, index));
}

bool lk_recipients_json_has(const json_t *member, const char *key)
{
    const char *each = NULL;
    for (size_t i = 0; (each = lk_recipients_json_key(member, i)) != NULL; i++) {
        if (strcmp(each, key) == 0) {
            return true;
        }
    }
    return false;
}

lk_status lk_recipients_from_json(lk_recipients *recipients, json_t *object, lk_error *err)
{
    /* Neither an empty object nor an empty list may turn into shares in the clear. */
    if (json_object_size(object) == 0) {
        return LK_FAIL(
            err, LK_E_INPUT,
            "the field \"recipients\" is empty; name every holder in it, or leave it out");
    }
    for (void *at = json_object_iter(object); at != NULL; at = json_object_iter_next(object, at)) {
        const json_t *member = json_object_iter_value(at);
        if (json_array_size(member) > LK_MAX_HOLDER_KEYS) {
            return LK_FAIL(err, LK_E_LIMIT, "a holder may have at most %d keys",
                           LK_MAX_HOLDER_KEYS);
        }
        for (size_t i = 0; i == 0 || i < json_array_size(member); i++) {
            const char *key = lk_recipients_json_key(member, i);
            LK_TRY(lk_recipients_add(recipients, json_object_iter_key(at), key != NULL ? key : "",
                                     err));
        }
    }
    return LK_OK;
}

void lk_recipients_free(lk_recipients *recipients)
{
    for (size_t i = 0; i < recipients->count; i++) {
        lk_free(recipients->items[i].text);
    }
    lk_free(recipients->items);
    *recipients = (lk_recipients){0};
}
