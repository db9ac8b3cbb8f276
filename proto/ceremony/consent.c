#include "proto/ceremony/consent.h"

#include <string.h>

#include "proto/age/recipients.h"
#include "proto/json/fields.h"
#include "proto/text/span.h"
#include "proto/text/timestamp.h"

typedef struct {
    lk_buf *out;
    size_t columns;
} screen;

/* For lines that hold none of a user's text. */
static void add_ours(const screen *to, const char *label, const char *text)
{
    if (text[0] != '\0') {
        lk_buf_printf(to->out, "%-*s%s\n", LK_LABEL_COLUMNS, label, text);
    }
}

static void add_theirs(const screen *to, const char *label, const char *text)
{
    lk_labelled_write(to->out, to->columns, label, text);
}

static void add_composed(const screen *to, const char *label, const lk_buf *text)
{
    add_theirs(to, label, lk_buf_text(text));
    to->out->failed |= text->failed;
}

static const char *text_of(const json_t *value)
{
    return json_is_string(value) ? json_string_value(value) : "";
}

/* A name of three words or more could read as part of our sentence. No name holds a quote. */
static void add_name(lk_buf *out, const char *name)
{
    const char *quote = strchr(name, ' ') != strrchr(name, ' ') ? "\"" : "";
    lk_buf_printf(out, "%s%s%s", quote, name, quote);
}

static void add_names(const screen *to, const char *label, const json_t *names, const char *remark)
{
    LK_AUTO(lk_buf) text = {0};
    for (size_t i = 0; i < json_array_size(names); i++) {
        lk_buf_add_text(&text, i == 0 ? "" : ", ");
        add_name(&text, text_of(json_array_get(names, i)));
    }
    lk_buf_add_text(&text, text.length > 0 ? remark : "");
    add_composed(to, label, &text);
}

/* A rotation keeps the delay unless it names another. */
static size_t new_delay(const lk_terms *terms)
{
    size_t delay = 0;
    return lk_json_number(json_object_get(terms->rotation, "delay"), 0, LK_MAX_INTERVAL, &delay)
               ? delay
               : terms->delay;
}

static bool stays_online(const lk_terms *terms)
{
    return json_is_true(json_object_get(terms->rotation, "online_only")) || new_delay(terms) > 0;
}

/* The keys of a blind rotation are given to whoever collects it, and are not in the terms. */
static const json_t *losing_keys(const lk_terms *terms)
{
    return terms->blind ? NULL : terms->had_keys;
}

static void describe_rotation(const screen *to, const lk_terms *terms)
{
    add_theirs(to, "Policy:", text_of(json_object_get(terms->rotation, "policy")));
    add_theirs(to, "New label:", text_of(json_object_get(terms->rotation, "label")));
    add_ours(to, "Recovery:",
             stays_online(terms) ? "only through the dealer; without it the new shares are useless"
                                 : "through the dealer, or offline by any quorum");
    if (new_delay(terms) > 0) {
        add_ours(to, "New delay:", lk_span_text((int64_t)new_delay(terms)).text);
    } else if (terms->delay > 0) {
        add_ours(to, "New delay:", "none");
    }
    add_names(to, "Returning:", terms->returning, " (revoked now, but given a new share)");
    add_names(to, "Leaving:", terms->leaving, " (given no new share)");
    json_t *recipients = json_object_get(terms->rotation, "recipients");
    for (void *at = json_object_iter(recipients); at != NULL;
         at = json_object_iter_next(recipients, at)) {
        const char *key = NULL;
        for (size_t i = 0; (key = lk_recipients_json_key(json_object_iter_value(at), i)) != NULL;
             i++) {
            LK_AUTO(lk_buf) text = {0};
            add_name(&text, json_object_iter_key(at));
            lk_buf_printf(&text, ", %sencrypted to %s", i == 0 ? "" : "also ", key);
            /* Not folded, so that a search finds the name with its key. */
            add_composed(&(screen){to->out, SIZE_MAX}, "New share:", &text);
        }
    }
    add_names(to, "No key:", terms->unsealed, " (not encrypted to the holder)");
    add_names(to, "Had a key:", losing_keys(terms), " (their own key will not open the new share)");
    add_names(to, "Relayed:", terms->relayed,
              " (the recipient opens these, to encrypt them again)");
    add_ours(to, "Form:",
             json_is_true(json_object_get(terms->rotation, "cards"))
                 ? "cards and a kit, which the dealer keeps and serves"
                 : "");
    add_ours(to, "Then:",
             "a quorum of the new shares can retire this deal, by passing a drill. Any new deal "
             "that still waits from another rotation is retired at once.");
}

