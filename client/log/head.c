#include <string.h>

#include "client/log/commands.h"
#include "client/log/saved.h"
#include "client/net/dealer.h"
#include "host/cli/output.h"

static lk_status run(const lk_args *args, lk_error *err)
{
    json_auto_t *answer = NULL;
    LK_TRY(lk_remote_ask(args, &(lk_call){.path = "/v1/log/head"}, &answer, err));
    const char *token = lk_member_text(answer, "head");
    lk_log_head head;
    LK_TRY(lk_log_head_open(&head, token, strlen(token), err));
    if (strcmp(lk_paserk_of(&head.dealer).text, lk_member_text(answer, "dealer")) != 0) {
        return LK_FAIL(err, LK_E_LOG_BROKEN,
                       "the log's head is not signed by this dealer; run `latinkey log verify`");
    }
    if (args->json) {
        json_auto_t *document = lk_log_head_json(&head);
        lk_json_set(&document, "head", json_string(token));
        return lk_print_json(document, err);
    }
    LK_AUTO(lk_buf) text = {0};
    lk_saved_head_write(&text, &head, token);
    return lk_print(&text, err);
}

const lk_command lk_log_head_command = {
    .name = "head",
    .summary = "Print the signed head, to keep for a later check",
    .description = "The head is the dealer's signature on the newest record, and so on all before "
                   "it. Keep it where the dealer's operators cannot change it: "
                   "'latinkey log verify --head' then shows if records were cut from the end.",
    .flags = {lk_profile_flags},
    .examples = LK_EXAMPLES({"Add today's head to a file", "latinkey log head >>heads.txt"}),
    .run = run,
};
