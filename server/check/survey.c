#include "server/check/survey.h"

#include <inttypes.h>
#include <string.h>

#include "proto/text/text.h"
#include "server/dealer/deals/verify.h"
#include "server/storage/custody.h"
#include "server/storage/inspect.h"

static lk_status note(lk_survey *survey, const char *id, const lk_error *fault, lk_error *err)
{
    if (++survey->damaged_count > LK_MAX_NAMED_DEALS) {
        return LK_OK;
    }
    if (survey->faults == NULL) {
        survey->faults = json_array();
    }
    json_t *entry = json_pack("{s:s}", "subject", "deal");
    lk_json_set(&entry, "deal", lk_json_text(id));
    lk_json_set(&entry, "detail", lk_json_text(fault->message));
    lk_json_append(&survey->faults, entry);
    return survey->faults == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status note_vanished(const char *id, void *context, lk_error *err)
{
    lk_error fault;
    lk_error_set(
        &fault, LK_E_STORAGE,
        "deal %s is in the audit log, but its record is gone; restore the database from a backup",
        lk_text_brief(id).text);
    return note(context, id, &fault, err);
}

lk_status lk_survey_step(lk_tx *tx, lk_survey *survey, lk_error *err)
{
    int64_t position = survey->position;
    lk_error fault;
    const lk_status status = lk_deal_verify_next(tx, survey->dealer, &position, &fault);
    if (status == LK_E_NOT_FOUND) {
        LK_TRY(lk_inspect_vanished(tx, note_vanished, survey, err));
        survey->done = true;
        return LK_OK;
    }
    if (position == survey->position || status == LK_E_MEMORY || status == LK_E_UNAVAILABLE) {
        return LK_FAIL(err, status, "%s", fault.message);
    }
    if (status != LK_OK) {
        LK_AUTO(lk_buf) id = {0};
        position = survey->position;
        LK_TRY(lk_deals_next(tx, &position, &id, err));
        if (strstr(fault.message, lk_buf_text(&id)) == NULL) {
            lk_error_prefix(&fault, "deal %s", lk_text_brief(lk_buf_text(&id)).text);
        }
        LK_TRY(note(survey, lk_buf_text(&id), &fault, err));
    }
    survey->position = position;
    survey->deal_count++;
    return LK_OK;
}

lk_status lk_survey_all(lk_tx *tx, lk_survey *survey, lk_error *err)
{
    while (!survey->done) {
        LK_TRY(lk_survey_step(tx, survey, err));
    }
    return LK_OK;
}

const char *lk_survey_fault(const lk_survey *survey, size_t index)
{
    return json_string_value(json_object_get(json_array_get(survey->faults, index), "detail"));
}

lk_status lk_survey_verdict(const lk_survey *survey, lk_error *err)
{
    if (survey->damaged_count == 0) {
        return LK_OK;
    }
    return LK_FAIL(err, LK_E_STORAGE, "%" PRId64 " %s%s)", survey->damaged_count,
                   survey->damaged_count == 1 ? "deal is damaged (" : "deals are damaged (first, ",
                   lk_survey_fault(survey, 0));
}

void lk_survey_print(lk_buf *out, const lk_survey *survey)
{
    for (size_t i = 0; i < json_array_size(survey->faults); i++) {
        lk_buf_printf(out, "Fault: %s.\n", lk_survey_fault(survey, i));
    }
    if (survey->damaged_count > LK_MAX_NAMED_DEALS) {
        lk_buf_printf(out, "Further damaged deals: %" PRId64 ".\n",
                      survey->damaged_count - LK_MAX_NAMED_DEALS);
    }
}

void lk_survey_free(lk_survey *survey)
{
    json_decref(survey->faults);
    *survey = (lk_survey){.dealer = survey->dealer};
}
