#include "client/ceremony/open_request.h"

#include <string.h>

#include "client/shares/deal_flags.h"
#include "core/base/memory.h"
#include "proto/ceremony/terms.h"
#include "proto/text/span.h"
#include "proto/text/timestamp.h"

const lk_flag lk_open_request_flags[] = {
    {"recipient", "KEY",
     .help = "Encrypt the result to this age or SSH key, or to the recoverer of this name "
             "(default: the only recoverer, or a key that is made for you)",
     .letter = 'r', .repeats = true},
    {"reason", "TEXT", .help = "Tell the holders why"},
    {"deadline", "WHEN",
     .help = "End after 90s, 30m, 12h or 7d, or at 2030-01-31T12:00:00Z (default: 3d)"},
    {"appoint", "NAME", .help = "Instead of recovering: make a share for the substitute NAME"},
    {"for", "HOLDER", .help = "With --appoint: whom the substitute stands in for"},
    {"cards",
     .help = "With --appoint or --rotate: make cards and a kit (default: as the deal has)"},
    {"no-cards", .help = "Make share files, though the deal has a kit"},
    {"rotate", .help = "Instead of recovering: deal the same secret again, as new shares"},
    {"drill", .help = "Instead of recovering: have holders prove that their shares are intact"},
    {0},
};

const lk_flag lk_rotation_flags[] = {
    {"policy", "POLICY", .help = "With --rotate: the new policy", .letter = 'p'},
    {"policy-file", "FILE", .help = "Read the new policy from FILE"},
    {"threshold", "K", .help = "Instead of a new policy: any K of the holders", .letter = 't'},
    {"holders", "NAMES", .help = "The new holders for --threshold"},
    {"holders-file", "FILE", .help = "Read the new holders from FILE"},
    {"order", "N", .help = "With a new policy: fix the order of the new square"},
    {"kind", "KIND", .help = "With a new policy: fix the kind of its symmetry",
     .choices = "isotopism type-i type-ii"},
    {"single-entry", .help = "With a new policy: use one entry for each clause"},
    {"compact", .help = "With --rotate: use committees wherever they make shares smaller"},
    {"label", "TEXT", .help = "With --rotate: a new label"},
    {"online-only", .help = "With --rotate: let only the dealer recover the new deal"},
    {"offline", .help = "With --rotate: let a quorum recover the new deal with no dealer"},
    {"delay", "SPAN", .help = "With --rotate: a new delay, such as 48h, or 0 for none"},
    {"drill-every", "SPAN", .help = "With --rotate: a new time between drills, or 0 for none"},
    {"recipients", "FILE",
     .help = "With --rotate: encrypt each new share to its holder's key in FILE; or repeat "
             "--recipient NAME=KEY",
     .letter = 'R'},
    {"partly-sealed",
     .help = "With --rotate: let holders without a key get their shares unencrypted"},
    {0},
};

static lk_status read_deadline(json_t **body, const char *text, lk_error *err)
{
    int64_t time = 0;
    if (lk_time_parse(&time, text)) {
        lk_json_set(body, "deadline", lk_json_time(time));
        return LK_OK;
    }
    size_t lifetime = 0;
    if (lk_span_parse(&lifetime, text, LK_LONGEST_LIFETIME) && lifetime > 0) {
        lk_json_set(body, "lifetime", json_integer((json_int_t)lifetime));
        return LK_OK;
    }
    return LK_FAIL(err, LK_E_USAGE,
                   "--deadline takes a span of up to 90 days, such as 90s, 30m, 12h or 7d, or a "
                   "time such as 2030-01-31T12:00:00Z");
}

/* Moves a bare key or name, which is the result's, into `body`. A holder's NAME=KEY stays in
 * `rest`. */
static lk_status take_recipient(json_t **body, lk_args *rest, lk_error *err)
{
    size_t kept = 0;
    for (size_t i = 0; i < rest->given_count; i++) {
        const struct lk_given given = rest->given[i];
        if (strcmp(given.flag->name, "recipient") != 0 ||
            (strchr(given.value, '=') != NULL && !lk_is_ssh_key(given.value))) {
            rest->given[kept++] = given;
            continue;
        }
        if (json_object_get(*body, "recipient") != NULL) {
            return LK_FAIL(err, LK_E_USAGE, "--recipient: a result has only one");
        }
        lk_json_set(body, "recipient", lk_json_text(given.value));
    }
    rest->given_count = kept;
    return LK_OK;
}

/* With neither flag, the dealer goes by whether the deal has a kit. */
static void choose_cards(json_t **request, const lk_args *args)
{
    if (lk_flag_given(args, "cards") || lk_flag_given(args, "no-cards")) {
        lk_json_set(request, "cards", json_boolean(lk_flag_given(args, "cards")));
    }
}

