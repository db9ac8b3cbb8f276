#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "host/cli/output.h"
#include "server/cli/command.h"
#include "server/state/open.h"

static void close_file(const int *fd)
{
    if (*fd >= 0) {
        close(*fd);
    }
}

/* Fails unless the log can take a record from these keys. */
static lk_status try_database(const lk_config *config, const lk_keys *keys, lk_error *err)
{
    lk_dealer dealer = {0};
    const lk_status status = lk_dealer_open(&dealer, config, keys, err);
    lk_store_close(dealer.store);
    return status;
}

static lk_status print_json(const lk_keys *keys, lk_error *err)
{
    json_t *old_keys = json_array();
    for (size_t i = 0; i + 1 < keys->count; i++) {
        lk_json_append(&old_keys, json_string(lk_paserk_of(&keys->signers[i].public_key).text));
    }
    json_auto_t *report = json_pack("{s:s}", "dealer", lk_paserk_of(&keys->signer.public_key).text);
    lk_json_set(&report, "old_keys", old_keys);
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_json_dump(&text, report, JSON_INDENT(2), err));
    lk_buf_add_byte(&text, '\n');
    return lk_print(&text, err);
}

static lk_status report(const lk_invocation *call, const lk_keys *keys, lk_error *err)
{
    if (lk_flag_given(&call->args, "json")) {
        return print_json(keys, err);
    }
    LK_AUTO(lk_buf) text = {0};
    lk_buf_printf(&text,
                  "The signing key is now %s.\nIt replaces %s.\n"
                  "1. Copy %s/" LK_DEALER_KEY_FILE " to every other replica, and back it up: older "
                  "copies do not open this database.\n"
                  "2. Restart latinkeyd. One that is running refuses requests until then.\n"
                  "3. Rotate the deals that `latinkey list` marks \"old key\". Their holders still "
                  "trust that key.\n"
                  "The server key and the TLS key are unchanged.\n",
                  lk_paserk_of(&keys->signer.public_key).text,
                  lk_paserk_of(&keys->signers[keys->count - 2].public_key).text,
                  call->config.keys.text);
    return lk_daemon_report(&text, err);
}

static lk_status run(lk_invocation *call, lk_error *err)
{
    const lk_config *config = &call->config;
    /* The lock that a start takes, so that nobody else rewrites the file meanwhile. */
    LK_CLEANUP(close_file)
    const int folder = open(config->keys.text, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0 || flock(folder, LOCK_EX) != 0) {
        return lk_file_failure("lock", config->keys.text, err);
    }
    LK_AUTO_FREE lk_keys *keys = NULL;
    LK_AUTO_FREE lk_keys *next = NULL;
    LK_TRY(lk_keys_load(&keys, config, err));
    if (!keys->unlogged) {
        LK_TRY(try_database(config, keys, err));
        LK_TRY(lk_keys_generate(&next, keys, err));
        LK_TRY(lk_keys_save(next, config, err));
    }
    lk_keys *newest = next == NULL ? keys : next;
    const lk_status status = lk_keys_finish_change(newest, config, err);
    if (status != LK_OK) {
        lk_error_prefix(
            err, "the change is not finished; mend this and run `latinkeyd rotate-key` again");
        return status;
    }
    return report(call, newest, err);
}

const lk_daemon_command lk_daemon_command_rotate_key = {
    .command.name = "rotate-key",
    .command.summary = "Sign new deals and the log with a new key; old deals keep working",
    .command.flags = {LK_FLAGS({"json", .help = "Print the keys as JSON"})},
    .run = run,
};
