#include <string.h>

#include "client/ceremony/commands.h"
#include "client/net/ids.h"
#include "host/cli/output.h"

lk_status lk_ceremony_reject(json_t **ceremony, lk_remote *dealer, const lk_ceremony_id *id,
                             const char *holder, lk_error *err)
{
    json_auto_t *body = json_pack("{s:o}", "holder", lk_json_text(holder));
    const lk_call request = {
        .path = "/v1/ceremonies/{}/rejections", .ids = {id->text}, .body = body};
    return body == NULL ? LK_NO_MEMORY(err) : lk_remote_call(dealer, &request, ceremony, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    lk_ceremony_id id;
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    json_auto_t *ceremony = NULL;
    LK_TRY(lk_id_resolve(&id, LK_ID_OF_CEREMONY, args->operands[0], args, err));
    LK_TRY(lk_remote_open(&dealer, args, err));
    LK_TRY(lk_ceremony_reject(&ceremony, dealer, &id, args->operands[1], err));
    if (args->json) {
        return lk_print_json(ceremony, err);
    }
    lk_say("The reply of %s is dropped, and the ceremony is %s.", args->operands[1],
           lk_member_text(ceremony, "state"));
    if (strcmp(lk_member_text(ceremony, "state"), "open") == 0) {
        lk_ceremony_say_progress(ceremony);
    }
    return LK_OK;
}

const lk_command lk_ceremony_reject_command = {
    .name = "reject",
    .summary = "Drop a bad reply from a blind ceremony, so that it takes another",
    .description = "'latinkey ceremony collect' does this by itself, except with --from. Any delay "
                   "starts again at the next quorum.",
    .operands = "ID HOLDER",
    .min_operands = 2,
    .max_operands = 2,
    .flags = {lk_profile_flags},
    .examples =
        LK_EXAMPLES({"The recipient found Bob's reply bad", "latinkey ceremony reject ID bob"}),
    .run = run,
};
