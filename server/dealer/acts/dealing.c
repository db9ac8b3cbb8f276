/*
 * Dealing. The dealer keeps no share, so a retry cannot get the first answer again. It gets
 * a conflict that names the first deal, which the caller may then supersede.
 */
#include <string.h>

#include "host/rsa.h"
#include "proto/text/encoding.h"
#include "proto/text/timestamp.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/close.h"
#include "server/dealer/deals/kit.h"
#include "server/dealer/deals/record.h"

enum {
    MAX_KEY = 128,
    SHARE_FRAME = 256, /* room for the JSON around one share */
    SUPERSEDE_SECONDS = 24 * 60 * 60
};

typedef struct {
    const lk_dealer *dealer;
    const char *actor;
    const char *key;
    lk_deal_id supersede;
    lk_deal made;
    lk_delivery delivery;   /* owns the recipients */
    lk_stored_deal earlier; /* the deal that the key already made, if any */
} dealing;

static void dealing_free(dealing *work)
{
    lk_stored_deal_free(&work->earlier);
    lk_deal_free(&work->made);
    json_decref(work->delivery.recipients);
}

static lk_status read_retry_terms(dealing *work, const char *supersede, lk_error *err)
{
    size_t length = 0;
    while (work->key != NULL && work->key[length] > ' ' && work->key[length] <= '~') {
        length++;
    }
    if (work->key != NULL && (work->key[length] != '\0' || length == 0 || length > MAX_KEY)) {
        return LK_FAIL(err, LK_E_INPUT, "Idempotency-Key must be 1 to %d visible ASCII characters",
                       MAX_KEY);
    }
    if (supersede != NULL &&
        (work->key == NULL || lk_deal_id_parse(&work->supersede, supersede, NULL) != LK_OK)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "`supersede` takes the id of a deal, and the Idempotency-Key that made it");
    }
    return LK_OK;
}

/* LK_OK if the key is new, or if it made the very deal that the caller asks to supersede. */
static lk_status check_key(lk_tx *tx, void *context, lk_error *err)
{
    dealing *work = context;
    const lk_stored_deal *earlier = &work->earlier;
    const char *wanted = work->supersede.text;
    const lk_status status = lk_deals_load_by_key(tx, &work->earlier, work->actor, work->key, err);
    if (status == LK_E_NOT_FOUND) {
        lk_stored_deal_free(&work->earlier);
        return *wanted == '\0' ? LK_OK
                               : LK_FAIL(err, LK_E_CONFLICT,
                                         "this Idempotency-Key did not make deal %s", wanted);
    }
    LK_TRY(status);
    if (strcmp(earlier->id, wanted) != 0) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "this Idempotency-Key already made deal %s, and the dealer keeps no shares "
                       "to send again. If they never arrived, repeat the request with "
                       "?supersede=%s",
                       earlier->id, earlier->id);
    }
    return LK_OK;
}

static lk_status note_use(json_t *record, void *context, lk_error *err)
{
    (void)record;
    (void)err;
    *(bool *)context = true;
    return LK_OK;
}

/* Neither act raises the deal's revision, and each shows that the shares did arrive. */
static lk_status find_use(lk_tx *tx, const char *deal, bool *used, lk_error *err)
{
    static const char *const actions[] = {"deal.recovered", "share.submitted"};
    for (size_t i = 0; i < LK_COUNT(actions); i++) {
        const lk_log_filter filter = {.deal = deal, .action = actions[i], .limit = 1};
        LK_TRY(lk_log_list(tx, &filter, note_use, used, err));
    }
    return LK_OK;
}

/* Retiring an online-only deal ends its secret, so only what looks like a retry may do it. */
static lk_status retire_earlier(lk_tx *tx, const dealing *work, lk_error *err)
{
    const lk_stored_deal *earlier = &work->earlier;
    const lk_manifest *manifest = &work->made.manifest;
    bool used = false;
    LK_TRY(find_use(tx, earlier->id, &used, err));
    if (used || earlier->online_only != manifest->online_only || earlier->revision != 1 ||
        earlier->delay != manifest->delay || lk_time_now() - earlier->created > SUPERSEDE_SECONDS ||
        earlier->holder_count != work->made.share_count ||
        !lk_stored_text_is(earlier->policy, manifest->policy) ||
        !lk_stored_text_is(earlier->label, manifest->label)) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "only the same request, within a day, can supersede deal %s, and only if "
                       "the deal has not been used or changed since. Use a new Idempotency-Key",
                       earlier->id);
    }
    return lk_deal_retire(tx, earlier->id, "superseded", manifest->deal.text, work->actor, err);
}

