#include "client/keys/public_keys.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "client/cli/input.h"
#include "client/keys/tools.h"
#include "host/cli/output.h"
#include "host/rsa.h"
#include "proto/text/encoding.h"
#include "proto/text/openpgp.h"
#include "proto/text/text.h"

enum {
    MAX_KEY_FILE = 4 * 1024 * 1024
};

void lk_public_keys_allow(lk_recipients *recipients)
{
    recipients->rsa = lk_rsa_oaep;
    recipients->program = lk_tools_encrypt;
}

static lk_status refuse_private(lk_error *err)
{
    return LK_FAIL(err, LK_E_INPUT,
                   "that is a private key, not a recipient. Give the public one: what `age-keygen "
                   "-y FILE` or `gpg --export` prints, or an SSH key's .pub file");
}

lk_status lk_public_keys_add_found(lk_recipients *recipients, const char *holder,
                                   const lk_found_key *found, lk_error *err)
{
    if (found->kind > LK_KEY_SSH) {
        return LK_FAIL(err, LK_E_INPUT,
                       "that is %s. Give an age or SSH public key, or a file that has one or that "
                       "`gpg --export` wrote",
                       lk_key_kind_words(found->kind));
    }
    if (found->kind == LK_KEY_PRIVATE) {
        return refuse_private(err);
    }
    if (strncasecmp(found->options, "cert-authority", strlen("cert-authority")) == 0 ||
        memmem(found->options, (size_t)(found->start - found->options), ",cert-authority",
               strlen(",cert-authority")) != NULL) {
        return LK_FAIL(err, LK_E_INPUT, "that is a certificate authority's key, not the holder's");
    }
    LK_AUTO(lk_buf) key = {0};
    lk_buf_add(&key, found->start, (size_t)(found->end - found->start));
    LK_TRY(lk_buf_check(&key, err));
    return lk_recipients_add(recipients, holder, lk_buf_text(&key), err);
}

/* One by one, since gpg would take only the first key of a file. */
static lk_status add_openpgp(lk_recipients *recipients, const char *holder, const lk_buf *packets,
                             lk_error *err)
{
    size_t at = 0;
    do {
        const size_t length =
            lk_openpgp_key_length((const uint8_t *)lk_buf_text(packets) + at, packets->length - at);
        if (length == 0) {
            return LK_FAIL(err, LK_E_INPUT, "the OpenPGP key is cut off or damaged");
        }
        LK_AUTO(lk_buf) key = {0};
        lk_buf_add_text(&key, LK_OPENPGP_WORD);
        lk_base64_add(&key, packets->data + at, length, LK_BASE64);
        LK_TRY(lk_buf_check(&key, err));
        LK_TRY(lk_recipients_add(recipients, holder, lk_buf_text(&key), err));
        at += length;
    } while (at < packets->length);
    return LK_OK;
}

typedef struct {
    lk_recipients *recipients;
    const char *holder;
    size_t line;
    bool any;
    size_t fault_count;
    lk_error first_fault;
} reading;

/* Passes on only what must end the reading. */
static lk_status note(reading *state, lk_status status, const lk_error *problem, lk_error *err)
{
    state->any |= status == LK_OK;
    if (status != LK_OK && status != LK_E_INPUT) {
        return LK_FAIL(err, status, "%s", problem->message);
    }
    if (status == LK_E_INPUT && state->fault_count++ == 0) {
        lk_error_set(&state->first_fault, status, "line %zu: %s", state->line, problem->message);
    }
    return LK_OK;
}

static lk_status add_line(reading *state, const char *text, size_t length, lk_error *err)
{
    LK_AUTO(lk_buf) line = {0};
    lk_buf_add(&line, text, length);
    LK_TRY(lk_buf_check(&line, err));
    lk_found_key found;
    bool more = lk_key_line_next(&found, lk_buf_text(&line));
    if (!more && found.start == found.end) {
        return LK_OK; /* blank, or a comment */
    }
    do {
        lk_error problem;
        LK_TRY(note(state,
                    lk_public_keys_add_found(state->recipients, state->holder, &found, &problem),
                    &problem, err));
    } while (more && lk_key_line_next(&found, found.end));
    return LK_OK;
}

