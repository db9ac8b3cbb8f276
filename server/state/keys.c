#include "server/state/keys.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "proto/text/text.h"
#include "server/state/folder.h"

#define UNUSED_KEY_FILE LK_DEALER_KEY_FILE ".new"

lk_status lk_keys_load(lk_keys **keys, const lk_config *config, lk_error *err)
{
    lk_path path;
    *keys = NULL;
    LK_TRY(lk_path_join(&path, config->keys.text, LK_DEALER_KEY_FILE, err));
    return lk_keys_read(keys, path.text, err);
}

static lk_status create_keys(const char *path, lk_error *err)
{
    LK_AUTO_FREE lk_keys *keys = NULL;
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_keys_generate(&keys, NULL, err));
    LK_TRY(lk_keys_write(&text, keys, err));
    return lk_file_create(path, text.data, text.length, err);
}

static lk_status load_unused(lk_keys **keys, const lk_config *config, bool tied, lk_error *err)
{
    lk_path path;
    LK_TRY(lk_path_join(&path, config->keys.text, UNUSED_KEY_FILE, err));
    if (lk_path_exists(path.text)) {
        return lk_keys_read(keys, path.text, err);
    }
    if (tied) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       LK_DEALER_KEY_FILE
                       " is missing from %s, but the database already belongs "
                       "to a dealer. A new key could not serve its deals: restore the file from a "
                       "backup, or give --keys the folder of the other replicas",
                       lk_text_brief(config->keys.text).text);
    }
    if (lk_folder_has(config->state.text, LK_ADMIN_FILE) ||
        lk_folder_has(config->state.text, LK_AUDITOR_FILE)) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "%s holds a dealer's profiles, but " LK_DEALER_KEY_FILE " and the database "
                       "are both gone. Check the settings, or run `latinkeyd restore BACKUP`. To "
                       "begin a new dealer, use an empty folder",
                       lk_text_brief(config->state.text).text);
    }
    LK_TRY(create_keys(path.text, err));
    return lk_keys_read(keys, path.text, err);
}

lk_keyring lk_keyring_of(const lk_keys *keys)
{
    return (lk_keyring){.signers = keys->signers, .count = keys->count};
}

/* The daemon must be able to read the new file as it did the old, through a link too. */
lk_status lk_keys_save(const lk_keys *keys, const lk_config *config, lk_error *err)
{
    lk_path named;
    lk_path path;
    struct stat old;
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_path_join(&named, config->keys.text, LK_DEALER_KEY_FILE, err));
    if (realpath(named.text, path.text) == NULL || stat(path.text, &old) != 0) {
        return lk_file_failure("find", named.text, err);
    }
    if (old.st_uid != geteuid()) {
        return LK_FAIL(err, LK_E_CONFLICT, "%s belongs to user %u; run this as that user",
                       lk_text_brief(named.text).text, (unsigned)old.st_uid);
    }
    LK_TRY(lk_keys_write(&text, keys, err));
    LK_TRY(lk_file_replace(path.text, text.data, text.length, err));
    if ((old.st_mode & S_IRGRP) != 0 &&
        (chown(path.text, old.st_uid, old.st_gid) != 0 || chmod(path.text, 0640) != 0)) {
        return lk_file_failure("let the group read", path.text, err);
    }
    return LK_OK;
}

lk_status lk_keys_finish_change(lk_keys *keys, const lk_config *config, lk_error *err)
{
    LK_TRY(lk_keyring_advance_at(config->database, lk_keyring_of(keys), err));
    keys->unlogged = false;
    return lk_keys_save(keys, config, err);
}

lk_status lk_keys_check_database(const lk_keys *keys, const char *location, lk_error *err)
{
    const lk_keyring ring = lk_keyring_of(keys);
    const lk_signer *tied = NULL;
    LK_TRY(lk_keyring_tied_at(location, ring, &tied, err));
    if (tied == lk_keyring_newest(ring)) {
        return LK_OK;
    }
    if (keys->unlogged) {
        return LK_FAIL(
            err, LK_E_CONFLICT,
            "a change of the signing key was cut short; run `latinkeyd rotate-key` again");
    }
    return LK_FAIL(err, LK_E_CONFLICT,
                   "the database has gone back to the old signing key %s: it lost commits, or "
                   "somebody with that key rewrote it. Restore the newer data, or accept it as it "
                   "is with `latinkeyd resume-log`",
                   lk_paserk_of(&tied->public_key).text);
}

/* Keys in a folder that cannot be written keep their mark, and serve all the same. */
static lk_status load_in_use(lk_keys **keys, const lk_config *config, lk_error *err)
{
    lk_error reason;
    LK_TRY(lk_keys_load(keys, config, err));
    if ((*keys)->unlogged && lk_keys_finish_change(*keys, config, &reason) != LK_OK) {
        LK_JOURNAL(LK_JOURNAL_WARNING, "key_change_unfinished",
                   LK_NOTE_TEXT("error", reason.message));
    }
    return lk_keys_check_database(*keys, config->database, err);
}

lk_status lk_keys_establish(lk_keys **keys, const lk_config *config, lk_error *err)
{
    bool tied = false;
    LK_TRY(lk_store_has_dealer(config->database, &tied, err));
    if (!lk_folder_has(config->keys.text, LK_DEALER_KEY_FILE)) {
        return load_unused(keys, config, tied, err);
    }
    return tied ? load_in_use(keys, config, err) : lk_database_lost(config, err);
}

lk_status lk_keys_put_in_use(const lk_config *config, lk_error *err)
{
    lk_path unused;
    lk_path path;
    LK_TRY(lk_path_join(&unused, config->keys.text, UNUSED_KEY_FILE, err));
    LK_TRY(lk_path_join(&path, config->keys.text, LK_DEALER_KEY_FILE, err));
    if (lk_path_exists(path.text)) {
        return LK_OK;
    }
    if (rename(unused.text, path.text) != 0) {
        return lk_file_failure("create", path.text, err);
    }
    LK_JOURNAL(LK_JOURNAL_INFO, "key_created", LK_NOTE_TEXT("file", path.text));
    return LK_OK;
}

lk_dealer lk_dealer_of_keys(const lk_keys *keys)
{
    return (lk_dealer){.signer = &keys->signer,
                       .old_signers = keys->signers,
                       .old_count = keys->count - 1,
                       .server_key = keys->server_key};
}
