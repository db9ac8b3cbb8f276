/* Identity files, as people hold them. keys.h declares these functions. */
#include <string.h>

#include "core/base/memory.h"
#include "proto/age/age.h"
#include "proto/text/armor.h"
#include "proto/text/encoding.h"
#include "proto/text/text.h"
#include "proto/wrap/peel.h"

#define BLANKS " \t\r\n"
#define AROUND_KEYS BLANKS ",;\"'`"

enum {
    MAX_IDENTITIES = 1024
};

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static size_t key_count(const lk_age_identities *identities)
{
    return identities->count + identities->foreign_count;
}

bool lk_age_identities_any(const lk_age_identities *identities)
{
    return identities != NULL && key_count(identities) > 0;
}

static lk_status add_foreign(lk_age_identities *identities, lk_key_kind kind, const char *text,
                             size_t length, lk_error *err)
{
    LK_TRY(LK_GROW(identities->foreign, identities->foreign_count + 1, err));
    lk_foreign_identity *added = &identities->foreign[identities->foreign_count++];
    *added = (lk_foreign_identity){.kind = kind};
    lk_buf_add(&added->text, text, length);
    lk_buf_add_byte(&added->text, '\n');
    return lk_buf_check(&added->text, err);
}

static lk_status add_native(lk_age_identities *identities, const char *text, size_t length,
                            lk_error *err)
{
    lk_age_identity *items = identities->items == NULL
                                 ? lk_alloc_locked(1, sizeof *items)
                                 : lk_grow(identities->items, identities->count + 1, sizeof *items);
    if (items == NULL) {
        return LK_NO_MEMORY(err);
    }
    identities->items = items;
    identities->count += lk_age_identity_parse(&items[identities->count], text, length);
    return LK_OK;
}

/* The length of the SSH private key that starts here, up to the end of its last line; or 0. */
static size_t ssh_key_length(const char *text)
{
    const bool begins = starts_with(text, "-----BEGIN OPENSSH PRIVATE KEY") ||
                        starts_with(text, "-----BEGIN RSA PRIVATE KEY") ||
                        starts_with(text, "-----BEGIN PRIVATE KEY");
    const char *end = begins ? strstr(text, "-----END ") : NULL;
    const size_t body = end == NULL ? 0 : (size_t)(end - text);
    const bool wrapped = memmem(text, body, "=3D", 3) != NULL || memchr(text, '<', body) != NULL ||
                         memchr(text, '&', body) != NULL || memchr(text, '\\', body) != NULL;
    return end == NULL || wrapped ? 0 : body + strcspn(end, "\n");
}

/* Adds the key that starts here, if one does. `*length` is the word's, and becomes the key's. */
static lk_status add_word(lk_age_identities *identities, const char *word, size_t *length,
                          lk_error *err)
{
    if (key_count(identities) == MAX_IDENTITIES) {
        return LK_FAIL(err, LK_E_LIMIT, "more than %d identities", MAX_IDENTITIES);
    }
    const size_t ssh = ssh_key_length(word);
    const lk_key_kind kind = ssh > 0                                   ? LK_KEY_SSH
                             : starts_with(word, "AGE-PLUGIN-")        ? LK_KEY_PLUGIN
                             : starts_with(word, "AGE-SECRET-KEY-PQ-") ? LK_KEY_POST_QUANTUM
                                                                       : LK_KEY_AGE;
    *length = ssh > 0 ? ssh : *length;
    if (kind == LK_KEY_AGE) {
        return add_native(identities, word, *length, err);
    }
    const bool usable = identities->hook != NULL && (ssh > 0 || lk_key_is_harmless(word, *length));
    return usable ? add_foreign(identities, kind, word, *length, err) : LK_OK;
}

static lk_status refuse(const char *text, const char *word, lk_error *err)
{
    size_t line = 1;
    for (; text < word; text++) {
        line += *text == '\n';
    }
    const lk_key_kind kind = lk_key_kind_of(word, strcspn(word, BLANKS));
    const char *hint = "it is no kind of key that this program can use";
    if (starts_with(word, "age1") || kind == LK_KEY_SSH) {
        hint = "that is a public key, and the private one is needed";
    } else if (starts_with(word, "AGE-SECRET-KEY-1")) {
        hint = "it was mistyped or cut";
    } else if (starts_with(word, "-----BEGIN PGP")) {
        hint = "an OpenPGP key is used from gpg's own keyring, so import it there and leave this "
               "file out";
    }
    return LK_FAIL(err, LK_E_INPUT,
                   "line %zu is not an age X25519 identity (AGE-SECRET-KEY-1...); %s", line, hint);
}

static lk_status add_text(lk_age_identities *identities, const void *bytes, size_t size,
                          lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_text_decode(&text, bytes, size, LK_TEXT_TYPED | LK_TEXT_LOSSY, err));
    const size_t before = key_count(identities);
    const char *first = NULL;
    const char *word = lk_buf_text(&text);
    for (size_t length = 0; *(word += strspn(word, AROUND_KEYS)) != '\0'; word += length) {
        length = strcspn(word, *word == '#' ? "\n" : AROUND_KEYS "#");
        if (*word != '#') {
            first = first != NULL ? first : word;
            LK_TRY(add_word(identities, word, &length, err));
        }
    }
    if (key_count(identities) > before) {
        return LK_OK;
    }
    return first != NULL ? refuse(lk_buf_text(&text), first, err)
                         : LK_FAIL(err, LK_E_INPUT, "found no age identity (AGE-SECRET-KEY-1...)");
}

