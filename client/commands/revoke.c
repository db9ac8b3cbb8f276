#include "client/net/ids.h"
#include "host/cli/output.h"
#include "proto/share/manifest.h"

static void list_appointees(const json_t *answer)
{
    const json_t *appointees = json_object_get(answer, "appointees");
    if (json_array_size(appointees) > 0) {
        lk_say("That share enabled these appointees, directly or through one another. Revoke each "
               "one that you do not trust:");
    }
    for (size_t i = 0; i < json_array_size(appointees); i++) {
        const json_t *one = json_array_get(appointees, i);
        lk_say("  %s, for %s (%s)", lk_member_text(one, "name"), lk_member_text(one, "stands_for"),
               lk_member_text(one, "revoked")[0] != '\0' ? "already revoked" : "still in force");
    }
}

static void explain(const json_t *answer)
{
    lk_say(json_is_true(json_object_get(answer, "already_revoked"))
               ? "The share of %s was already revoked."
               : "The share of %s is revoked; the dealer refuses it from now on.",
           lk_member_text(answer, "holder"));
    if (json_is_true(json_object_get(answer, "enforced"))) {
        lk_say("The deal is online-only, so the share is of no use anywhere.");
    } else if (json_is_true(json_object_get(answer, "online_only"))) {
        lk_say("The deal is online-only, but its secret or a quorum of shares has already left the "
               "dealer, and revoking does not take that back; `latinkey show` says how. If it may "
               "be in the wrong hands, change the secret.");
    } else {
        lk_say("This deal is not online-only: a quorum that includes this share can still combine "
               "offline. If it is in the wrong hands, rotate the deal and have all old shares "
               "destroyed, or change the secret.");
    }
    list_appointees(answer);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    lk_deal_id deal;
    json_auto_t *answer = NULL;
    json_auto_t *body = json_pack("{s:b}", "force", lk_flag_given(args, "force"));
    lk_json_set(&body, "holder", lk_json_text(args->operands[1]));
    if (lk_flag_given(args, "reason")) {
        lk_json_set(&body, "reason", lk_json_text(lk_flag_text(args, "reason")));
    }
    const lk_call request = {.path = "/v1/deals/{}/revocations", .ids = {deal.text}, .body = body};
    LK_TRY(body == NULL ? LK_NO_MEMORY(err)
                        : lk_id_resolve(&deal, LK_ID_OF_DEAL, args->operands[0], args, err));
    LK_TRY(lk_remote_ask(args, &request, &answer, err));
    if (json_is_true(json_object_get(answer, "locks_out"))) {
        lk_warn("the other holders cannot recover this deal through the dealer");
    }
    if (args->json) {
        return lk_print_json(answer, err);
    }
    explain(answer);
    return LK_OK;
}

static const lk_flag flags[] = {
    {"reason", "TEXT", .help = "Say why, for the audit log"},
    {"force", .help = "Revoke even if the other holders then cannot recover"},
    {0},
};

const lk_command lk_command_revoke = {
    .name = "revoke",
    .summary = "Have the dealer refuse a holder's share from now on",
    .description = "This cannot be undone. The share also stops counting in open ceremonies. A "
                   "substitute keeps their own share; those whom the holder enabled are listed.\n"
                   "Unless the deal is online-only, a quorum can still combine offline with a "
                   "revoked share.",
    .section = LK_SECTION_CEREMONY,
    .operands = "DEAL HOLDER",
    .min_operands = 2,
    .max_operands = 2,
    .flags = {flags, lk_profile_flags},
    .examples = LK_EXAMPLES({"Ann has left", "latinkey revoke DEAL ann --reason 'Left in March'"}),
    .run = run,
};
