#include <string.h>

#include "client/cli/table.h"
#include "client/net/dealer.h"
#include "host/cli/output.h"
#include "host/files.h"

/* The file is opened before the token is made, and gets it before anything is printed. */
static lk_status save_profile(lk_draft *draft, const lk_remote *dealer, const json_t *answer,
                              lk_error *err)
{
    lk_profile profile = *lk_remote_profile(dealer);
    profile.token = lk_member_text(answer, "token");
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_profile_write(&text, &profile, err));
    LK_TRY(lk_fd_write(draft->fd, draft->path.text, text.data, text.length, err));
    return lk_draft_commit(draft, err);
}

static lk_status report_created(const lk_args *args, json_t *answer, lk_error *err)
{
    const char *out = lk_flag_text(args, "out");
    if (!args->json) {
        return lk_print_line(err, "Wrote %s, an %s profile for %s. Hand it over privately.", out,
                             lk_member_text(answer, "role"), lk_member_text(answer, "name"));
    }
    json_auto_t *document = json_object();
    lk_json_set(&document, "name", json_string(lk_member_text(answer, "name")));
    lk_json_set(&document, "role", json_string(lk_member_text(answer, "role")));
    lk_json_set(&document, "profile", lk_json_text(out));
    return lk_print_json(document, err);
}

static lk_status create(const lk_args *args, lk_error *err)
{
    const char *role = lk_flag_text(args, "role");
    if (strcmp(role, "admin") != 0 && strcmp(role, "auditor") != 0) {
        return LK_FAIL(err, LK_E_USAGE, "--role must be admin or auditor");
    }
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    LK_CLEANUP(lk_draft_discard) lk_draft draft = {0};
    json_auto_t *answer = NULL;
    json_auto_t *body = json_object();
    lk_json_set(&body, "name", lk_json_text(args->operands[0]));
    lk_json_set(&body, "role", json_string(role));
    LK_TRY(body == NULL ? LK_NO_MEMORY(err) : lk_remote_open(&dealer, args, err));
    LK_TRY(lk_draft_open(&draft, lk_flag_text(args, "out"), err));
    LK_TRY(lk_remote_call(dealer, &(lk_call){.path = "/v1/tokens", .body = body}, &answer, err));
    const lk_status status = save_profile(&draft, dealer, answer, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "the token was made but not saved, so revoke it and try again");
        return status;
    }
    return report_created(args, answer, err);
}

static void add_tokens(lk_buf *out, const json_t *answer)
{
    const json_t *tokens = json_object_get(answer, "tokens");
    static const char *const columns[][2] = {{"NAME", "name"},
                                             {"ROLE", "role"},
                                             {"CREATED", "created"},
                                             {"BY", "creator"},
                                             {"REVOKED", "revoked"}};
    lk_table table = {.columns = LK_COUNT(columns)};
    for (size_t column = 0; column < LK_COUNT(columns); column++) {
        lk_table_cell(&table, "%s", columns[column][0]);
    }
    for (size_t i = 0; i < json_array_size(tokens); i++) {
        for (size_t column = 0; column < LK_COUNT(columns); column++) {
            const json_t *token = json_array_get(tokens, i);
            const bool numbered = column == 0 && json_object_get(token, "actor") != NULL;
            const char *text = lk_member_text(token, numbered ? "actor" : columns[column][1]);
            lk_table_cell(&table, "%s", *text == '\0' ? "-" : text);
        }
    }
    lk_table_finish(&table, out);
}

static lk_status list(const lk_args *args, lk_error *err)
{
    return lk_remote_show(args, &(lk_call){.path = "/v1/tokens"}, add_tokens, err);
}

/*
 * Adds a line for each item of the array `key`. `members` lists pairs, and ends with NULL: a text
 * to write, and the member whose value follows it.
 */
static void add_section(lk_buf *out, const json_t *report, const char *key, const char *title,
                        const char *const *members)
{
    const json_t *items = json_object_get(report, key);
    if (json_array_size(items) == 0) {
        return;
    }
    lk_buf_printf(out, "\n%s\n", title);
    for (size_t i = 0; i < json_array_size(items); i++) {
        for (const char *const *member = members; *member != NULL; member += 2) {
            lk_buf_add_text(out, member[0]);
            lk_add_escaped(out, lk_member_text(json_array_get(items, i), member[1]));
        }
        lk_buf_add_byte(out, '\n');
    }
}

