#include <string.h>

#include "client/ceremony/collecting.h"
#include "client/ceremony/commands.h"
#include "client/cli/input.h"
#include "host/cli/output.h"
#include "lib/deal.h"

enum {
    MAX_FILE = 4 * LK_MAX_DEAL_BYTES /* encryption and UTF-16 each add to it */
};

lk_status lk_blind_read_file(lk_collecting *work, lk_error *err)
{
    const char *path = lk_flag_text(work->args, "from");
    LK_AUTO(lk_buf) bytes = {0};
    json_auto_t *json = NULL;
    LK_TRY(lk_input_bytes(&bytes, path, MAX_FILE, err));
    if (lk_json_load_saved(&json, bytes.data, bytes.length, err) == LK_E_MEMORY) {
        return LK_E_MEMORY;
    }
    if (json_object_get(json, "replies") == NULL) {
        return LK_FAIL(err, LK_E_INPUT,
                       "%s is not the whole file that 'latinkey ceremony collect --encrypted' "
                       "writes for a blind ceremony",
                       lk_input_name(path));
    }
    LK_TRY(lk_input_blame(lk_replies_read(&work->replies, json, &work->id, err), path, err));
    work->ceremony = json_copy(work->replies.terms.json);
    return work->ceremony == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

lk_status lk_blind_take_answer(lk_collecting *work, lk_error *err)
{
    json_auto_t *json = lk_replies_detach(work->ceremony);
    if (json == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_replies_free(&work->replies);
    const lk_status status = lk_replies_read(&work->replies, json, &work->id, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "the dealer's answer cannot be trusted");
        return status;
    }
    if (work->replies.terms.purpose != work->terms.purpose) {
        return LK_FAIL(err, LK_E_PROOF, "the dealer has changed the ceremony's purpose");
    }
    lk_terms_free(&work->terms);
    return lk_terms_read(&work->terms, work->replies.terms.json, err);
}

/* Always fails, with what the operator should do next. */
static lk_status drop_bad(lk_collecting *work, bool *reopened, lk_error *err)
{
    const json_t *bad = work->replies.bad;
    LK_AUTO(lk_buf) names = {0};
    lk_add_list(&names, bad);
    if (work->terms.purpose == LK_PURPOSE_APPOINT) {
        return LK_FAIL(err, LK_E_SHARE,
                       "the reply of %s gives no share. Have %s revoked, and appoint again under "
                       "another name",
                       lk_buf_text(&names), work->terms.appointee.text);
    }
    if (work->dealer == NULL) {
        return LK_FAIL(err, LK_E_SHARE,
                       "without %s, the replies are too few. For the ceremony to take others, the "
                       "operator runs: latinkey ceremony reject %s HOLDER",
                       lk_buf_text(&names), work->id.text);
    }
    for (size_t i = 0; i < json_array_size(bad); i++) {
        json_auto_t *status = NULL;
        LK_TRY(lk_ceremony_reject(&status, work->dealer, &work->id,
                                  json_string_value(json_array_get(bad, i)), err));
        json_decref(work->ceremony);
        work->ceremony = json_incref(status);
    }
    *reopened = strcmp(lk_member_text(work->ceremony, "state"), "open") == 0;
    return LK_FAIL(err, LK_E_SHARE, "without %s, the replies are too few. %s%s",
                   lk_buf_text(&names),
                   *reopened ? "The ceremony is open again, and keeps the good ones. "
                             : "The ceremony takes no more; open another.",
                   lk_member_text(work->ceremony, "advice"));
}

lk_status lk_blind_complete(lk_collecting *work, bool *reopened, lk_error *err)
{
    lk_replies *replies = &work->replies;
    const char *file = replies->manifest.file;
    LK_TRY(lk_expected_check_manifest(work, err));
    /* The dealer's word for the big file is replaced by the manifest's. */
    lk_json_set(&work->ceremony, "file", file == NULL ? json_null() : json_string(file));
    if (lk_flag_given(work->args, "encrypted")) {
        LK_TRY(lk_json_dump(&work->plain, replies->json, JSON_INDENT(2), err));
        lk_buf_add_byte(&work->plain, '\n');
        return work->ceremony == NULL ? LK_NO_MEMORY(err) : lk_buf_check(&work->plain, err);
    }
    const lk_status status = lk_replies_open(&work->plain, replies, &work->identities, err);
    if (status == LK_E_SHARE && json_array_size(replies->bad) > 0) {
        return drop_bad(work, reopened, err);
    }
    LK_TRY(status);
    lk_json_set(&work->ceremony, "deal", json_string(replies->manifest.deal.text));
    lk_json_set(&work->ceremony, "bad_replies", json_incref(replies->bad));
    return work->ceremony == NULL ? LK_NO_MEMORY(err) : LK_OK;
}
