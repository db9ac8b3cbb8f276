#include "server/state/keys.h"

#include <sodium.h>
#include <string.h>
#include <sys/stat.h>

#include "core/base/memory.h"
#include "proto/json/fields.h"
#include "proto/text/text.h"
#include "server/storage/store.h"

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

/* A changed server key would show only as ceremonies that cannot be opened, hence the check. */
static lk_status parse_keys(key_material *material, const lk_buf *text, lk_error *err)
{
    json_t *file = NULL;
    size_t version = 0;
    lk_digest check;
    const lk_field fields[] = {
        {"version", .number = &version, .min = 1},
        {"signing_seed", .packed = material->seed, .max = sizeof material->seed},
        {"server_key", .packed = material->server_key, .max = sizeof material->server_key},
        {"check", .packed = check.bytes, .max = sizeof check.bytes},
    };
    lk_status status = lk_json_load_saved(&file, text->data, text->length, err);
    if (status == LK_OK) {
        status = lk_fields_read(file, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
    }
    json_decref(file);
    if (version > KEY_FILE_VERSION) {
        return LK_FAIL(err, LK_E_VERSION, "a later release wrote it; upgrade latinkeyd");
    }
    const lk_digest found = lk_digest_of(material, sizeof *material);
    if (status != LK_E_MEMORY && (status != LK_OK || !lk_digest_equal(&check, &found))) {
        return LK_FAIL(err, LK_E_IO, "the file is damaged; restore it from a backup");
    }
    return status;
}

lk_status lk_keys_load(lk_keys **keys, const lk_config *config, lk_error *err)
{
    lk_path path;
    lk_buf text = {0};
    key_material *material = lk_alloc_locked(1, sizeof *material);
    *keys = lk_alloc_locked(1, sizeof **keys);
    lk_status status = material == NULL || *keys == NULL
                           ? LK_NO_MEMORY(err)
                           : lk_path_join(&path, config->keys.text, LK_DEALER_KEY_FILE, err);
    if (status == LK_OK) {
        status = lk_key_file_read(&text, path.text, err);
    }
    if (status == LK_OK && (status = parse_keys(material, &text, err)) != LK_OK) {
        lk_error_prefix(err, "%s", lk_text_brief(path.text).text);
    }
    if (status == LK_OK) {
        lk_signer_from_seed(&(*keys)->signer, material->seed);
        memcpy((*keys)->server_key, material->server_key, sizeof material->server_key);
    } else {
        lk_free(*keys);
        *keys = NULL;
    }
    lk_free(material);
    lk_buf_free(&text);
    return status;
}

static lk_status create_keys(const char *path, lk_error *err)
{
    key_material *material = lk_alloc_locked(1, sizeof *material);
    if (material == NULL) {
        return LK_NO_MEMORY(err);
    }
    randombytes_buf(material, sizeof *material);
    const lk_digest check = lk_digest_of(material, sizeof *material);
    lk_buf text = {0};
    json_t *file = json_pack("{s:i}", "version", KEY_FILE_VERSION);
    lk_json_set(&file, "signing_seed", lk_json_packed(material->seed, sizeof material->seed));
    lk_json_set(&file, "server_key",
                lk_json_packed(material->server_key, sizeof material->server_key));
    lk_json_set(&file, "check", lk_json_packed(check.bytes, sizeof check.bytes));
    lk_status status = lk_json_dump(&text, file, JSON_INDENT(2), err);
    lk_buf_add_byte(&text, '\n');
    if (status == LK_OK) {
        status =
            text.failed ? LK_NO_MEMORY(err) : lk_file_create(path, text.data, text.length, err);
    }
    json_decref(file);
    lk_buf_free(&text);
    lk_free(material);
    return status;
}

lk_status lk_keys_establish(lk_keys **keys, const lk_config *config, lk_error *err)
{
    lk_path path;
    bool tied = false;
    lk_status status = lk_path_join(&path, config->keys.text, LK_DEALER_KEY_FILE, err);
    if (status != LK_OK || lk_path_exists(path.text)) {
        return status == LK_OK ? lk_keys_load(keys, config, err) : status;
    }
    status = lk_store_has_dealer(config->database, &tied, err);
    if (status == LK_OK && tied) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "%s is missing, but the database already belongs to a dealer. A new key "
                       "could not serve its deals: restore the file from a backup, or give --keys "
                       "the folder of the other replicas",
                       lk_text_brief(path.text).text);
    }
    if (status == LK_OK) {
        status = create_keys(path.text, err);
    }
    if (status == LK_OK) {
        LK_JOURNAL(LK_JOURNAL_INFO, "key_created", LK_NOTE_TEXT("file", path.text));
    }
    return status == LK_OK ? lk_keys_load(keys, config, err) : status;
}
