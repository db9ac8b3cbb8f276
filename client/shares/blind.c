#include "client/shares/blind.h"

#include <stdio.h>
#include <string.h>

#include "client/cli/input.h"
#include "client/keys/public_keys.h"
#include "client/shares/recipient_list.h"
#include "client/shares/registering.h"
#include "host/cli/output.h"
#include "host/rsa.h"
#include "lib/registration.h"

const lk_flag lk_recoverer_flags[] = {
    {"recoverer", "NAME=KEY",
     .help = "For a blind deal: an age or SSH key, or a file of them, that may receive a recovery; "
             "repeat for others",
     .repeats = true},
    {0},
};

/* A name stands for one key, so a spare key of ann's becomes ann-2. */
static lk_status add_recoverer(lk_recipients *recoverers, const char *name, const char *key,
                               lk_error *err)
{
    for (size_t i = 0; i < recoverers->count; i++) {
        if (strcmp(recoverers->items[i].text, key) == 0) {
            lk_warn("%s is given the key that %s has, which is listed only once", name,
                    recoverers->items[i].holder.text);
            return LK_OK;
        }
    }
    if (recoverers->count == LK_MAX_RECOVERERS) {
        return LK_FAIL(err, LK_E_LIMIT, "a deal may have at most %d recoverers' keys",
                       LK_MAX_RECOVERERS);
    }
    char unused[LK_MAX_LABEL + 32];
    snprintf(unused, sizeof unused, "%s", name);
    for (size_t number = 2; lk_recipients_has(recoverers, unused); number++) {
        snprintf(unused, sizeof unused, "%s-%zu", name, number);
    }
    return lk_recipients_add(recoverers, unused, key, err);
}

static lk_status read_recoverer(lk_recipients *recoverers, const char *pair, lk_error *err)
{
    LK_AUTO(lk_deal_request) given = {0};
    lk_public_keys_allow(&given.recipients);
    LK_TRY(lk_recipient_pair_read(&given, pair, err));
    for (size_t i = 0; i < given.recipients.count; i++) {
        const lk_recipient *each = &given.recipients.items[i];
        if (each->kind != LK_KEY_AGE && each->kind != LK_KEY_SSH) {
            return LK_FAIL(err, LK_E_INPUT,
                           "%s has %s, to which holders could encrypt only with another program. "
                           "Give an age X25519, ssh-ed25519 or ssh-rsa key",
                           each->holder.text, lk_key_kind_words(each->kind));
        }
        LK_TRY(add_recoverer(recoverers, each->holder.text, each->text, err));
    }
    return LK_OK;
}

lk_status lk_recoverer_flags_read(lk_deal_request *request, const lk_args *args, lk_error *err)
{
    request->recoverers.rsa = lk_rsa_oaep;
    const char *pair = NULL;
    for (size_t i = 0; (pair = lk_flag_text_at(args, "recoverer", i)) != NULL; i++) {
        LK_TRY(lk_input_blame(read_recoverer(&request->recoverers, pair, err), "--recoverer", err));
    }
    return lk_input_blame(lk_public_keys_try(&request->recoverers, err), "--recoverer", err);
}

lk_status lk_recoverers_carry(lk_deal_request *request, const lk_manifest *old, lk_error *err)
{
    const char *name = NULL;
    const json_t *key = NULL;
    json_object_foreach(old->recoverers, name, key)
    {
        LK_TRY(add_recoverer(&request->recoverers, name, json_string_value(key), err));
    }
    return LK_OK;
}

static lk_status ask_inviter(lk_public_key *inviter, lk_remote *dealer, lk_error *err)
{
    LK_TRY(lk_registering_probe(dealer, err));
    json_auto_t *answer = NULL;
    LK_TRY(lk_remote_call(dealer, &(lk_call){.path = "/v1/dealer"}, &answer, err));
    return lk_paserk_parse(inviter, lk_member_text(answer, "dealer"))
               ? LK_OK
               : LK_FAIL(err, LK_E_NETWORK, "the dealer's answer names no key");
}

static lk_status start_file(lk_dealing *dealing, const char *name, lk_draft **draft, lk_error *err)
{
    lk_path path;
    LK_TRY(lk_path_join(&path, dealing->handout.folder, name, err));
    return lk_batch_add(&dealing->handout.batch, path.text, draft, err);
}

lk_status lk_blind_prepare(lk_dealing *dealing, lk_remote *dealer, lk_error *err)
{
    lk_deal_request *request = &dealing->request;
    if (request->recoverers.count == 0) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a blind deal needs --recoverer NAME=KEY: somebody whom holders may send "
                       "their shares. 'latinkey keygen' makes a key.");
    }
    request->blind = true;
    request->online_only |= request->delay > 0;
    LK_TRY(ask_inviter(&request->inviter, dealer, err));
    LK_TRY(start_file(dealing, LK_REGISTRATION_FILE, &dealing->registration, err));
    return request->online_only ? start_file(dealing, LK_SEALED_FILE, &dealing->sealed, err)
                                : LK_OK;
}

/* Until the dealer has it, this is the only copy of an online-only deal's sealed secret. */
static lk_status fill_sealed(const lk_dealing *dealing, const lk_deal *deal, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    lk_sealed_file_write(&text, &deal->manifest, &deal->sealed);
    LK_TRY(lk_buf_check(&text, err));
    return lk_batch_fill(dealing->sealed, text.data, text.length, err);
}

static lk_status write_deal(lk_deal_id *id, json_t **body, lk_dealing *dealing,
                            const lk_deal_id *replaces, lk_error *err)
{
    LK_AUTO(lk_deal) deal = {0};
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_deal_make(&deal, &dealing->request, NULL, replaces, err));
    *body = lk_registration_json(&deal, &dealing->request.recipients, dealing->key_out != NULL);
    LK_TRY(lk_json_dump(&text, *body, JSON_COMPACT, err));
    LK_TRY(lk_batch_fill(dealing->registration, text.data, text.length, err));
    LK_TRY(dealing->sealed == NULL ? LK_OK : fill_sealed(dealing, &deal, err));
    LK_TRY(lk_dealing_write(dealing, &deal, err));
    *id = deal.manifest.deal;
    return LK_OK;
}

lk_status lk_blind_deal(lk_deal_id *id, lk_dealing *dealing, lk_remote *dealer,
                        const lk_deal_id *replaces, lk_error *err)
{
    json_auto_t *body = NULL;
    json_auto_t *answer = NULL;
    LK_TRY(write_deal(id, &body, dealing, replaces, err));
    return lk_register(&answer, dealer, body, dealing->registration->path.text, err);
}
