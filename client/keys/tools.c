#include "client/keys/tools.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/keys/program.h"
#include "proto/text/encoding.h"
#include "proto/text/openpgp.h"

static bool is_notice_of_age(const char *line)
{
    return strncmp(line, "age: ", strlen("age: ")) == 0 && strstr(line, "plugin") != NULL &&
           strncmp(line, "age: error", strlen("age: error")) != 0 &&
           strncmp(line, "age: hint", strlen("age: hint")) != 0;
}

/* After age has failed: says what is missing for this public or private key, if something is. */
static void explain_failure(lk_key_kind kind, const char *key, lk_error *err)
{
    if (kind == LK_KEY_POST_QUANTUM) {
        lk_error_prefix(err, "a post-quantum key needs `age` 1.3 or later, and no other age key "
                             "beside it");
    }
    const bool is_private = strncmp(key, "AGE-PLUGIN-", strlen("AGE-PLUGIN-")) == 0;
    const char *start = key + strlen(is_private ? "AGE-PLUGIN-" : "age1");
    const char *end = kind == LK_KEY_PLUGIN ? strrchr(start, '1') : NULL;
    if (end == NULL || end == start || (is_private && end[-1] != '-')) {
        return;
    }
    char name[48];
    snprintf(name, sizeof name, "age-plugin-%.*s", (int)(end - start) - is_private, start);
    for (char *c = name; *c != '\0'; c++) {
        *c = (char)tolower((unsigned char)*c);
    }
    if (strstr(err->message, "malformed") == NULL && !lk_program_exists(name)) {
        lk_error_set(err, err->status,
                     "that takes the plugin `%s`, which is not in PATH; install it", name);
    }
}

static lk_status encrypt_with_age(lk_buf *out, const void *plain, size_t length,
                                  const lk_key_choice *keys, lk_error *err)
{
    LK_AUTO(lk_program) age = {.is_notice = is_notice_of_age};
    lk_program_add(&age, "age");
    lk_program_add(&age, "--armor");
    for (size_t i = 0; i < keys->count; i++) {
        lk_program_add(&age, "--recipient=%s", keys->items[i]->text);
    }
    const lk_status status = lk_program_run(out, &age, plain, length, LK_E_INPUT, err);
    for (size_t i = 0; i < keys->count && status == LK_E_INPUT; i++) {
        explain_failure(keys->items[i]->kind, keys->items[i]->text, err);
    }
    return status;
}

static void add_words(lk_program *program, const char *words)
{
    while (*words != '\0') {
        const size_t length = strcspn(words, " ");
        lk_program_add(program, "%.*s", (int)length, words);
        words += length + (words[length] == ' ');
    }
}

/* It leaves the user's keyring and options alone: one of those may add a recipient. */
static lk_status encrypt_with_gpg(lk_buf *out, const void *plain, size_t length,
                                  const lk_key_choice *keys, lk_error *err)
{
    LK_AUTO(lk_program) gpg = {0};
    add_words(&gpg, "gpg --no-options --no-keyring --no-autostart --no-random-seed-file --batch "
                    "--no-tty --quiet --trust-model=always --compress-algo=none --armor --encrypt "
                    "--comment=" LK_OPENPGP_MARK);
    LK_AUTO(lk_buf) packets = {0};
    size_t starts[LK_MAX_HOLDER_KEYS + 1] = {0};
    for (size_t i = 0; i < keys->count; i++) {
        const char *text = keys->items[i]->text + strlen(LK_OPENPGP_WORD);
        LK_TRY(lk_base64_decode(&packets, text, strlen(text), LK_BASE64, err));
        starts[i + 1] = packets.length;
    }
    for (size_t i = 0; i < keys->count; i++) {
        lk_program_add_pipe(&gpg, "--recipient-file", packets.data + starts[i],
                            starts[i + 1] - starts[i]);
    }
    const lk_status status = lk_program_run(out, &gpg, plain, length, LK_E_INPUT, err);
    if (status == LK_E_INPUT) {
        lk_error_prefix(err, "the OpenPGP key may be expired, revoked, only for signing or too new "
                             "for this gpg; ask for a fresh export");
    }
    return status;
}

lk_status lk_tools_encrypt(lk_buf *out, const void *plain, size_t length, const lk_key_choice *keys,
                           lk_error *err)
{
    return (keys->items[0]->kind == LK_KEY_OPENPGP ? encrypt_with_gpg : encrypt_with_age)(
        out, plain, length, keys, err);
}

lk_status lk_tools_open_age(lk_buf *out, const lk_encrypted *file,
                            const lk_foreign_identity *identity, lk_error *err)
{
    LK_AUTO(lk_program) age = {.is_notice = is_notice_of_age};
    add_words(&age, "age --decrypt");
    if (identity->path != NULL) {
        /* age then names the file in its prompt, and finds the .pub that an old key needs. */
        lk_program_add(&age, "--identity=%s", identity->path);
    } else {
        lk_program_add_pipe(&age, "--identity", identity->text.data, identity->text.length);
    }
    lk_error problem;
    const lk_status status =
        lk_program_run(out, &age, file->bytes, file->length, LK_E_DECRYPT, &problem);
    if (status == LK_OK) {
        return LK_OK;
    }
    if (strstr(lk_buf_text(&age.complaint), "no identity matched") != NULL ||
        strstr(lk_buf_text(&age.complaint), "identity did not match") != NULL) {
        return LK_E_NOT_FOUND;
    }
    if (status == LK_E_DECRYPT) {
        explain_failure(identity->kind, lk_buf_text(&identity->text), &problem);
    }
    return LK_FAIL(err, status, "%s", problem.message);
}

lk_status lk_tools_open_openpgp(lk_buf *out, const lk_encrypted *file, lk_error *err)
{
    LK_AUTO(lk_program) gpg = {0};
    add_words(&gpg, "gpg --batch --quiet --disable-dirmngr --skip-verify --output=- --decrypt");
    /* gpg looks for the terminal, on which to ask for a PIN, at standard input. */
    const char *terminal = isatty(STDERR_FILENO) ? ttyname(STDERR_FILENO) : ttyname(STDIN_FILENO);
    if (terminal == NULL) {
        lk_program_add(&gpg, "--pinentry-mode=error"); /* a script must not wait for a window */
    } else if (getenv("GPG_TTY") == NULL) {
        lk_program_add(&gpg, "--ttyname=%s", terminal);
    }
    lk_error problem;
    const lk_status status =
        lk_program_run(out, &gpg, file->bytes, file->length, LK_E_DECRYPT, &problem);
    if (status == LK_OK || (status == LK_E_DECRYPT && file->among_others)) {
        return status == LK_OK ? LK_OK : LK_E_NOT_FOUND;
    }
    return LK_FAIL(err, status, "it is encrypted with OpenPGP, and %s", problem.message);
}
