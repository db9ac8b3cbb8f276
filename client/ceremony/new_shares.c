#include "client/ceremony/new_shares.h"

#include <string.h>

#include "client/keys/public_keys.h"
#include "client/net/kit.h"
#include "client/shares/deal_flags.h"
#include "core/policy/policy.h"
#include "host/cli/output.h"

/* Adds to `keys` what the holder's share will end up encrypted to. */
static lk_status add_keys_of(lk_recipients *keys, lk_relay *relay, const char *holder,
                             const lk_terms *terms, const lk_recipients *given, lk_error *err)
{
    if (!lk_names_include(json_object_get(terms->json, "relayed"), holder)) {
        const json_t *own = json_object_get(json_object_get(terms->rotation, "recipients"), holder);
        for (size_t i = 0; lk_recipients_json_key(own, i) != NULL; i++) {
            LK_TRY(lk_recipients_add(keys, holder, lk_recipients_json_key(own, i), err));
        }
        return LK_OK;
    }
    if (!lk_recipients_has(given, holder)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "the dealer cannot encrypt to the key of %s, so this command does. Give it "
                       "again, with --recipient %s=KEY or --recipients FILE",
                       holder, holder);
    }
    for (size_t i = 0; i < given->count; i++) {
        if (strcmp(given->items[i].holder.text, holder) == 0) {
            LK_TRY(lk_recipients_add(keys, holder, given->items[i].text, err));
            LK_TRY(lk_recipients_add(&relay->wanted, holder, given->items[i].text, err));
        }
    }
    return LK_OK;
}

static lk_status prepare_rotation(lk_new_shares *shares, const lk_terms *terms, const lk_args *args,
                                  lk_error *err)
{
    const char *text = lk_member_text(terms->rotation, "policy");
    LK_AUTO(lk_policy) policy = {0};
    LK_AUTO(lk_deal_request) given = {0};
    LK_AUTO(lk_deal_request) request = {
        .cards = json_is_true(json_object_get(terms->rotation, "cards"))};
    const lk_access *access = &policy.access;
    LK_TRY(lk_policy_parse(&policy, text, strlen(text), err));
    LK_TRY(lk_delivery_flags_read(&given, args, err));
    lk_public_keys_allow(&request.recipients);
    lk_public_keys_allow(&shares->relay.wanted);
    for (size_t i = 0; i < access->holder_count; i++) {
        LK_TRY(add_keys_of(&request.recipients, &shares->relay, access->holders[i].text, terms,
                           &given.recipients, err));
    }
    if (given.recipients.count > 0 && shares->relay.wanted.count == 0) {
        return LK_FAIL(err, LK_E_USAGE,
                       "this rotation's keys were fixed when it was opened; leave out --recipient "
                       "and --recipients");
    }
    return lk_handout_plan(&shares->handout, lk_flag_text(args, "out"), &request, access->holders,
                           access->holder_count, err);
}

lk_status lk_new_shares_prepare(lk_new_shares *shares, const lk_terms *terms, const lk_args *args,
                                lk_error *err)
{
    const char *folder = lk_flag_text(args, "out");
    const bool rotating = terms->purpose == LK_PURPOSE_ROTATE;
    if (folder == NULL || strcmp(folder, "-") == 0 || lk_flag_given(args, "encrypted")) {
        return LK_FAIL(err, LK_E_USAGE, "%s: give --out DIR and --identity FILE",
                       rotating ? "a rotation's result is a folder of shares"
                                : "the result is a folder with a card and the kit");
    }
    const lk_deal_request card = {.cards = true};
    return rotating ? prepare_rotation(shares, terms, args, err)
                    : lk_handout_plan(&shares->handout, folder, &card, &terms->appointee, 1, err);
}

/*
 * An appointee's result is a card's file, which ends with the card's line, and then the kit. That
 * kit knows of no later revocation or appointment, so the dealer's takes its place.
 */
static lk_status read_appointment(json_t **dealt, const lk_receiving *how, const lk_name *holder,
                                  const char *text, lk_error *err)
{
    const char *line = strstr(text, "\nCard: ");
    const char *end = line == NULL ? NULL : strchr(line + 1, '\n');
    if (end == NULL) {
        return LK_FAIL(err, LK_E_INPUT, "the dealer sent no card");
    }
    LK_AUTO(lk_buf) kit = {0};
    LK_TRY(lk_kit_fetch(&kit, how->dealer, how->deal, err));
    *dealt = json_pack("{s:[{s:s, s:s%}], s:s}", "shares", "holder", holder->text, "card", text,
                       (size_t)(end + 1 - text), "kit", lk_buf_text(&kit));
    return *dealt == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

lk_status lk_new_shares_write(const lk_receiving *how, const lk_terms *terms, const lk_buf *result,
                              lk_error *err)
{
    json_auto_t *dealt = NULL;
    LK_TRY(terms->purpose == LK_PURPOSE_ROTATE
               ? lk_json_load(&dealt, lk_buf_text(result), result->length, err)
               : read_appointment(&dealt, how, &terms->appointee, lk_buf_text(result), err));
    LK_TRY(lk_receive(how, dealt, err));
    return lk_handout_commit(how->handout, err);
}

void lk_rotation_say_next(const char *new_deal)
{
    lk_say("The old deal stays in force until a quorum of the new holders has passed a drill, so "
           "they should keep their old shares till then. Next:\n  latinkey ceremony open %s "
           "--drill --out drill.txt",
           new_deal);
}

void lk_new_shares_free(lk_new_shares *shares)
{
    lk_handout_free(&shares->handout);
    lk_relay_free(&shares->relay);
}
