/* What a command says once it has dealt. */
#include "client/shares/dealing.h"
#include "client/shares/size_hint.h"
#include "host/cli/output.h"
#include "lib/report.h"
#include "proto/text/span.h"

static json_t *path_or_null(const lk_draft *draft)
{
    return draft == NULL ? json_null() : lk_json_text(draft->path.text);
}

static json_t *report_json(const lk_dealing *dealing, const lk_deal_id *id)
{
    const lk_deal_request *request = &dealing->request;
    json_t *report = json_pack("{s:s}", "id", id->text);
    lk_json_set(&report, "policy",
                request->policy == NULL ? json_null() : json_string(request->policy));
    lk_json_set(&report, "shares", lk_handout_json(&dealing->handout));
    lk_json_set(&report, "encrypted", json_boolean(dealing->handout.encrypted));
    lk_json_set(&report, "online_only", json_boolean(request->online_only));
    lk_json_set(&report, "file", path_or_null(dealing->big_file));
    lk_json_set(&report, "key_out", path_or_null(dealing->key_out));
    if (request->cards) {
        lk_json_set(&report, "kit", path_or_null(dealing->handout.kit));
    }
    if (request->blind || request->delay > 0 || request->drill_every > 0) {
        lk_guard_set(&report, request->blind, request->delay, request->drill_every);
        lk_json_set(&report, "recoverers",
                    request->blind ? lk_recipients_json(&request->recoverers) : json_null());
    }
    if (dealing->more != NULL && json_object_update(report, dealing->more) != 0) {
        json_decref(report);
        return NULL;
    }
    return report;
}

static void advise_guard(const lk_deal_request *request)
{
    if (request->blind) {
        LK_AUTO(lk_buf) names = {0};
        for (size_t i = 0; i < request->recoverers.count; i++) {
            lk_buf_printf(&names, "%s%s", i == 0 ? "" : ", ",
                          request->recoverers.items[i].holder.text);
        }
        lk_say("The deal is blind: the dealer has seen no share and no secret. In a ceremony, "
               "holders encrypt their shares to a recoverer: %s.",
               lk_buf_text(&names));
    }
    if (request->delay > 0) {
        lk_say(
            "A ceremony gives its result %s after its quorum. Until then any holder can veto it.",
            lk_span_text((int64_t)request->delay).text);
    }
}

static void advise(const lk_dealing *dealing)
{
    const lk_handout *handout = &dealing->handout;
    if (handout->kit != NULL) {
        lk_handout_advise_cards(handout);
    } else {
        lk_say("Wrote %zu %sshare%s to %s. Give each holder their own file%s.", handout->count,
               handout->encrypted ? "encrypted " : "", handout->count == 1 ? "" : "s",
               handout->folder, handout->encrypted ? "" : ", then delete it here");
    }
    if (dealing->big_file != NULL) {
        lk_say("The shares hold only the key of %s. Keep copies of that file: recovery needs it "
               "too.",
               dealing->big_file->path.text);
    }
    if (dealing->key_out != NULL) {
        lk_say("Wrote the new key to %s.", dealing->key_out->path.text);
    } else if (dealing->request.generate > 0) {
        lk_say("The new key exists only in the shares; it takes a quorum to read it.");
    }
    if (dealing->request.online_only) {
        lk_say("%s. Back up its state, or the shares are useless.",
               dealing->request.blind
                   ? "A recovery needs this dealer, which keeps the sealed secret"
                   : "Only this dealer can recover the secret");
    }
}

lk_status lk_dealing_report(const lk_dealing *dealing, const lk_deal_id *id, lk_error *err)
{
    lk_status status = LK_OK;
    if (dealing->args->json) {
        json_auto_t *report = report_json(dealing, id);
        status = lk_print_json(report, err);
    } else {
        status = lk_print_line(err, "%s", id->text);
        advise(dealing);
        advise_guard(&dealing->request);
    }
    lk_hint_compact(&dealing->trial, &dealing->request);
    lk_say("To recover the secret, you need %s.", lk_buf_text(&dealing->quorum));
    if (status != LK_OK) {
        lk_error_prefix(err, "the shares of deal %s are written, but not the report", id->text);
    }
    return status;
}