static void describe_earlier(const screen *to, const json_t *earlier)
{
    for (size_t i = 0; i < json_array_size(earlier); i++) {
        const json_t *one = json_array_get(earlier, i);
        const char *state = text_of(json_object_get(one, "state"));
        LK_AUTO(lk_buf) text = {0};
        add_name(&text, text_of(json_object_get(one, "appointee")));
        lk_buf_add_text(&text, strcmp(state, "open") == 0 ? " is being appointed for "
                                                          : " was appointed for ");
        add_name(&text, text_of(json_object_get(one, "stands_for")));
        lk_buf_add_text(&text,
                        strcmp(state, "revoked") == 0 ? " (revoked, but the file may exist)" : "");
        add_composed(to, "Earlier:", &text);
    }
}

static void describe_purpose(const screen *to, const lk_terms *terms)
{
    static const char *const words[] = {
        [LK_PURPOSE_RECOVER] = "recover the secret",
        [LK_PURPOSE_ROTATE] = "rotate: deal the same secret again, as new shares",
        [LK_PURPOSE_DRILL] = "drill: prove that your share is intact, without sending it",
    };
    if (terms->purpose != LK_PURPOSE_APPOINT) {
        add_ours(to, "Purpose:", words[terms->purpose]);
        return;
    }
    LK_AUTO(lk_buf) text = {0};
    lk_buf_add_text(&text, "appoint ");
    add_name(&text, terms->appointee.text);
    lk_buf_add_text(&text, " as a substitute for ");
    add_name(&text, terms->stands_for.text);
    add_composed(to, "Purpose:", &text);
    add_ours(to,
             "Form:", terms->cards ? "a card, for the kit that the dealer keeps and serves" : "");
}

static const char *gain_of(const lk_terms *terms)
{
    if (terms->purpose == LK_PURPOSE_RECOVER) {
        return "Whoever has that key gets the secret.";
    }
    if (terms->purpose == LK_PURPOSE_APPOINT) {
        return "Whoever has that key gets a share as strong as that holder's, and can take their "
               "place in any quorum.";
    }
    if (terms->blind) {
        return "Whoever has that key gets the secret and deals the new shares. Nothing holds them "
               "to the terms above.";
    }
    return json_object_size(json_object_get(terms->rotation, "recipients")) > 0
               ? "Whoever has that key gets the new shares, encrypted to the keys above. Make sure "
                 "that those are the holders' own: a quorum of them can read the secret."
               : "Whoever has that key gets all the new shares, and so could read the secret.";
}

static const char *who_sees(const lk_terms *terms)
{
    if (terms->purpose == LK_PURPOSE_DRILL) {
        return "nobody sees your share or the secret";
    }
    if (terms->purpose == LK_PURPOSE_APPOINT) {
        return terms->blind ? "only the recipient sees the new share; the dealer sees no share"
                            : "the dealer sees your share, and it and the recipient the new one";
    }
    if (terms->blind) {
        return "only the recipient sees your share and the secret, and can keep both";
    }
    return "the dealer sees your share and, once there is a quorum, the secret";
}

static void describe_delay(const screen *to, const lk_terms *terms)
{
    if (terms->delay > 0 && terms->purpose != LK_PURPOSE_DRILL) {
        lk_buf_printf(to->out, "%-*s%s from the quorum; until then any holder can veto\n",
                      LK_LABEL_COLUMNS, "Delay:", lk_span_text((int64_t)terms->delay).text);
    }
}

