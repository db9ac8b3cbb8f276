#include "client/ceremony/asked.h"

#include <string.h>

#include "core/policy/name.h"
#include "core/policy/policy.h"
#include "host/cli/output.h"

enum {
    LIFETIME_SLACK = 60 /* seconds between the dealer's two looks at its clock */
};

static bool same_name(const char *typed, const char *name)
{
    lk_name one;
    lk_name other;
    return lk_name_parse(&one, typed, strlen(typed), NULL) == LK_OK &&
           lk_name_parse(&other, name, strlen(name), NULL) == LK_OK && lk_names_alike(&one, &other);
}

static lk_status spell_recipient(json_t **request, const char *given, const lk_buf *recoverers,
                                 lk_error *err)
{
    LK_AUTO(lk_buf) key = {0};
    const lk_status status = lk_native_key_spell(&key, given, err);
    if (status != LK_OK && recoverers->length > 0) {
        lk_error_prefix(err, "--recipient is none of the recoverers (%s), and no key either",
                        lk_buf_text(recoverers));
    } else if (status != LK_OK) {
        lk_error_prefix(err, "--recipient");
    }
    LK_TRY(status);
    lk_json_set(request, "recipient", json_string(lk_buf_text(&key)));
    return *request == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

lk_status lk_request_choose_recipient(json_t **request, const lk_manifest *manifest, lk_error *err)
{
    const char *given = json_string_value(json_object_get(*request, "recipient"));
    const char *purpose = lk_member_text(*request, "purpose");
    const bool for_recoverer = strcmp(purpose, "recover") == 0 || strcmp(purpose, "rotate") == 0;
    const bool by_default =
        given == NULL && for_recoverer && json_object_size(manifest->recoverers) == 1;
    LK_AUTO(lk_buf) names = {0};
    const char *name = NULL;
    json_t *key = NULL;
    json_object_foreach(manifest->recoverers, name, key)
    {
        if (by_default || (given != NULL && same_name(given, name))) {
            lk_json_set(request, "recipient", json_incref(key));
            return *request == NULL ? LK_NO_MEMORY(err) : LK_OK;
        }
        lk_buf_printf(&names, "%s%s", names.length > 0 ? ", " : "", name);
    }
    LK_TRY(lk_buf_check(&names, err));
    if (given == NULL && for_recoverer && names.length > 0) {
        return LK_FAIL(err, LK_E_USAGE,
                       "the deal has several recoverers: %s. Pick one with --recipient NAME",
                       lk_buf_text(&names));
    }
    return given == NULL ? LK_OK : spell_recipient(request, given, &names, err);
}

/* The ways to say "none" are all one. */
static bool is_nothing(const json_t *value)
{
    return value == NULL || json_is_null(value) || json_is_false(value) ||
           (json_is_integer(value) && json_integer_value(value) == 0) ||
           (json_is_string(value) && json_string_length(value) == 0);
}

static lk_status expect(bool as_asked, const char *term, lk_error *err)
{
    return as_asked ? LK_OK
                    : LK_FAIL(err, LK_E_INVITATION,
                              "the dealer's invitation is not what was asked for: \"%s\" differs. "
                              "Do not trust this dealer",
                              term);
}

static lk_status compare(const json_t *given, const json_t *wanted, const char *const *terms,
                         size_t count, lk_error *err)
{
    for (size_t i = 0; i < count; i++) {
        const json_t *one = json_object_get(given, terms[i]);
        const json_t *other = json_object_get(wanted, terms[i]);
        LK_TRY(expect((is_nothing(one) && is_nothing(other)) || json_equal(one, other), terms[i],
                      err));
    }
    return LK_OK;
}

static lk_status check_rotation(const json_t *given, json_t *asked, const lk_manifest *old,
                                lk_error *err)
{
    static const char *const terms[] = {"policy",       "label",   "file",       "online_only",
                                        "delay",        "order",   "kind",       "drill_every",
                                        "single_entry", "compact", "recipients", "cards"};
    /* Only the dealer knows whether the deal has a kit. */
    json_auto_t *wanted =
        json_pack("{s:s?, s:s?, s:s?, s:b, s:I, s:I, s:b, s:b}", "policy", old->policy, "label",
                  old->label, "file", old->file, "online_only", old->online_only, "delay",
                  (json_int_t)old->delay, "drill_every", (json_int_t)old->drill_every, "compact",
                  old->description.access.committee_count > 0, "cards",
                  json_is_true(json_object_get(given, "cards")));
    if (json_object_update(wanted, asked) != 0) {
        return LK_NO_MEMORY(err);
    }
    if (!is_nothing(json_object_get(wanted, "delay"))) {
        lk_json_set(&wanted, "online_only", json_true());
    }
    const char *text = lk_member_text(wanted, "policy");
    LK_AUTO(lk_policy) policy = {0};
    LK_TRY(lk_policy_parse(&policy, text, strlen(text), err));
    lk_json_set(&wanted, "policy", json_string(policy.text));
    return wanted == NULL ? LK_NO_MEMORY(err) : compare(given, wanted, terms, LK_COUNT(terms), err);
}

static lk_status check_deadline(const lk_invitation *invitation, const json_t *request,
                                lk_error *err)
{
    const lk_terms *terms = &invitation->terms;
    const json_t *deadline = json_object_get(request, "deadline");
    const json_t *lifetime = json_object_get(request, "lifetime");
    const int64_t latest = invitation->issued + json_integer_value(lifetime) + LIFETIME_SLACK;
    LK_TRY(expect(lifetime == NULL || terms->deadline <= latest, "deadline", err));
    return expect(deadline == NULL ||
                      json_equal(deadline, json_object_get(terms->json, "deadline")),
                  "deadline", err);
}

lk_status lk_invitation_check_asked(const lk_invitation *invitation, const json_t *request,
                                    const lk_manifest *manifest, lk_error *err)
{
    static const char *const same[] = {"purpose", "blind", "recipient", "reason"};
    const lk_terms *terms = &invitation->terms;
    LK_TRY(compare(terms->json, request, same, LK_COUNT(same), err));
    LK_TRY(expect(strcmp(terms->deal.text, manifest->deal.text) == 0, "deal", err));
    LK_TRY(check_deadline(invitation, request, err));
    if (terms->purpose == LK_PURPOSE_DRILL) {
        return LK_OK;
    }
    LK_TRY(expect(terms->delay == manifest->delay, "delay", err));
    LK_TRY(expect(invitation->reply_key != NULL &&
                      strcmp(invitation->reply_key, terms->recipient) == 0,
                  "reply_key", err));
    if (terms->purpose == LK_PURPOSE_APPOINT) {
        LK_TRY(expect(same_name(lk_member_text(request, "appointee"), terms->appointee.text),
                      "appointee", err));
        return expect(same_name(lk_member_text(request, "stands_for"), terms->stands_for.text),
                      "stands_for", err);
    }
    return terms->purpose == LK_PURPOSE_ROTATE
               ? check_rotation(terms->rotation, json_object_get(request, "rotation"), manifest,
                                err)
               : LK_OK;
}
