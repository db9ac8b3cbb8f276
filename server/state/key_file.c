#include "server/state/key_file.h"

#include <sodium.h>
#include <string.h>
#include <sys/stat.h>

#include "core/base/memory.h"
#include "host/files.h"
#include "proto/json/fields.h"
#include "proto/text/text.h"
#include "server/observe/journal.h"

enum {
    FIRST_VERSION = 1,
    CHANGED_VERSION = 2, /* has old keys, which release 1 would overlook */
    MAX_SIGNERS = 4096,  /* whose file is still within the limit */
    LARGEST_KEY_FILE = 256 * 1024
};

/* The keys as the file has them. */
typedef struct {
    uint8_t seed[LK_SEED_BYTES];
    uint8_t server_key[LK_SERVER_KEY_BYTES];
    lk_buf old_seeds;
    bool unlogged;
} key_material;

static void free_material(key_material **material)
{
    if (*material != NULL) {
        lk_buf_free(&(*material)->old_seeds);
    }
    lk_free(*material);
}

/* A changed server key would show only as ceremonies that cannot be opened, hence the check. */
static lk_digest check_of(const key_material *material)
{
    lk_digest check;
    crypto_generichash_state hash;
    crypto_generichash_init(&hash, NULL, 0, sizeof check.bytes);
    crypto_generichash_update(&hash, material->seed, sizeof material->seed);
    crypto_generichash_update(&hash, material->server_key, sizeof material->server_key);
    if (material->old_seeds.length > 0) {
        crypto_generichash_update(&hash, material->old_seeds.data, material->old_seeds.length);
    }
    crypto_generichash_final(&hash, check.bytes, sizeof check.bytes);
    sodium_memzero(&hash, sizeof hash);
    return check;
}

static lk_status new_keys(lk_keys **keys, size_t count, lk_error *err)
{
    *keys = lk_alloc_locked(1, sizeof **keys + count * sizeof(lk_signer));
    if (*keys == NULL) {
        return LK_NO_MEMORY(err);
    }
    (*keys)->count = count;
    return LK_OK;
}

lk_status lk_keys_generate(lk_keys **keys, const lk_keys *earlier, lk_error *err)
{
    const size_t kept = earlier == NULL ? 0 : earlier->count;
    if (kept >= MAX_SIGNERS) {
        return LK_FAIL(err, LK_E_LIMIT, "this dealer has had %d signing keys; move to a new one",
                       MAX_SIGNERS);
    }
    LK_TRY(new_keys(keys, kept + 1, err));
    lk_keys *made = *keys;
    if (earlier == NULL) {
        randombytes_buf(made->server_key, sizeof made->server_key);
    } else {
        memcpy(made->server_key, earlier->server_key, sizeof made->server_key);
        memcpy(made->signers, earlier->signers, kept * sizeof *made->signers);
        made->unlogged = true;
    }
    lk_signer_generate(&made->signer);
    made->signers[kept] = made->signer;
    return LK_OK;
}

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

static lk_status parse_keys(key_material *material, const lk_buf *text, lk_error *err)
{
    size_t version = 0;
    lk_digest check = {0};
    const lk_field fields[] = {
        {"version", .number = &version, .min = 1},
        {"signing_seed", .base64url = material->seed, .max = sizeof material->seed},
        {"server_key", .base64url = material->server_key, .max = sizeof material->server_key},
        {"old_seeds", .base64 = &material->old_seeds, .optional = true},
        {"unlogged", .flag = &material->unlogged, .optional = true},
        {"check", .base64url = check.bytes, .max = sizeof check.bytes},
    };
    const lk_status status = read_fields(text, fields, LK_COUNT(fields), err);
    if (version > CHANGED_VERSION) {
        return LK_FAIL(err, LK_E_VERSION, "a later release wrote it; upgrade latinkeyd");
    }
    const lk_digest found = check_of(material);
    if (status != LK_E_MEMORY && (status != LK_OK || !lk_digest_equal(&check, &found))) {
        return LK_FAIL(err, LK_E_IO, "the file is damaged; restore it from a backup");
    }
    return status;
}

lk_status lk_keys_read(lk_keys **keys, const char *path, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_CLEANUP(free_material) key_material *material = lk_alloc_locked(1, sizeof *material);
    if (material == NULL) {
        return LK_NO_MEMORY(err);
    }
    LK_TRY(lk_key_file_read(&text, path, err));
    const lk_status status = parse_keys(material, &text, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "%s", lk_text_brief(path).text);
        return status;
    }
    const size_t old_count = material->old_seeds.length / LK_SEED_BYTES;
    LK_TRY(new_keys(keys, old_count + 1, err));
    lk_keys *found = *keys;
    for (size_t i = 0; i < old_count; i++) {
        lk_signer_from_seed(&found->signers[i], material->old_seeds.data + i * LK_SEED_BYTES);
    }
    lk_signer_from_seed(&found->signer, material->seed);
    found->signers[old_count] = found->signer;
    memcpy(found->server_key, material->server_key, sizeof found->server_key);
    found->unlogged = material->unlogged;
    return LK_OK;
}

lk_status lk_keys_write(lk_buf *text, const lk_keys *keys, lk_error *err)
{
    LK_CLEANUP(free_material) key_material *material = lk_alloc_locked(1, sizeof *material);
    if (material == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_buf *old_seeds = &material->old_seeds;
    for (size_t i = 0; i < keys->count; i++) {
        crypto_sign_ed25519_sk_to_seed(material->seed, keys->signers[i].secret);
        if (i + 1 < keys->count) {
            lk_buf_add(old_seeds, material->seed, sizeof material->seed);
        }
    }
    LK_TRY(lk_buf_check(old_seeds, err));
    memcpy(material->server_key, keys->server_key, sizeof material->server_key);
    const lk_digest check = check_of(material);
    json_auto_t *file =
        json_pack("{s:i}", "version", keys->count == 1 ? FIRST_VERSION : CHANGED_VERSION);
    lk_json_set(&file, "signing_seed", lk_json_base64url(material->seed, sizeof material->seed));
    lk_json_set(&file, "server_key", lk_json_base64url(keys->server_key, sizeof keys->server_key));
    if (keys->count > 1) {
        lk_json_set(&file, "old_seeds", lk_json_base64(old_seeds->data, old_seeds->length));
        lk_json_set(&file, "unlogged", json_boolean(keys->unlogged));
    }
    lk_json_set(&file, "check", lk_json_base64url(check.bytes, sizeof check.bytes));
    LK_TRY(lk_json_dump(text, file, JSON_INDENT(2), err));
    lk_buf_add_byte(text, '\n');
    return lk_buf_check(text, err);
}
