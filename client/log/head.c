#include <string.h>

#include "client/log/commands.h"
#include "client/log/saved.h"
#include "client/net/dealer.h"
#include "host/cli/output.h"

static lk_status print_head(const lk_log_head *head, const char *token, bool json, lk_error *err)
{
    lk_status status = LK_OK;
    if (json) {
        json_t *document = lk_log_head_json(head);
        lk_json_set(&document, "head", json_string(token));
        status = lk_print_json(document, err);
        json_decref(document);
    } else {
        lk_buf text = {0};
        lk_saved_head_write(&text, head, token);
        status = lk_print(&text, err);
        lk_buf_free(&text);
    }
    return status;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    json_t *answer = NULL;
    lk_log_head head;
    lk_status status = lk_remote_ask(args, &(lk_call){.path = "/v1/log/head"}, &answer, err);
    const char *token = lk_member_text(answer, "head");
    if (status == LK_OK) {
        status = lk_log_head_open(&head, token, strlen(token), err);
    }
    if (status == LK_OK &&
        strcmp(lk_paserk_of(&head.dealer).text, lk_member_text(answer, "dealer")) != 0) {
        status = LK_FAIL(err, LK_E_LOG_BROKEN,
                         "the log's head is not signed by this dealer; run `latinkey log verify`");
    }
    if (status == LK_OK) {
        status = print_head(&head, token, args->json, err);
    }
    json_decref(answer);
    return status;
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
