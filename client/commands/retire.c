#include "client/net/ids.h"
#include "host/cli/output.h"
#include "proto/share/manifest.h"

static bool is_true(const json_t *answer, const char *key)
{
    return json_is_true(json_object_get(answer, key));
}

static void explain(const json_t *answer, bool erased)
{
    const json_t *cancelled = json_object_get(answer, "cancelled");
    lk_say(is_true(answer, "already_retired")
               ? "Deal %s was already retired."
               : "Deal %s is retired; the dealer refuses its shares.",
           lk_member_text(answer, "deal"));
    for (size_t i = 0; i < json_array_size(cancelled); i++) {
        const char *ceremony = json_string_value(json_array_get(cancelled, i));
        lk_say("Cancelled ceremony %s.", ceremony == NULL ? "" : ceremony);
    }
    if (!erased) {
        lk_say("Retiring erases nothing. To remove the sealed secret, add --erase.");
    } else {
        lk_say("Its sealed secret %s erased from the database. Earlier backups still hold it.",
               is_true(answer, "already_erased") ? "was already" : "is");
    }
    if (!is_true(answer, "enforced")) {
        lk_say("The secret may still be had without the dealer; 'latinkey show' says how. Have the "
               "shares destroyed, or change the secret.");
    }
}

static lk_status erase(const lk_args *args, const char *deal, json_t *report, lk_error *err)
{
    json_auto_t *answer = NULL;
    const lk_call request = {.method = "POST", .path = "/v1/deals/{}/erase", .ids = {deal}};
    const lk_status status = lk_remote_ask(args, &request, &answer, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "the deal is retired, but erasing it failed");
        return status;
    }
    return json_object_update(report, answer) == 0 ? LK_OK : LK_NO_MEMORY(err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    lk_deal_id deal;
    json_auto_t *answer = NULL;
    json_auto_t *body = json_pack("{s:b}", "force", lk_flag_given(args, "force"));
    const lk_call request = {.path = "/v1/deals/{}/retire", .ids = {deal.text}, .body = body};
    LK_TRY(body == NULL ? LK_NO_MEMORY(err)
                        : lk_id_resolve(&deal, LK_ID_OF_DEAL, args->operands[0], args, err));
    LK_TRY(lk_remote_ask(args, &request, &answer, err));
    if (lk_flag_given(args, "erase")) {
        LK_TRY(erase(args, deal.text, answer, err));
    }
    if (args->json) {
        return lk_print_json(answer, err);
    }
    explain(answer, lk_flag_given(args, "erase"));
    return LK_OK;
}

static const lk_flag flags[] = {
    {"force", .help = "Retire even an online-only deal, whose shares then recover nothing"},
    {"erase", .help = "Also erase the dealer's copy of the sealed secret, for good"},
    {0},
};

const lk_command lk_command_retire = {
    .name = "retire",
    .summary = "End a deal's use",
    .description = "The dealer refuses the deal's shares from then on, and cancels its ceremonies, "
                   "with any result that waits. This cannot be undone. Unless the deal is "
                   "online-only, a quorum can still combine offline.\n"
                   "Until you add --erase, the dealer keeps the sealed secret, and 'latinkeyd "
                   "export-sealed' can still save an online-only deal.",
    .section = LK_SECTION_DEALER,
    .operands = "DEAL",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {flags, lk_profile_flags},
    .examples =
        LK_EXAMPLES({"The key is no longer used", "latinkey retire DEAL"},
                    {"Erase a deal that a rotation retired", "latinkey retire DEAL --erase"}),
    .run = run,
};
