#include <sodium.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "server/cli/command.h"
#include "server/cli/report.h"
#include "server/state/open.h"
#include "server/state/profiles.h"
#include "server/storage/log.h"
#include "server/storage/tokens.h"

/* The file comes first: a token in force that nobody has would only use up its name. */
static lk_status issue(const lk_config *config, lk_store *store, const lk_name *name,
                       const char *path, lk_error *err)
{
    lk_api_token token;
    lk_api_token_generate(&token);
    lk_status status = lk_profile_create(config, token.text, path, err);
    if (status == LK_OK) {
        status = lk_store_add_token(store, LK_ACTOR_OPERATOR, name, LK_ROLE_ADMIN, &token, err);
        if (status != LK_OK) {
            unlink(path);
        }
    }
    sodium_memzero(&token, sizeof token);
    return status;
}

static lk_status run(lk_invocation *call, lk_error *err)
{
    const char *path = call->flags[0];
    if (path == NULL) {
        return LK_FAIL(err, LK_E_USAGE, "new-admin needs --out FILE, for the new profile");
    }
    lk_name name = {""};
    lk_keys *keys = NULL;
    lk_dealer dealer = {0};
    lk_status status = lk_token_name_parse(&name, call->operand, err);
    if (status == LK_OK) {
        status = lk_keys_load(&keys, &call->config, err);
    }
    if (status == LK_OK) {
        status = lk_dealer_open(&dealer, &call->config, keys, err);
    }
    if (status == LK_OK) {
        status = issue(&call->config, dealer.store, &name, path, err);
    }
    lk_store_close(dealer.store);
    lk_free(keys);
    lk_buf report = {0};
    lk_buf_printf(&report, "Wrote %s, an admin profile for %s at %s.\n", path, name.text,
                  lk_public_url(&call->config).text);
    return lk_daemon_report(status, &report, err);
}

const lk_daemon_command lk_daemon_command_new_admin = {
    .name = "new-admin",
    .operand = "NAME",
    .summary = "make an admin token without having one, also while serving",
    .flags = {{"out", "FILE", "write the new profile to FILE"}},
    .run = run,
};
