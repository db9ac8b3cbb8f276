#include "client/ceremony/commands.h"
#include "client/net/ids.h"
#include "host/cli/output.h"

static void report(const json_t *ceremony, bool abandoned)
{
    const bool collected = lk_member_text(ceremony, "collected")[0] != '\0';
    const char *new_deal = lk_member_text(ceremony, "new_deal");
    lk_say("Ceremony %s is closed, and what it stored is erased.", lk_member_text(ceremony, "id"));
    if (new_deal[0] != '\0' && (abandoned || !collected)) {
        lk_say("The new deal %s is retired; the old one is not affected.", new_deal);
    } else if (new_deal[0] != '\0') {
        lk_say("The new deal %s stands. To give it up, cancel again with --abandon.", new_deal);
    } else if (!collected && lk_member_text(ceremony, "completed")[0] != '\0' &&
               lk_member_text(ceremony, "appointee")[0] != '\0') {
        lk_say("The share of %s was never collected, so it is revoked.",
               lk_member_text(ceremony, "appointee"));
    }
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const bool abandon = lk_flag_given(args, "abandon");
    lk_ceremony_id id;
    json_auto_t *answer = NULL;
    json_auto_t *body = json_pack("{s:b}", "abandon", abandon);
    const lk_call request = {.path = "/v1/ceremonies/{}/cancel", .ids = {id.text}, .body = body};
    LK_TRY(body == NULL ? LK_NO_MEMORY(err)
                        : lk_id_resolve(&id, LK_ID_OF_CEREMONY, args->operands[0], args, err));
    LK_TRY(lk_remote_ask(args, &request, &answer, err));
    if (args->json) {
        return lk_print_json(answer, err);
    }
    report(answer, abandon);
    return LK_OK;
}

static const lk_flag flags[] = {
    {"abandon", .help = "For a rotation: also retire its new deal, unless that is in force"},
    {0},
};

const lk_command lk_ceremony_cancel_command = {
    .name = "cancel",
    .summary = "End a ceremony, and erase its submissions and its result",
    .description = "The deadline does the same. If new shares were made and never collected, the "
                   "appointee is revoked, or the new deal retired.",
    .operands = "ID",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {flags, lk_profile_flags},
    .examples = LK_EXAMPLES(
        {"Call it off, or erase a result that you have collected", "latinkey ceremony cancel ID"}),
    .run = run,
};