static lk_status add_armored(reading *state, const char **text, lk_error *err)
{
    LK_AUTO(lk_buf) packets = {0};
    LK_TRY(lk_openpgp_dearmor(&packets, text, err));
    return add_openpgp(state->recipients, state->holder, &packets, err);
}

static lk_status add_lines(reading *state, const char *text, lk_error *err)
{
    for (const char *at = text; *at != '\0'; at += *at == '\n') {
        const char *start = at;
        const size_t length = strcspn(at, "\n");
        state->line++;
        if (memmem(at, length, "BEGIN PGP PUBLIC KEY", strlen("BEGIN PGP PUBLIC KEY")) == NULL) {
            LK_TRY(add_line(state, at, length, err));
            at += length;
            continue;
        }
        lk_error problem;
        LK_TRY(note(state, add_armored(state, &at, &problem), &problem, err));
        for (; start < at; start++) {
            state->line += *start == '\n';
        }
    }
    return LK_OK;
}

static lk_status add_text(lk_recipients *recipients, const char *holder, const char *text,
                          const char *source, lk_error *err)
{
    if (strstr(text, "PRIVATE KEY") != NULL || strstr(text, "AGE-SECRET-KEY-") != NULL ||
        strstr(text, "AGE-PLUGIN-") != NULL) {
        return refuse_private(err);
    }
    reading state = {.recipients = recipients, .holder = holder};
    LK_TRY(add_lines(&state, text, err));
    if (!state.any) {
        return LK_FAIL(err, LK_E_INPUT, "%s",
                       state.fault_count > 0 ? state.first_fault.message : "found no public key");
    }
    if (state.fault_count > 0) {
        lk_warn("%s: passed over %zu of its keys or lines, first on %s", source, state.fault_count,
                state.first_fault.message);
    }
    return LK_OK;
}

lk_status lk_public_keys_add_text(lk_recipients *recipients, const char *holder, const char *text,
                                  lk_error *err)
{
    return add_text(recipients, holder, text, "--recipient", err);
}

static lk_status add_bytes(lk_recipients *recipients, const char *holder, const lk_buf *bytes,
                           const char *source, lk_error *err)
{
    if (lk_openpgp_is_key(bytes->data, bytes->length)) {
        return add_openpgp(recipients, holder, bytes, err);
    }
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_text_decode(&text, lk_buf_text(bytes), bytes->length, LK_TEXT_TYPED | LK_TEXT_LOSSY,
                          err));
    return add_text(recipients, holder, lk_buf_text(&text), source, err);
}

lk_status lk_public_keys_add_file(lk_recipients *recipients, const char *holder, const char *path,
                                  lk_error *err)
{
    if (strcmp(path, "-") != 0 && !lk_path_exists(path)) {
        return LK_FAIL(err, LK_E_USAGE, "found no key in '%s', and no file of that name",
                       lk_text_brief(path).text);
    }
    LK_AUTO(lk_buf) bytes = {0};
    LK_TRY(lk_input_bytes(&bytes, path, MAX_KEY_FILE, err));
    return lk_input_blame(add_bytes(recipients, holder, &bytes, lk_input_name(path), err), path,
                          err);
}

bool lk_public_keys_path(lk_path *path, const char *text, const char *folder)
{
    text += strspn(text, " \t");
    if (strncmp(text, "~/", 2) == 0 && getenv("HOME") != NULL) {
        folder = getenv("HOME");
        text += 2;
    }
    const bool joined = folder != NULL && text[0] != '/';
    snprintf(path->text, sizeof path->text, "%s%s%s", joined ? folder : "", joined ? "/" : "",
             text);
    return text[0] != '\0' && lk_path_exists(path->text);
}

lk_status lk_public_keys_try(const lk_recipients *recipients, lk_error *err)
{
    for (size_t i = 0; i < recipients->count; i++) {
        const char *holder = recipients->items[i].holder.text;
        bool tried = false;
        for (size_t j = 0; j < i; j++) {
            tried |= strcmp(recipients->items[j].holder.text, holder) == 0;
        }
        LK_AUTO(lk_buf) file = {0};
        const lk_status status =
            tried ? LK_OK : lk_recipients_encrypt(&file, "trial", 5, recipients, holder, err);
        if (status != LK_OK) {
            lk_error_prefix(err, "the recipient of %s", holder);
            return status;
        }
    }
    return LK_OK;
}
