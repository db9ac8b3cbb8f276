#include "server/state/keys.h"

#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "core/base/memory.h"
#include "proto/json/fields.h"
#include "proto/text/text.h"
#include "server/state/folder.h"
#include "server/storage/store.h"

#define UNUSED_KEY_FILE LK_DEALER_KEY_FILE ".new"

enum {
    KEY_FILE_VERSION = 1,
    LARGEST_KEY_FILE = 256 * 1024
};

typedef struct {
    uint8_t seed[LK_SEED_BYTES];
    uint8_t server_key[LK_SERVER_KEY_BYTES];
} key_material;

lk_status lk_key_file_read(lk_buf *out, const char *path, lk_error *err)
{
    struct stat about;
    if (stat(path, &about) == 0 && (about.st_mode & S_IROTH) != 0) {
        LK_JOURNAL(LK_JOURNAL_WARNING, "key_file_readable_by_all", LK_NOTE_TEXT("file", path));
    }
    return lk_file_read(out, path, LARGEST_KEY_FILE, err);
}

static lk_status read_fields(const lk_buf *text, const lk_field *fields, size_t count,
                             lk_error *err)
{
    json_auto_t *file = NULL;
    LK_TRY(lk_json_load_saved(&file, text->data, text->length, err));
    return lk_fields_read(file, fields, count, LK_IGNORE_UNKNOWN, err);
}

/* A changed server key would show only as ceremonies that cannot be opened, hence the check. */
static lk_status parse_keys(key_material *material, const lk_buf *text, lk_error *err)
{
    size_t version = 0;
    lk_digest check;
    const lk_field fields[] = {
        {"version", .number = &version, .min = 1},
        {"signing_seed", .base64url = material->seed, .max = sizeof material->seed},
        {"server_key", .base64url = material->server_key, .max = sizeof material->server_key},
        {"check", .base64url = check.bytes, .max = sizeof check.bytes},
    };
    const lk_status status = read_fields(text, fields, LK_COUNT(fields), err);
    if (version > KEY_FILE_VERSION) {
        return LK_FAIL(err, LK_E_VERSION, "a later release wrote it; upgrade latinkeyd");
    }
    const lk_digest found = lk_digest_of(material, sizeof *material);
    if (status != LK_E_MEMORY && (status != LK_OK || !lk_digest_equal(&check, &found))) {
        return LK_FAIL(err, LK_E_IO, "the file is damaged; restore it from a backup");
    }
    return status;
}

static lk_status load_file(lk_keys **keys, const char *path, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_AUTO_FREE key_material *material = lk_alloc_locked(1, sizeof *material);
    if (material == NULL) {
        return LK_NO_MEMORY(err);
    }
    LK_TRY(lk_key_file_read(&text, path, err));
    const lk_status status = parse_keys(material, &text, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "%s", lk_text_brief(path).text);
        return status;
    }
    *keys = lk_alloc_locked(1, sizeof **keys);
    if (*keys == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_signer_from_seed(&(*keys)->signer, material->seed);
    memcpy((*keys)->server_key, material->server_key, sizeof material->server_key);
    return LK_OK;
}

lk_status lk_keys_load(lk_keys **keys, const lk_config *config, lk_error *err)
{
    lk_path path;
    *keys = NULL;
    LK_TRY(lk_path_join(&path, config->keys.text, LK_DEALER_KEY_FILE, err));
    return load_file(keys, path.text, err);
}

static lk_status create_keys(const char *path, lk_error *err)
{
    LK_AUTO_FREE key_material *material = lk_alloc_locked(1, sizeof *material);
    if (material == NULL) {
        return LK_NO_MEMORY(err);
    }
    randombytes_buf(material, sizeof *material);
    const lk_digest check = lk_digest_of(material, sizeof *material);
    LK_AUTO(lk_buf) text = {0};
    json_auto_t *file = json_pack("{s:i}", "version", KEY_FILE_VERSION);
    lk_json_set(&file, "signing_seed", lk_json_base64url(material->seed, sizeof material->seed));
    lk_json_set(&file, "server_key",
                lk_json_base64url(material->server_key, sizeof material->server_key));
    lk_json_set(&file, "check", lk_json_base64url(check.bytes, sizeof check.bytes));
    LK_TRY(lk_json_dump(&text, file, JSON_INDENT(2), err));
    lk_buf_add_byte(&text, '\n');
    LK_TRY(lk_buf_check(&text, err));
    return lk_file_create(path, text.data, text.length, err);
}

static lk_status load_unused(lk_keys **keys, const lk_config *config, bool tied, lk_error *err)
{
    lk_path path;
    LK_TRY(lk_path_join(&path, config->keys.text, UNUSED_KEY_FILE, err));
    if (lk_path_exists(path.text)) {
        return load_file(keys, path.text, err);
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
    return load_file(keys, path.text, err);
}

lk_status lk_keys_establish(lk_keys **keys, const lk_config *config, lk_error *err)
{
    bool tied = false;
    LK_TRY(lk_store_has_dealer(config->database, &tied, err));
    if (!lk_folder_has(config->keys.text, LK_DEALER_KEY_FILE)) {
        return load_unused(keys, config, tied, err);
    }
    return tied ? lk_keys_load(keys, config, err) : lk_database_lost(config, err);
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
    return (lk_dealer){.signer = &keys->signer, .server_key = keys->server_key};
}