static void add_revocation(lk_buf *out, const json_t *report)
{
    static const char *const token[] = {"  ",      "actor", ", ",    "role", ", made by ",
                                        "creator", ": ",    "state", NULL};
    static const char *const ceremony[] = {"  ", "ceremony", ", opened by ", "by", NULL};
    static const char *const deal[] = {"  ", "deal", ", by ", "by", NULL};
    static const char *const appointee[] = {"  ",    "holder", " in deal ", "deal",
                                            ", by ", "by",     NULL};
    const bool earlier = json_is_true(json_object_get(report, "already_revoked"));
    const char *actor = lk_member_text(report, "actor");
    lk_buf_add_text(out, earlier ? "The token of " : "Revoked the token of ");
    lk_add_escaped(out, *actor != '\0' ? actor : lk_member_text(report, "revoked"));
    lk_buf_add_text(out, earlier ? " was already revoked.\n" : ".\n");
    add_section(out, report, "descendants", "Tokens that descend from it:", token);
    add_section(out, report, "cancelled",
                "Ceremonies cancelled, with any result erased:", ceremony);
    add_section(out, report, "kept", "Ceremonies not cancelled:", ceremony);
    add_section(out, report, "deals", "Deals to review:", deal);
    add_section(out, report, "appointees", "Appointees to review:", appointee);
}

static lk_status revoke_token(const lk_args *args, lk_error *err)
{
    const lk_call request = {
        .method = "DELETE",
        .path = "/v1/tokens/{}",
        .ids = {args->operands[0]},
        .query = {{"force", lk_flag_given(args, "force") ? "true" : NULL},
                  {"descendants", lk_flag_given(args, "descendants") ? "true" : NULL}}};
    return lk_remote_show(args, &request, add_revocation, err);
}

static const lk_flag create_flags[] = {
    {"role", "ROLE", .help = "admin, who may do everything, or auditor, who may only read",
     .choices = "admin auditor", .required = true},
    {"out", "FILE", .help = "Write the new profile to FILE", .letter = 'o', .required = true},
    {0},
};

static const lk_command create_command = {
    .name = "create",
    .summary = "Make a token for a person, and write their profile",
    .description = "The dealer keeps only a hash of the token, so the profile is its one copy.",
    .operands = "NAME",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {create_flags, lk_profile_flags},
    .examples = LK_EXAMPLES({"Let Ann read deals and the log",
                             "latinkey token create ann --role auditor --out ann.json"}),
    .run = create,
};

static const lk_command list_command = {
    .name = "list",
    .summary = "Show who has or had a token",
    .flags = {lk_profile_flags},
    .examples = LK_EXAMPLES({"Show every token's name and role", "latinkey token list"}),
    .run = list,
};

static const lk_flag revoke_flags[] = {
    {"descendants", .help = "Also revoke the tokens that it made, and those that they made"},
    {"force", .help = "Revoke even the last admin token"},
    {0},
};

static const lk_command revoke_command = {
    .name = "revoke",
    .summary = "Refuse a token from now on, on every replica",
    .description =
        "Cancels the token's ceremonies, and names the tokens, deals and appointees that "
        "came from it. If a name was reused, NAME#1 means its first token.",
    .operands = "NAME",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {revoke_flags, lk_profile_flags},
    .examples = LK_EXAMPLES({"Ann has left", "latinkey token revoke ann"},
                            {"Bob's token has leaked", "latinkey token revoke bob --descendants"}),
    .run = revoke_token,
};

const lk_command lk_command_token = {
    .name = "token",
    .summary = "Create, list and revoke API tokens",
    .description = "The audit log names the token behind each act, so give each person their own.",
    .section = LK_SECTION_DEALER,
    .examples =
        LK_EXAMPLES({"Make Bob an admin", "latinkey token create bob --role admin --out bob.json"}),
    .subcommands = LK_SUBCOMMANDS(&create_command, &list_command, &revoke_command),
};
