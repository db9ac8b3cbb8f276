#include "proto/ceremony/terms.h"

#include <sodium.h>
#include <stdio.h>
#include <string.h>

#include "proto/json/fields.h"
#include "proto/log/log.h"
#include "proto/share/structure.h"

/* The digits of a blind ceremony's id: random ones, a hash with the deal's id, and a mark. */
enum {
    RANDOM_END = 8,
    DEAL_END = 26,
    MARK_END = 32
};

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

/* Writes the digits from `start` to `end` as a hash of those before them, and of `context`. */
static void hash_digits(lk_ceremony_id *id, size_t start, size_t end, const char *context)
{
    char text[sizeof "latinkey blind ceremony 1 " + 2 * sizeof id->text];
    const int length = snprintf(text, sizeof text, "latinkey blind ceremony 1 %.*s %s", (int)start,
                                id->text, context);
    const lk_digest digest = lk_digest_of(text, (size_t)length);
    sodium_bin2hex(id->text + start, sizeof id->text - start, digest.bytes, (end - start) / 2);
}

static lk_ceremony_id made_blind(lk_ceremony_id id, const lk_deal_id *deal)
{
    hash_digits(&id, RANDOM_END, DEAL_END, deal->text);
    hash_digits(&id, DEAL_END, MARK_END, "mark");
    return id;
}

bool lk_ceremony_id_is_blind(const lk_ceremony_id *id)
{
    lk_ceremony_id marked = *id;
    hash_digits(&marked, DEAL_END, MARK_END, "mark");
    return strcmp(marked.text, id->text) == 0;
}

bool lk_blind_id_matches(const lk_ceremony_id *id, const lk_deal_id *deal)
{
    return id->text[0] != '\0' && strcmp(made_blind(*id, deal).text, id->text) == 0;
}

lk_ceremony_id lk_ceremony_id_draw(const lk_deal_id *deal, bool blind)
{
    lk_ceremony_id id;
    do {
        uint8_t random[LK_DEAL_ID_BYTES];
        randombytes_buf(random, sizeof random);
        sodium_bin2hex(id.text, sizeof id.text, random, sizeof random);
    } while (lk_ceremony_id_is_blind(&id));
    return blind ? made_blind(id, deal) : id;
}

/* No record of the log has "terms" as its only member, so the two hashes cannot be confused. */
lk_status lk_terms_digest(lk_digest *digest, json_t *terms, lk_error *err)
{
    json_auto_t *record = json_pack("{s:O}", "terms", terms);
    return record == NULL ? LK_NO_MEMORY(err) : lk_log_record_hash(digest->bytes, record, err);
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
    const lk_field fields[] = {
        {"id", .text = &id},
        {"deal", .text = &deal},
        {"purpose", .text = &purpose},
        {"opener", .text = &terms->opener},
        {"reason", .text = &terms->reason, .optional = true},
        {"deadline", .time = &terms->deadline},
        {"recipient", .text = &terms->recipient, .optional = true},
        {"earlier", .array = &terms->earlier, .optional = true},
        {"retires", .text = &retires, .optional = true},
        {"blind", .flag = &terms->blind, .optional = true},
        {"delay", .number = &terms->delay, .max = INT32_MAX, .optional = true},
    };
    LK_TRY(lk_fields_read(json, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    if (lk_deal_id_parse(&terms->id, id, NULL) != LK_OK ||
        lk_deal_id_parse(&terms->deal, deal, NULL) != LK_OK ||
        (retires != NULL && lk_deal_id_parse(&terms->retires, retires, NULL) != LK_OK)) {
        return LK_FAIL(err, LK_E_INPUT, "the id of the ceremony or of its deal is malformed");
    }
    if (terms->blind && !lk_blind_id_matches(&terms->id, &terms->deal)) {
        return LK_FAIL(err, LK_E_INPUT, "the id of this blind ceremony belongs to another deal");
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
