#include "proto/ceremony/terms.h"

#include <string.h>

#include "proto/json/fields.h"
#include "proto/share/structure.h"

static const char *const purposes[] = {
    [LK_PURPOSE_RECOVER] = "recover",
    [LK_PURPOSE_APPOINT] = "appoint",
    [LK_PURPOSE_ROTATE] = "rotate",
    [LK_PURPOSE_DRILL] = "drill",
};

const char *lk_purpose_name(lk_purpose purpose)
{
    return purposes[purpose];
}

lk_status lk_purpose_parse(lk_purpose *purpose, const char *text, lk_error *err)
{
    for (size_t i = 0; i < LK_COUNT(purposes); i++) {
        if (strcmp(purposes[i], text) == 0) {
            *purpose = (lk_purpose)i;
            return LK_OK;
        }
    }
    return LK_FAIL(err, LK_E_INPUT, "the purpose must be recover, appoint, rotate or drill");
}

lk_status lk_ceremony_id_parse(lk_ceremony_id *id, const char *text, lk_error *err)
{
    if (lk_deal_id_parse(id, text, NULL) != LK_OK) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a ceremony's id has 32 hexadecimal digits, as `latinkey ceremony list` "
                       "shows");
    }
    return LK_OK;
}

static lk_status read_appointment(lk_terms *terms, lk_error *err)
{
    json_t *appointee = NULL;
    json_t *stands_for = NULL;
    json_t *parts = NULL;
    const lk_field fields[] = {
        {"appointee", .any = &appointee},
        {"stands_for", .any = &stands_for},
        {"parts", .array = &parts, .min = 1, .max = LK_MAX_PARTS},
        {"needs_quorum", .flag = &terms->needs_quorum, .optional = true},
        {"rebuilds", .flag = &terms->rebuilds, .optional = true},
        {"cards", .flag = &terms->cards, .optional = true},
    };
    LK_TRY(lk_fields_read(terms->json, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    if (!lk_claim_name(&terms->appointee, appointee) ||
        !lk_claim_name(&terms->stands_for, stands_for)) {
        return LK_FAIL(err, LK_E_INPUT, "the appointment has an unsafe name");
    }
    for (size_t i = 0; i < json_array_size(parts); i++) {
        size_t number = 0;
        if (!lk_json_number(json_array_get(parts, i), 1, LK_MAX_PARTS, &number)) {
            return LK_FAIL(err, LK_E_INPUT, "the field \"parts\" must hold the numbers of parts");
        }
        lk_bits_add(terms->parts.bits, number - 1);
    }
    return LK_OK;
}

static lk_status read_rotation(lk_terms *terms, lk_error *err)
{
    const lk_field fields[] = {
        {"rotation", .object = &terms->rotation},
        {"returning", .array = &terms->returning},
        {"leaving", .array = &terms->leaving},
        {"unsealed", .array = &terms->unsealed, .optional = true},
        {"had_keys", .array = &terms->had_keys, .optional = true},
        {"relayed", .array = &terms->relayed, .optional = true},
        {"was_online_only", .flag = &terms->was_online_only, .optional = true},
    };
    return lk_fields_read(terms->json, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
}

/* A consent screen shows it as it stands, so it has no comment. */
static lk_status check_recipient(const char *recipient, lk_error *err)
{
    LK_AUTO(lk_buf) spelled = {0};
    LK_TRY(lk_native_key_spell(&spelled, recipient, err));
    return strcmp(lk_buf_text(&spelled), recipient) == 0
               ? LK_OK
               : LK_FAIL(err, LK_E_INPUT, "the recipient has more than a key");
}

lk_status lk_terms_read(lk_terms *terms, json_t *json, lk_error *err)
{
    *terms = (lk_terms){.json = json_incref(json), .recipient = ""};
    const char *id = "";
    const char *deal = "";
    const char *purpose = "";
    const char *retires = NULL;
    /* An invitation's "reason" may start with a warning for release 1; see invitation.c. */
    const char *reason = json_object_get(json, "given_reason") != NULL ? "given_reason" : "reason";
    const lk_field fields[] = {
        {"id", .text = &id},
        {"deal", .text = &deal},
        {"purpose", .text = &purpose},
        {"opener", .text = &terms->opener},
        {reason, .text = &terms->reason, .optional = true},
        {"deadline", .time = &terms->deadline},
        {"recipient", .text = &terms->recipient, .optional = true},
        {"earlier", .array = &terms->earlier, .optional = true},
        {"retires", .text = &retires, .optional = true},
    };
    LK_TRY(lk_fields_read(json, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    if (lk_deal_id_parse(&terms->id, id, NULL) != LK_OK ||
        lk_deal_id_parse(&terms->deal, deal, NULL) != LK_OK ||
        (retires != NULL && lk_deal_id_parse(&terms->retires, retires, NULL) != LK_OK)) {
        return LK_FAIL(err, LK_E_INPUT, "the id of the ceremony or of its deal is malformed");
    }
    LK_TRY(lk_purpose_parse(&terms->purpose, purpose, err));
    if (terms->purpose != LK_PURPOSE_DRILL) {
        LK_TRY(check_recipient(terms->recipient, err));
    }
    if (terms->purpose == LK_PURPOSE_APPOINT) {
        return read_appointment(terms, err);
    }
    return terms->purpose == LK_PURPOSE_ROTATE ? read_rotation(terms, err) : LK_OK;
}

bool lk_names_include(const json_t *names, const char *name)
{
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *each = json_string_value(json_array_get(names, i));
        if (each != NULL && strcmp(each, name) == 0) {
            return true;
        }
    }
    return false;
}

void lk_terms_free(lk_terms *terms)
{
    json_decref(terms->json);
    *terms = (lk_terms){0};
}