static lk_status commit_deal(lk_tx *tx, void *context, lk_error *err)
{
    dealing *work = context;
    LK_TRY(work->key == NULL ? LK_OK : check_key(tx, work, err));
    if (work->earlier.id != NULL) {
        LK_TRY(retire_earlier(tx, work, err));
    }
    const lk_stored_deal about = {.state = LK_DEAL_ACTIVE,
                                  .creator = work->actor,
                                  .idempotency_key = work->key,
                                  .replaces = work->earlier.id};
    return lk_deal_store(tx, work->dealer, &work->made, &about, &work->delivery, err);
}

/* `text` is UTF-8. */
static void add_string(lk_buf *out, const char *text)
{
    lk_buf_add_byte(out, '"');
    while (*text != '\0') {
        size_t plain = 0;
        while ((uint8_t)text[plain] >= ' ' && text[plain] != '"' && text[plain] != '\\') {
            plain++;
        }
        lk_buf_add(out, text, plain);
        text += plain;
        if (*text == '\n') {
            lk_buf_add_text(out, "\\n");
        } else if (*text != '\0') {
            lk_buf_printf(out, "\\u%04x", (unsigned)*text);
        }
        text += *text != '\0';
    }
    lk_buf_add_byte(out, '"');
}

/*
 * Written by hand, wiping each share as it goes: through jansson, a large deal would be in memory
 * three times over, and a small one would spend a tenth of its time here.
 */
static lk_status prepare_answer(lk_buf *body, lk_deal *made, lk_error *err)
{
    const char *id = made->manifest.deal.text;
    size_t length = 2 * made->generated.length + made->kit.length + made->kit.length / 32;
    for (size_t i = 0; i < made->share_count; i++) {
        length += made->shares[i].text.length + made->shares[i].text.length / 32 + SHARE_FRAME;
    }
    lk_buf_reserve(body, length);
    lk_buf_printf(body, "{\"id\":\"%s\",\"shares\":[", id);
    for (size_t i = 0; i < made->share_count; i++) {
        lk_buf_add_text(body, i == 0 ? "{\"holder\":" : ",{\"holder\":");
        add_string(body, made->shares[i].holder.text);
        if (made->shares[i].text.length > 0) {
            lk_buf_add_text(body, made->kit.length > 0 ? ",\"card\":" : ",\"share\":");
            add_string(body, lk_buf_text(&made->shares[i].text));
        }
        lk_buf_add_byte(body, '}');
        lk_buf_free(&made->shares[i].text);
    }
    lk_buf_printf(body, "],\"encrypted\":%s", made->encrypted ? "true" : "false");
    if (made->kit.length > 0) {
        lk_buf_add_text(body, ",\"kit\":");
        add_string(body, lk_buf_text(&made->kit));
        lk_buf_free(&made->kit);
    }
    if (made->generated.length > 0) {
        lk_buf_add_text(body, ",\"secret\":\"");
        lk_base64_add(body, made->generated.data, made->generated.length, LK_BASE64);
        lk_buf_add_byte(body, '"');
    }
    lk_buf_add_byte(body, '}');

    return lk_buf_check(body, err);
}

static lk_status make_deal(dealing *work, const lk_call *call, lk_error *err)
{
    LK_AUTO(lk_deal_request) wanted = {0};
    LK_TRY(lk_call_check_readable(call, err));
    LK_TRY(lk_relayed_request_read(&wanted, &work->delivery.relayed, call->arguments, err));
    if (work->key != NULL) {
        LK_TRY(lk_store_read(call->dealer->store, check_key, work, err)); /* spares a retry work */
    }
    wanted.recipients.rsa = lk_rsa_oaep;
    LK_TRY(lk_deal_make(&work->made, &wanted, call->dealer->signer, NULL, err));
    if (wanted.hide_key) {
        lk_buf_free(&work->made.generated);
    }
    work->delivery.recipients = lk_recipients_json(&wanted.recipients);
    return work->delivery.recipients == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

/* The answer is built first and leaves last, so nothing is left to fail after the commit. */
static lk_status attempt(dealing *work, lk_call *call, const char *supersede, lk_error *err)
{
    LK_TRY(read_retry_terms(work, supersede, err));
    LK_TRY(make_deal(work, call, err));
    LK_TRY(prepare_answer(&call->answer, &work->made, err));
    return lk_store_write(call->dealer->store, commit_deal, work, err);
}

lk_status lk_act_deal(lk_call *call, const char *key, const char *supersede, lk_deal_id *made,
                      lk_error *err)
{
    LK_AUTO(dealing) work = {.dealer = call->dealer, .actor = call->actor, .key = key};
    lk_status status = attempt(&work, call, supersede, err);
    *made = work.made.manifest.deal;
    if (status != LK_OK) {
        status = lk_call_refuse(call, "deal.refused", work.earlier.id, json_object(), status, err);
    }
    if (status == LK_E_CONFLICT && work.earlier.id != NULL) {
        call->problem = json_pack("{s:s}", "deal", work.earlier.id);
    }
    return status;
}
