#include <unistd.h>

#include "core/base/memory.h"
#include "server/cli/command.h"
#include "server/state/open.h"
#include "server/state/profiles.h"
#include "server/storage/log.h"
#include "server/storage/tokens.h"

/* The file comes first: a token in force that nobody has would only use up its name. */
static lk_status issue(const lk_config *config, lk_store *store, const lk_name *name,
                       const char *path, lk_error *err)
{
    LK_AUTO_FREE lk_api_token *token = NULL;
    LK_TRY(LK_NEW(token, 1, err));
    lk_api_token_generate(token);
    LK_TRY(lk_profile_create(config, token->text, path, err));
    const lk_status status =
        lk_store_add_token(store, LK_ACTOR_OPERATOR, name, LK_ROLE_ADMIN, token, err);
    if (status != LK_OK) {
        unlink(path);
    }
    return status;
}

static void close_store(const lk_dealer *dealer)
{
    lk_store_close(dealer->store);
}

static lk_status run(lk_invocation *call, lk_error *err)
{
    const char *path = lk_flag_text(&call->args, "out");
    lk_name name = {""};
    LK_AUTO_FREE lk_keys *keys = NULL;
    LK_CLEANUP(close_store) lk_dealer dealer = {0};
    LK_TRY(lk_token_name_parse(&name, call->args.operands[0], err));
    LK_TRY(lk_keys_load(&keys, &call->config, err));
    LK_TRY(lk_dealer_open(&dealer, &call->config, keys, err));
    LK_TRY(issue(&call->config, dealer.store, &name, path, err));
    LK_AUTO(lk_buf) report = {0};
    lk_buf_printf(&report, "Wrote %s, an admin profile for %s at %s.\n", path, name.text,
                  lk_public_url(&call->config).text);
    return lk_daemon_report(&report, err);
}

const lk_daemon_command lk_daemon_command_new_admin = {
    .command.name = "new-admin",
    .command.summary = "Make an admin token without having one, also while serving",
    .command.operands = "NAME",
    .command.min_operands = 1,
    .command.max_operands = 1,
    .command.flags = {LK_FLAGS(
        {"out", "FILE", .help = "Write the new profile to FILE", .required = true})},
    .run = run,
};