/* The keys of one file. */
typedef struct {
    lk_age_identities *identities;
    size_t first; /* of its native keys */
    size_t first_foreign;
} unwrapping;

/* Forgets the native keys from `from` on that the file has already given. */
static void drop_repeats(lk_age_identities *identities, size_t first, size_t from)
{
    lk_age_identity *items = identities->items;
    const size_t count = identities->count;
    identities->count = from;
    for (size_t i = from; i < count; i++) {
        size_t same = first;
        while (same < identities->count &&
               memcmp(&items[same].recipient, &items[i].recipient, sizeof items->recipient) != 0) {
            same++;
        }
        if (same == identities->count) {
            items[identities->count++] = items[i];
        }
    }
}

/* A native key has a checksum, so every layer is tried. Other kinds come from the first with any.
 */
static lk_status add_layer(void *context, const lk_layer *layer, lk_error *err)
{
    const unwrapping *file = context;
    lk_age_identities *identities = file->identities;
    if (layer->depth == 0) {
        return LK_OK;
    }
    const size_t natives = identities->count;
    const size_t foreign = identities->foreign_count;
    const lk_status status = add_text(identities, layer->bytes, layer->length, err);
    drop_repeats(identities, file->first, natives);
    while (foreign > file->first_foreign && identities->foreign_count > foreign) {
        lk_buf_free(&identities->foreign[--identities->foreign_count].text);
    }
    return status == LK_E_MEMORY ? status : LK_OK;
}

/* The text as it is comes first, and explains a failure. */
static lk_status add_wrapped(lk_age_identities *identities, const void *bytes, size_t length,
                             lk_error *err)
{
    unwrapping file = {identities, identities->count, identities->foreign_count};
    lk_error plain;
    const lk_status status = add_text(identities, bytes, length, &plain);
    if (status == LK_OK || status == LK_E_INPUT) {
        LK_TRY(lk_peel(bytes, length, add_layer, &file, NULL, err));
        if (key_count(identities) > file.first + file.first_foreign) {
            return LK_OK;
        }
    }
    return LK_FAIL(err, status, "%s", plain.message);
}

/* Appends the age file that these bytes are or hold, if any. */
static lk_status find_age_file(lk_buf *binary, const lk_encrypted *file, lk_error *err)
{
    if (lk_age_is_binary(file->bytes, file->length)) {
        lk_buf_add(binary, file->bytes, file->length);
        return lk_buf_check(binary, err);
    }
    LK_AUTO(lk_buf) normal = {0};
    LK_TRY(lk_peel_normalise(&normal, file->bytes, file->length, err));
    lk_block block;
    if (!lk_armor_next(&block, &normal, &(size_t){0}) || block.kind != LK_BLOCK_AGE) {
        return LK_OK;
    }
    const lk_status status =
        block.state != LK_BLOCK_WHOLE
            ? LK_E_INPUT
            : lk_base64_decode(binary, (const char *)block.text, block.length, LK_BASE64, err);
    return status == LK_E_INPUT
               ? LK_FAIL(err, status, "the AGE ENCRYPTED FILE block is cut off or damaged")
               : status;
}

lk_status lk_age_identities_read_file(lk_age_identities *identities, const lk_encrypted *file,
                                      lk_error *err)
{
    LK_AUTO(lk_buf) binary = {0};
    LK_TRY(find_age_file(&binary, file, err));
    if (binary.length == 0) {
        return add_wrapped(identities, file->bytes, file->length, err);
    }
    LK_AUTO(lk_buf) plain = {0};
    const lk_encrypted found = {.name = file->name, .bytes = binary.data, .length = binary.length};
    LK_TRY(lk_age_open(&plain, &found, identities, err));
    return add_text(identities, lk_buf_text(&plain), plain.length, err);
}

lk_status lk_age_identities_read(lk_age_identities *identities, const void *bytes, size_t length,
                                 lk_error *err)
{
    const lk_encrypted file = {.bytes = bytes, .length = length};
    return lk_age_identities_read_file(identities, &file, err);
}

lk_status lk_age_identities_add_passphrase(lk_age_identities *identities, const char *passphrase,
                                           lk_error *err)
{
    lk_buf_add(&identities->passphrases, passphrase, strlen(passphrase) + 1);
    return lk_buf_check(&identities->passphrases, err);
}

void lk_age_identities_free(lk_age_identities *identities)
{
    for (size_t i = 0; i < identities->foreign_count; i++) {
        lk_buf_free(&identities->foreign[i].text);
        lk_free(identities->foreign[i].path);
    }
    if (identities->typed != NULL) {
        lk_buf_free(identities->typed);
    }
    lk_free(identities->typed);
    lk_free(identities->foreign);
    lk_free(identities->items);
    lk_buf_free(&identities->passphrases);
    *identities = (lk_age_identities){0};
}