static bool repeats_a_key(json_t *recipients)
{
    for (void *at = json_object_iter(recipients); at != NULL;
         at = json_object_iter_next(recipients, at)) {
        const char *key = NULL;
        for (size_t i = 0; (key = lk_recipients_json_key(json_object_iter_value(at), i)) != NULL;
             i++) {
            for (void *later = json_object_iter_next(recipients, at); later != NULL;
                 later = json_object_iter_next(recipients, later)) {
                if (lk_recipients_json_has(json_object_iter_value(later), key)) {
                    return true;
                }
            }
        }
    }
    return false;
}

static void add_sentences(lk_buf *out, bool called_for, const char *text)
{
    if (called_for) {
        lk_buf_printf(out, "%s%s", out->length > 0 ? " " : "", text);
    }
}

void lk_terms_warning(lk_buf *out, const lk_terms *terms)
{
    if (terms->needs_quorum) {
        lk_buf_add_text(out, "With this share, appointed shares alone make a quorum. Whoever "
                             "gathers them can read the secret, and no other holder is asked. So "
                             "this needs a quorum's consent; agree only if you would agree to a "
                             "recovery.");
    } else if (terms->was_online_only && !stays_online(terms)) {
        lk_buf_add_text(out, "This deal is online-only, and the new one is not. A quorum of the "
                             "new shares can read the secret with no dealer and no record. Neither "
                             "revoking them nor abandoning the rotation undoes that.");
    } else if (terms->retires.text[0] != '\0') {
        lk_buf_printf(out,
                      "Once a quorum has answered, this deal is in force and deal %s is retired "
                      "for good; the dealer then refuses the old shares.",
                      terms->retires.text);
    }
    add_sentences(
        out, terms->rebuilds,
        "Unless shares like that holder's are submitted, the dealer rebuilds theirs from a "
        "quorum's. That opens committees' keys, as a recovery does, and the holder is not "
        "asked. So agree only if you would agree to a recovery.");
    add_sentences(out, new_delay(terms) < terms->delay,
                  "The new deal has a shorter delay or none, so holders will have less time to "
                  "veto a recovery.");
    add_sentences(out, repeats_a_key(json_object_get(terms->rotation, "recipients")),
                  "Several new shares are encrypted to one key. Whoever has it counts as all of "
                  "those holders, and may be a quorum alone.");
    add_sentences(out, losing_keys(terms) != NULL,
                  "Some holders who use their own key now get an unencrypted card or file instead, "
                  "because this rotation names no key for them.");
    add_sentences(out, terms->unsealed != NULL || terms->relayed != NULL,
                  "Some new shares are not encrypted to their holders. Whoever has the recipient's "
                  "key gets those in the clear, and may be a quorum alone.");
}

void lk_terms_describe(lk_buf *out, size_t columns, const lk_terms *terms)
{
    const screen to = {out, columns};
    add_ours(&to, "Ceremony:", terms->id.text);
    add_ours(&to, "Deal:", terms->deal.text);
    describe_purpose(&to, terms);
    add_theirs(&to, "Asked by:", terms->opener);
    add_theirs(&to, "Reason:", terms->reason != NULL ? terms->reason : "(none given)");
    add_ours(&to, "Deadline:", lk_time_text(terms->deadline).text);
    describe_earlier(&to, terms->earlier);
    if (terms->purpose == LK_PURPOSE_ROTATE) {
        describe_rotation(&to, terms);
    }
    if (terms->purpose != LK_PURPOSE_DRILL) {
        add_ours(&to, "Recipient:", terms->recipient);
        add_ours(&to, "", gain_of(terms));
    }
    add_ours(&to, "Who sees:", who_sees(terms));
    describe_delay(&to, terms);
    LK_AUTO(lk_buf) warning = {0};
    lk_terms_warning(&warning, terms);
    add_ours(&to, "Warning:", lk_buf_text(&warning));
    out->failed |= warning.failed;
}
