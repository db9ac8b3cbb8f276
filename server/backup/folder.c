#include "server/backup/folder.h"

#include <inttypes.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "server/check/survey.h"
#include "server/state/certificate.h"
#include "server/state/folder.h"
#include "server/state/keys.h"
#include "server/upgrade/deals.h"

enum {
    MAX_KEY_FILE = 1024 * 1024
};

/* The dealer's key comes last, so that a restore that was cut short can be run again. */
static const struct {
    const char *name;
    bool in_state; /* rather than in the keys folder */
} key_files[] = {
    {LK_ADMIN_FILE, true},      {LK_AUDITOR_FILE, true},  {LK_AUTHORITY_KEY_FILE, false},
    {LK_AUTHORITY_FILE, false}, {LK_TLS_KEY_FILE, false}, {LK_DEALER_KEY_FILE, false},
};

/* Does nothing if there is no such file, or its copy is there already. */
static lk_status copy_file(const char *from, const char *to, const char *name, lk_error *err)
{
    lk_path source;
    lk_path target;
    LK_TRY(lk_path_join(&source, from, name, err));
    LK_TRY(lk_path_join(&target, to, name, err));
    if (!lk_path_exists(source.text) || lk_path_exists(target.text)) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) bytes = {0};
    LK_TRY(lk_file_read(&bytes, source.text, MAX_KEY_FILE, err));
    return lk_file_create(target.text, bytes.data, bytes.length, err);
}

static const char *folder_of(const lk_config *config, size_t file)
{
    return key_files[file].in_state ? config->state.text : config->keys.text;
}

lk_status lk_backup_save_keys(const lk_config *config, const char *folder, lk_error *err)
{
    for (size_t i = 0; i < LK_COUNT(key_files); i++) {
        LK_TRY(copy_file(folder_of(config, i), folder, key_files[i].name, err));
    }
    return LK_OK;
}

lk_status lk_backup_restore_keys(const lk_config *config, const char *folder, bool *copied,
                                 lk_error *err)
{
    *copied = !lk_folder_has(config->keys.text, LK_DEALER_KEY_FILE);
    if (!*copied) {
        return LK_OK;
    }
    if (!lk_folder_has(folder, LK_DEALER_KEY_FILE)) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "the backup was made without the key files; first copy the dealer's own, "
                       "%s among them, into %s",
                       LK_DEALER_KEY_FILE, config->keys.text);
    }
    for (size_t i = 0; i < LK_COUNT(key_files); i++) {
        LK_TRY(lk_folder_create(folder_of(config, i), err));
        LK_TRY(copy_file(folder, folder_of(config, i), key_files[i].name, err));
    }
    return LK_OK;
}

static void remove_file(const char *folder, const char *name)
{
    lk_path path;
    if (lk_path_join(&path, folder, name, NULL) == LK_OK) {
        unlink(path.text);
    }
}

lk_status lk_backup_check_keys(const lk_config *config, lk_error *err)
{
    LK_AUTO_FREE lk_keys *keys = NULL;
    LK_TRY(lk_keys_load(&keys, config, err));
    return lk_authority_check(config, &keys->signers[0].public_key, err);
}

void lk_backup_discard(const char *folder)
{
    for (size_t i = 0; i < LK_COUNT(key_files); i++) {
        remove_file(folder, key_files[i].name);
    }
    remove_file(folder, LK_BACKUP_FILE);
    remove_file(folder, LK_BACKUP_FILE "-journal");
    rmdir(folder);
}

typedef struct {
    lk_dealer dealer;
    lk_log_check log;
    lk_survey deals;
    bool refuses_damage;
} copy_check;

static void copy_check_free(copy_check *copy)
{
    lk_log_check_free(&copy->log);
    lk_survey_free(&copy->deals);
}

static lk_status upgrade_deals(lk_tx *tx, void *context, lk_error *err)
{
    copy_check *copy = context;
    return lk_deals_upgrade(tx, &copy->dealer, err);
}

static lk_status verify_deals(lk_tx *tx, void *context, lk_error *err)
{
    copy_check *copy = context;
    lk_error verdict;
    LK_TRY(lk_survey_all(tx, &copy->deals, err));
    if (copy->refuses_damage && lk_survey_verdict(&copy->deals, &verdict) != LK_OK) {
        return LK_FAIL(err, verdict.status,
                       "nothing was copied: %s. Use an older backup, or add --allow-damaged-deals "
                       "to take the data as it is",
                       verdict.message);
    }
    return LK_OK;
}

lk_status lk_backup_transfer(const lk_config *config, lk_transfer transfer,
                             bool allow_damaged_deals, lk_buf *report, lk_error *verdict,
                             lk_error *err)
{
    LK_AUTO_FREE lk_keys *keys = NULL;
    *verdict = (lk_error){0};
    LK_TRY(lk_keys_load(&keys, config, err));
    /* Only a restore may take data from before a change of key as the dealer's present state. */
    if (transfer.kind == LK_TRANSFER_MOVE) {
        LK_TRY(lk_keys_check_database(keys, transfer.source, err));
    }
    LK_AUTO(copy_check) copy = {
        .dealer = lk_dealer_of_keys(keys),
        .deals = {.dealer = &copy.dealer},
        .refuses_damage = transfer.kind != LK_TRANSFER_BACKUP && !allow_damaged_deals,
    };
    transfer.keys = lk_keyring_of(keys);
    transfer.upgrade = upgrade_deals;
    transfer.verify = verify_deals;
    transfer.context = &copy;
    transfer.outdated = verdict;
    int64_t deals = 0;
    const lk_status status = lk_transfer_run(&transfer, &copy.log, &deals, err);
    if (status == LK_E_LOG_BROKEN && !transfer.allow_broken_log) {
        lk_error_set(err, status, "%s; add --allow-broken-log to take it as it is", err->message);
    }
    LK_TRY(status);
    lk_error fault;
    const bool verified = lk_log_check_verdict(&copy.log, &fault) == LK_OK;
    lk_buf_printf(report, "Deals: %" PRId64 ". Log records: %" PRId64 "; %s.\n", deals,
                  copy.log.record_count, verified ? "the chain verifies" : fault.message);
    lk_survey_print(report, &copy.deals);
    if (copy.deals.damaged_count == 0) {
        lk_buf_add_text(report, "Every deal matches its manifest.\n");
    }
    if ((!verified && !transfer.allow_broken_log) ||
        (!allow_damaged_deals && lk_survey_verdict(&copy.deals, &fault) != LK_OK)) {
        *verdict = fault;
    }
    if (transfer.kind == LK_TRANSFER_BACKUP && verdict->status == LK_OK &&
        lk_keys_check_database(keys, transfer.source, &fault) != LK_OK) {
        *verdict = fault;
    }
    return LK_OK;
}
