#include <string.h>

#include "client/cli/input.h"
#include "client/cli/output.h"
#include "client/shares/deal_flags.h"
#include "core/base/memory.h"
#include "proto/share/manifest.h"
#include "proto/text/text.h"

enum {
    MAX_RECIPIENTS_FILE = 1024 * 1024
};

const lk_flag lk_delivery_flags[] = {
    {"label", "TEXT", .help = "Say what the secret is for; every share shows it"},
    {"recipient", "NAME=KEY",
     .help = "Encrypt NAME's share to the age key KEY (age1...); repeat for every holder",
     .letter = 'r', .repeats = true},
    {"recipients", "FILE", .help = "Read those from FILE: a name and a key on each line",
     .letter = 'R'},
    {0},
};

/* Whatever a table, a spreadsheet or a JSON object puts around a name and a key. */
static const char separators[] = " \t=:,;|\"{}";

static char *trimmed(char *text)
{
    text += strspn(text, separators);
    for (size_t end = strlen(text); end > 0 && strchr(separators, text[end - 1]) != NULL; end--) {
        text[end - 1] = '\0';
    }
    return text;
}

/* A name may hold spaces and a key may not, so the key is the first word or the last. */
static lk_status add_pair(lk_deal_request *request, char *pair, lk_error *err)
{
    const size_t first = strcspn(pair, separators);
    if (first == sizeof(lk_age_address) - 1 && strncmp(pair, "age1", 4) == 0 &&
        pair[first] != '\0') {
        pair[first] = '\0';
        return lk_deal_request_add_recipient(request, trimmed(pair + first + 1), pair, err);
    }
    char *key = pair + strlen(pair);
    while (key > pair && strchr(separators, key[-1]) == NULL) {
        key--;
    }
    if (key == pair) {
        return LK_FAIL(err, LK_E_USAGE, "expected a holder's name and key, as in ann=age1...");
    }
    key[-1] = '\0';
    return lk_deal_request_add_recipient(request, trimmed(pair), key, err);
}

static lk_status add_lines(lk_deal_request *request, const char *path, lk_error *err)
{
    lk_buf text = {0};
    lk_status status =
        lk_input_text(&text, path, MAX_RECIPIENTS_FILE, LK_TEXT_SPACES | LK_TEXT_QUOTES, err);
    const size_t before = request->recipient_count;
    char *rest = (char *)text.data;
    for (size_t number = 1; status == LK_OK && rest != NULL; number++) {
        char *line = trimmed(strsep(&rest, "\n"));
        /* Passing over a title is safe: a holder who is left without a key is refused later. */
        const bool title = request->recipient_count == before && strcasestr(line, "age1") == NULL &&
                           strcasestr(line, "ssh-") == NULL &&
                           strcasestr(line, "AGE-SECRET") == NULL;
        if (line[0] != '\0' && line[0] != '#' && line[0] != '`' && !title) {
            status = add_pair(request, line, err);
        }
        if (status != LK_OK) {
            lk_error_prefix(err, "%s, line %zu", lk_input_name(path), number);
        }
    }
    if (status == LK_OK && request->recipient_count == before) {
        status = LK_FAIL(err, LK_E_INPUT, "%s names no recipient. Write lines like: ann age1...",
                         lk_input_name(path));
    }
    lk_buf_free(&text);
    return status;
}

/* Usually a slip of copy and paste, which leaves one holder with two shares and one with none. */
static void warn_of_shared_keys(const lk_deal_request *request)
{
    const lk_delivery *all = request->recipients;
    for (size_t i = 0; i < request->recipient_count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (memcmp(all[i].recipient.key, all[j].recipient.key, sizeof all->recipient.key) ==
                0) {
                lk_warn("%s and %s have the same recipient, so one key opens both shares",
                        all[j].holder.text, all[i].holder.text);
                break;
            }
        }
    }
}

lk_status lk_delivery_flags_read(lk_deal_request *request, const lk_args *args, lk_error *err)
{
    const char *label = lk_flag_text(args, "label");
    lk_status status = lk_manifest_check_texts(label, NULL, err);
    if (status == LK_OK && label != NULL) {
        request->label = lk_strdup(label);
        status = request->label == NULL ? LK_NO_MEMORY(err) : LK_OK;
    }
    const char *pair = NULL;
    for (size_t i = 0; status == LK_OK && (pair = lk_flag_text_at(args, "recipient", i)); i++) {
        char *copy = lk_strdup(pair);
        status = copy == NULL ? LK_NO_MEMORY(err) : add_pair(request, trimmed(copy), err);
        lk_free(copy);
        if (status != LK_OK) {
            lk_error_prefix(err, "--recipient");
        }
    }
    if (status == LK_OK && lk_flag_given(args, "recipients")) {
        status = add_lines(request, lk_flag_text(args, "recipients"), err);
    }
    if (status == LK_OK) {
        warn_of_shared_keys(request);
    }
    return status;
}
