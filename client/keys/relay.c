#include "client/keys/relay.h"

#include <string.h>

#include "client/keys/public_keys.h"
#include "core/base/memory.h"
#include "host/cli/output.h"
#include "proto/age/age.h"

static lk_status make_key(lk_age_identities *own, lk_error *err)
{
    own->items = lk_alloc_locked(1, sizeof *own->items);
    if (own->items == NULL) {
        return LK_NO_MEMORY(err);
    }
    own->count = 1;
    lk_age_identity_generate(own->items);
    return LK_OK;
}

lk_status lk_relay_divert(lk_relay *relay, lk_recipients *recipients, const lk_age_recipient *via,
                          lk_error *err)
{
    LK_AUTO(lk_recipients) sent = {0};
    lk_public_keys_allow(&relay->wanted);
    for (size_t i = 0; i < recipients->count; i++) {
        const lk_recipient *each = &recipients->items[i];
        if (!lk_recipients_need_program(recipients, each->holder.text)) {
            LK_TRY(lk_recipients_add(&sent, each->holder.text, each->text, err));
            continue;
        }
        if (via == NULL) {
            LK_TRY(make_key(&relay->own, err));
            via = &relay->own.items[0].recipient;
        }
        LK_TRY(lk_recipients_add(&relay->wanted, each->holder.text, each->text, err));
        LK_TRY(lk_recipients_add(&sent, each->holder.text, lk_age_recipient_text(via).text, err));
    }
    lk_recipients_free(recipients);
    *recipients = LK_TAKE(sent);
    return LK_OK;
}

static lk_status forward(const lk_relay *relay, const lk_age_identities *identities,
                         const char *holder, lk_buf *share, lk_error *err)
{
    if (!lk_recipients_has(&relay->wanted, holder)) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) plain = {0};
    LK_TRY(lk_age_decrypt(&plain, lk_buf_text(share), share->length,
                          identities != NULL ? identities : &relay->own, err));
    lk_buf_truncate(share, 0);
    return lk_recipients_encrypt(share, plain.data, plain.length, &relay->wanted, holder, err);
}

lk_status lk_relay_forward_all(const lk_relay *relay, const lk_age_identities *identities,
                               json_t *shares, lk_error *err)
{
    for (size_t i = 0; i < json_array_size(shares); i++) {
        json_t *item = json_array_get(shares, i);
        const char *holder = lk_member_text(item, "holder");
        if (!lk_recipients_has(&relay->wanted, holder)) {
            continue;
        }
        LK_AUTO(lk_buf) share = {0};
        lk_buf_add_text(&share, lk_member_text(item, "share"));
        LK_TRY(lk_buf_check(&share, err));
        LK_TRY(forward(relay, identities, holder, &share, err));
        if (json_object_set_new(item, "share", json_string(lk_buf_text(&share))) != 0) {
            return LK_NO_MEMORY(err);
        }
    }
    return LK_OK;
}

void lk_relay_free(lk_relay *relay)
{
    lk_recipients_free(&relay->wanted);
    lk_age_identities_free(&relay->own);
}
