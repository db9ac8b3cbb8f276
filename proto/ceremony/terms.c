#include "proto/ceremony/terms.h"

#include <string.h>

#include "proto/json/fields.h"
#include "proto/share/structure.h"
#include "proto/text/armor.h"
#include "proto/text/timestamp.h"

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
    };
    const lk_status status =
        lk_fields_read(terms->json, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
    if (status != LK_OK) {
        return status;
    }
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
    };
    return lk_fields_read(terms->json, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
}

lk_status lk_terms_read(lk_terms *terms, json_t *json, lk_error *err)
{
    *terms = (lk_terms){.json = json_incref(json)};
    const char *id = "";
    const char *deal = "";
    const char *purpose = "";
    const char *recipient = "";
    const lk_field fields[] = {
        {"id", .text = &id},
        {"deal", .text = &deal},
        {"purpose", .text = &purpose},
        {"opener", .text = &terms->opener},
        {"reason", .text = &terms->reason, .optional = true},
        {"deadline", .time = &terms->deadline},
        {"recipient", .text = &recipient, .optional = true},
    };
    lk_status status = lk_fields_read(json, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
    if (status == LK_OK && (lk_deal_id_parse(&terms->id, id, NULL) != LK_OK ||
                            lk_deal_id_parse(&terms->deal, deal, NULL) != LK_OK)) {
        status = LK_FAIL(err, LK_E_INPUT, "the id of the ceremony or of its deal is malformed");
    }
    if (status == LK_OK) {
        status = lk_purpose_parse(&terms->purpose, purpose, err);
    }
    if (status == LK_OK && terms->purpose != LK_PURPOSE_DRILL) {
        status = lk_age_recipient_parse(&terms->recipient, recipient, err);
    }
    if (status == LK_OK && terms->purpose == LK_PURPOSE_APPOINT) {
        status = read_appointment(terms, err);
    }
    return status == LK_OK && terms->purpose == LK_PURPOSE_ROTATE ? read_rotation(terms, err)
                                                                  : status;
}

static void add_term(lk_buf *out, const char *name, const char *text)
{
    if (text != NULL && text[0] != '\0') {
        lk_buf_printf(out, "%-11s", name);
        lk_armor_write_prose(out, text);
        lk_buf_add_byte(out, '\n');
    }
}

static void add_composed(lk_buf *out, const char *name, lk_buf *text)
{
    add_term(out, name, lk_buf_text(text));
    out->failed |= text->failed;
    lk_buf_free(text);
}

static void add_names(lk_buf *out, const char *name, const json_t *names, const char *remark)
{
    lk_buf text = {0};
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *each = json_string_value(json_array_get(names, i));
        lk_buf_printf(&text, "%s%s", i == 0 ? "" : ", ", each == NULL ? "" : each);
    }
    lk_buf_add_text(&text, text.length > 0 ? remark : "");
    add_composed(out, name, &text);
}

static void describe_rotation(lk_buf *out, const lk_terms *terms)
{
    json_t *rotation = terms->rotation;
    add_term(out, "Policy:", json_string_value(json_object_get(rotation, "policy")));
    add_term(out, "New label:", json_string_value(json_object_get(rotation, "label")));
    add_term(out, "Recovery:",
             json_is_true(json_object_get(rotation, "online_only"))
                 ? "only through the dealer"
                 : "through the dealer, or offline by any quorum");
    add_names(out, "Returning:", terms->returning, " (revoked now, but given a new share)");
    add_names(out, "Leaving:", terms->leaving, " (given no new share)");
    json_t *recipients = json_object_get(rotation, "recipients");
    for (void *at = json_object_iter(recipients); at != NULL;
         at = json_object_iter_next(recipients, at)) {
        const char *key = json_string_value(json_object_iter_value(at));
        lk_buf text = {0};
        lk_buf_printf(&text, "%s, encrypted to %s", json_object_iter_key(at), key ? key : "");
        add_composed(out, "New share:", &text);
    }
}

static void add_purpose(lk_buf *out, const lk_terms *terms)
{
    lk_buf text = {0};
    if (terms->purpose == LK_PURPOSE_APPOINT) {
        lk_buf_printf(&text, "appoint %s as a substitute for %s", terms->appointee.text,
                      terms->stands_for.text);
    } else {
        lk_buf_add_text(&text, terms->purpose == LK_PURPOSE_RECOVER ? "recover the secret"
                               : terms->purpose == LK_PURPOSE_ROTATE
                                   ? "rotate: deal the same secret again, as new shares"
                                   : "drill: prove that your share is intact, without sending it");
    }
    add_composed(out, "Purpose:", &text);
}

static const char *gain_of(const lk_terms *terms)
{
    if (terms->purpose != LK_PURPOSE_ROTATE) {
        return terms->purpose == LK_PURPOSE_RECOVER ? "the secret"
                                                    : "a share as strong as that holder's";
    }
    return json_object_size(json_object_get(terms->rotation, "recipients")) > 0
               ? "the new shares, encrypted to the keys above. Make sure that those are the "
                 "holders' own: a quorum of them can read the secret"
               : "all the new shares, and so could read the secret";
}

void lk_terms_describe(lk_buf *out, const lk_terms *terms)
{
    add_term(out, "Ceremony:", terms->id.text);
    add_term(out, "Deal:", terms->deal.text);
    add_purpose(out, terms);
    add_term(out, "Asked by:", terms->opener);
    add_term(out, "Reason:", terms->reason != NULL ? terms->reason : "(none given)");
    add_term(out, "Deadline:", lk_time_text(terms->deadline).text);
    if (terms->purpose == LK_PURPOSE_ROTATE) {
        describe_rotation(out, terms);
    }
    if (terms->purpose != LK_PURPOSE_DRILL) {
        add_term(out, "Recipient:", lk_age_recipient_text(&terms->recipient).text);
        lk_buf_printf(out, "%-11sWhoever has that key gets %s.\n", "", gain_of(terms));
    }
}

void lk_terms_free(lk_terms *terms)
{
    json_decref(terms->json);
    *terms = (lk_terms){0};
}