static lk_status read_rotation(json_t **body, const lk_args *args, lk_error *err)
{
    LK_AUTO(lk_deal_request) request = {0};
    const bool online_only = lk_flag_given(args, "online-only");
    LK_TRY(lk_flags_exclude(args, "online-only", "offline", err));
    if (lk_design_flags_given(args)) {
        LK_TRY(lk_design_flags_read(&request, args, err));
    } else if (lk_flag_given(args, "order") || lk_flag_given(args, "kind") ||
               lk_flag_given(args, "single-entry")) {
        return LK_FAIL(err, LK_E_USAGE, "--order, --kind and --single-entry need --policy");
    }
    LK_TRY(lk_delivery_flags_read(&request, args, err));
    LK_TRY(lk_timing_flags_read(&request, args, err));
    if (request.delay > 0 && lk_flag_given(args, "offline")) {
        return LK_FAIL(err, LK_E_USAGE, "only a dealer can enforce --delay; leave out --offline");
    }
    json_t *rotation = lk_deal_request_json(&request);
    if (online_only || lk_flag_given(args, "offline")) {
        lk_json_set(&rotation, "online_only", json_boolean(online_only));
    }
    if (lk_flag_given(args, "compact")) {
        lk_json_set(&rotation, "compact", json_true());
    }
    choose_cards(&rotation, args);
    lk_json_set(body, "rotation", rotation);
    return LK_OK;
}

static lk_status read_purpose(json_t **body, const lk_args *args, lk_error *err)
{
    const bool appoint = lk_flag_given(args, "appoint");
    const bool rotate = lk_flag_given(args, "rotate");
    const bool drill = lk_flag_given(args, "drill");
    if (appoint + rotate + drill > 1) {
        return LK_FAIL(err, LK_E_USAGE, "give only one of --appoint, --rotate and --drill");
    }
    if (appoint != lk_flag_given(args, "for")) {
        return LK_FAIL(err, LK_E_USAGE, "--appoint and --for go together: --appoint eve --for ann");
    }
    LK_TRY(lk_flags_exclude(args, "cards", "no-cards", err));
    if (!appoint && !rotate && (lk_flag_given(args, "cards") || lk_flag_given(args, "no-cards"))) {
        return LK_FAIL(err, LK_E_USAGE, "--cards and --no-cards need --appoint or --rotate");
    }
    if (drill && json_object_get(*body, "recipient") != NULL) {
        return LK_FAIL(err, LK_E_USAGE, "a drill has no result; leave out --recipient");
    }
    for (const lk_flag *flag = lk_rotation_flags; !rotate && flag->name != NULL; flag++) {
        if (lk_flag_given(args, flag->name)) {
            return LK_FAIL(err, LK_E_USAGE, "--%s needs --rotate", flag->name);
        }
    }
    if (!rotate && lk_flag_given(args, "recipient")) {
        return LK_FAIL(err, LK_E_USAGE, "--recipient NAME=KEY needs --rotate; give the key alone");
    }
    const lk_purpose purpose = appoint  ? LK_PURPOSE_APPOINT
                               : rotate ? LK_PURPOSE_ROTATE
                               : drill  ? LK_PURPOSE_DRILL
                                        : LK_PURPOSE_RECOVER;
    lk_json_set(body, "purpose", json_string(lk_purpose_name(purpose)));
    if (appoint) {
        lk_json_set(body, "appointee", lk_json_text(lk_flag_text(args, "appoint")));
        lk_json_set(body, "stands_for", lk_json_text(lk_flag_text(args, "for")));
        choose_cards(body, args);
    }
    return rotate ? read_rotation(body, args, err) : LK_OK;
}

lk_status lk_open_request_from_flags(json_t **body, const lk_args *args, lk_error *err)
{
    LK_AUTO_FREE struct lk_given *given = lk_memdup(args->given, args->given_count, sizeof *given);
    lk_args rest = *args;
    rest.given = given;
    *body = json_object();
    LK_TRY(given == NULL ? LK_NO_MEMORY(err) : take_recipient(body, &rest, err));
    LK_TRY(read_purpose(body, &rest, err));
    if (lk_flag_given(args, "deadline")) {
        LK_TRY(read_deadline(body, lk_flag_text(args, "deadline"), err));
    }
    if (lk_flag_given(args, "reason")) {
        lk_json_set(body, "reason", lk_json_text(lk_flag_text(args, "reason")));
    }
    return *body == NULL ? LK_NO_MEMORY(err) : LK_OK;
}
