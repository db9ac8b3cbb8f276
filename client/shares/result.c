#include "client/shares/result.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "client/bigfile/age_file.h"
#include "client/cli/prompt.h"
#include "host/cli/output.h"
#include "proto/text/text.h"

const lk_flag lk_result_flags[] = {
    {"out", "FILE", .help = "Write the secret to a new, private file instead of standard output",
     .letter = 'o'},
    {"file", "FILE", .help = LK_FILE_FLAG_HELP},
    {"key-only", .help = "For a big file: write only its key, for 'age -d -i'"},
    {0},
};

lk_status lk_result_open(lk_result *result, const lk_args *args, lk_error *err)
{
    result->args = args;
    const char *out = lk_flag_text(args, "out");
    LK_TRY(lk_flags_exclude(args, "file", "key-only", err));
    if (out == NULL || strcmp(out, "-") == 0) {
        return LK_OK;
    }
    return lk_batch_add(&result->batch, out, &result->draft, err);
}

static bool is_text(const lk_buf *secret)
{
    const char *text = lk_buf_text(secret);
    size_t start = 0;
    for (size_t at = 0; at <= secret->length; at++) {
        const bool crlf = text[at] == '\r' && text[at + 1] == '\n';
        if (at == secret->length || text[at] == '\n' || text[at] == '\t' || crlf) {
            if (!lk_text_is_plain(text + start, at - start)) {
                return false;
            }
            start = at + 1;
        }
    }
    return true;
}

/* Someone who has just pasted a quorum should not have to do it again. */
static lk_status keep_off_terminal(lk_result *result, const lk_recovered *recovered,
                                   const char *what, lk_error *err)
{
    const bool asking = recovered->gathering != NULL && recovered->gathering->pasted;
    if (asking) {
        lk_say("The secret is %s, so it is not shown.", what);
    }
    while (asking) {
        LK_AUTO(lk_buf) path = {0};
        if (lk_prompt_line(&path, "Write it to the file: ", err) != LK_OK || path.length == 0) {
            break;
        }
        if (lk_batch_add(&result->batch, lk_buf_text(&path), &result->draft, err) == LK_OK) {
            return LK_OK;
        }
        lk_complain("%s", err->message);
        lk_result_free(result);
    }
    return LK_FAIL(err, LK_E_USAGE,
                   "the shares are good, but the secret is %s and would garble the terminal. Add "
                   "--out FILE.",
                   what);
}

static lk_status write_secret(lk_result *result, const lk_recovered *recovered, lk_error *err)
{
    const lk_buf *secret = recovered->secret;
    const bool printing = result->draft == NULL && !result->args->json;
    const bool on_terminal = printing && isatty(STDOUT_FILENO);
    if (on_terminal && !is_text(secret)) {
        LK_TRY(keep_off_terminal(result, recovered, "not text", err));
    }
    if (result->draft != NULL) {
        return lk_batch_fill(result->draft, secret->data, secret->length, err);
    }
    if (printing) {
        LK_TRY(lk_print(secret, err));
    }
    if (on_terminal && secret->length > 0 && secret->data[secret->length - 1] != '\n') {
        fputc('\n', stderr);
    }
    return LK_OK;
}

static lk_status restore_big_file(lk_result *result, const lk_recovered *recovered,
                                  uint64_t *length, lk_error *err)
{
    if (result->draft == NULL && result->args->json) {
        return LK_FAIL(err, LK_E_USAGE, "a big file does not fit in a report; add --out FILE");
    }
    LK_AUTO(lk_big_file) file = {0};
    LK_TRY(lk_big_file_find(&file, result->args, recovered, err));
    if (result->draft == NULL && isatty(STDOUT_FILENO)) {
        LK_TRY(keep_off_terminal(result, recovered, "a big file", err));
    }
    return lk_age_file_decrypt(result->draft, file.path.text, &file.identities, length, err);
}

static lk_status report(const lk_result *result, const lk_recovered *recovered, uint64_t length,
                        lk_error *err)
{
    if (!result->args->json) {
        if (result->draft != NULL) {
            lk_say("Wrote %" PRIu64 " byte%s to %s.", length, length == 1 ? "" : "s",
                   result->draft->path.text);
        } else {
            lk_warn_if_exposed("secret");
        }
        return LK_OK;
    }
    json_auto_t *whole = json_incref(recovered->report);
    lk_json_set(&whole, "bytes", json_integer((json_int_t)length));
    if (result->draft != NULL) {
        lk_json_set(&whole, "out", lk_json_text(result->draft->path.text));
    } else {
        lk_json_set(&whole, "secret", lk_json_base64(recovered->secret->data, (size_t)length));
        lk_warn_if_exposed("secret");
    }
    return lk_print_json(whole, err);
}

lk_status lk_result_write(lk_result *result, const lk_recovered *recovered, lk_error *err)
{
    bool big = false;
    LK_TRY(lk_big_file_wanted(&big, result->args, recovered, err));
    uint64_t length = recovered->secret->length;
    if (big) {
        LK_TRY(restore_big_file(result, recovered, &length, err));
    } else {
        LK_TRY(write_secret(result, recovered, err));
    }
    LK_TRY(lk_batch_commit(&result->batch, err));
    return report(result, recovered, length, err);
}

void lk_result_free(lk_result *result)
{
    lk_batch_free(&result->batch);
    result->draft = NULL;
}
