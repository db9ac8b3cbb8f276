#include "client/net/dealer.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client/net/doubt.h"
#include "core/base/memory.h"
#include "host/cli/output.h"
#include "host/files.h"
#include "lib/deal.h"
#include "proto/problem.h"
#include "proto/text/text.h"

enum {
    MAX_ANSWER = 512 * 1024 * 1024, /* the shares of the largest deal fit */
    MAX_UNCHECKED_ANSWER =
        LK_MAX_DEAL_BYTES + LK_MAX_DEAL_BYTES / 32, /* the largest kit, as JSON */
    TRIES = 3,
    LONGEST_WAIT = 2 /* seconds */
};

const lk_flag lk_profile_flags[] = {
    {"profile", "FILE",
     .help = "The dealer's address and your token (default: $LATINKEY_PROFILE, or the profile of "
             "the dealer on this machine)"},
    {0},
};

struct lk_remote {
    lk_profile profile;
    lk_https *https;
    bool unchecked; /* the server may be an impostor, whose words must not reach the screen */
    bool in_doubt;
    bool pin_differed;
};

static lk_status read_profile(lk_profile *profile, const lk_args *args, lk_error *err)
{
    const char *named = lk_flag_text(args, "profile");
    named = named != NULL ? named : getenv("LATINKEY_PROFILE");
    if (named != NULL && named[0] != '\0') {
        return lk_profile_read(profile, named, err);
    }
    lk_path state;
    lk_path path;
    LK_TRY(lk_default_state_folder(&state, err));
    /* The second is where the packaged service keeps its state, unless the user named one. */
    const char *const folders[] = {state.text, "/var/lib/latinkey"};
    const size_t count = getenv("LATINKEY_STATE") != NULL ? 1 : LK_COUNT(folders);
    for (size_t i = 0; i < count && lk_path_join(&path, folders[i], "admin.json", NULL) == LK_OK;
         i++) {
        if (lk_path_exists(path.text)) {
            return lk_profile_read(profile, path.text, err);
        }
    }
    return LK_FAIL(err, LK_E_USAGE,
                   "there is no profile in %s. Start latinkeyd on this machine, or give --profile "
                   "FILE.",
                   lk_text_brief(state.text).text);
}

lk_status lk_remote_open(lk_remote **dealer, const lk_args *args, lk_error *err)
{
    LK_TRY(LK_NEW(*dealer, 1, err));
    LK_TRY(read_profile(&(*dealer)->profile, args, err));
    return lk_https_open(&(*dealer)->https, (lk_trust){.ca = (*dealer)->profile.ca}, err);
}

static lk_status open_url(lk_remote **dealer, const char *url, lk_trust trust, lk_error *err)
{
    LK_TRY(lk_url_check(url, err));
    LK_TRY(LK_NEW(*dealer, 1, err));
    (*dealer)->unchecked = trust.anyone;
    lk_profile *profile = &(*dealer)->profile;
    profile->json = lk_json_text(url);
    profile->url = json_string_value(profile->json);
    return profile->url == NULL ? LK_NO_MEMORY(err) : lk_https_open(&(*dealer)->https, trust, err);
}

lk_status lk_remote_open_pinned(lk_remote **dealer, const char *url, const char *pin, lk_error *err)
{
    return open_url(dealer, url, (lk_trust){.pin = pin == NULL ? "" : pin}, err);
}

lk_status lk_remote_open_unchecked(lk_remote **dealer, const char *url, lk_error *err)
{
    return open_url(dealer, url, (lk_trust){.anyone = true}, err);
}

lk_status lk_remote_open_unverified(lk_remote **dealer, const char *url, const char *pin,
                                    lk_error *err)
{
    /* libcurl would read anything else as the name of a file. */
    if (strncmp(pin, "sha256//", strlen("sha256//")) != 0) {
        return LK_FAIL(err, LK_E_INVITATION, "the invitation pins no TLS key");
    }
    LK_TRY(lk_remote_open_pinned(dealer, url, pin, err));
    (*dealer)->unchecked = true;
    return LK_OK;
}

void lk_remote_close(lk_remote *dealer)
{
    if (dealer != NULL) {
        lk_https_close(dealer->https);
        lk_profile_free(&dealer->profile);
        lk_free(dealer);
    }
}

void lk_remote_close_variable(lk_remote **dealer)
{
    lk_remote_close(*dealer);
}

const lk_profile *lk_remote_profile(const lk_remote *dealer)
{
    return &dealer->profile;
}

bool lk_remote_may_have_acted(const lk_remote *dealer)
{
    return dealer->in_doubt;
}

bool lk_remote_pin_differed(const lk_remote *dealer)
{
    return dealer->pin_differed;
}

static void add_encoded(lk_buf *url, const char *text)
{
    for (; *text != '\0'; text++) {
        const unsigned char byte = (unsigned char)*text;
        lk_buf_printf(url, isalnum(byte) || strchr("-_.~", byte) != NULL ? "%c" : "%%%02X", byte);
    }
}

static lk_status build_url(lk_buf *url, const char *base, const lk_call *request, lk_error *err)
{
    size_t length = strlen(base);
    while (length > 0 && base[length - 1] == '/') {
        length--;
    }
    lk_buf_add(url, base, length);
    const char *rest = request->path;
    for (size_t i = 0; i < LK_COUNT(request->ids) && strstr(rest, "{}") != NULL; i++) {
        /* A proxy that decodes the path would take these for another route. */
        if (request->ids[i][0] == '\0' || strchr(request->ids[i], '/') != NULL) {
            return LK_FAIL(err, LK_E_USAGE, "'%s' is not an id or a name",
                           lk_text_brief(request->ids[i]).text);
        }
        const char *gap = strstr(rest, "{}");
        lk_buf_add(url, rest, (size_t)(gap - rest));
        add_encoded(url, request->ids[i]);
        rest = gap + 2;
    }
    lk_buf_add_text(url, rest);
    char separator = '?';
    for (size_t i = 0; i < LK_COUNT(request->query); i++) {
        if (request->query[i].value != NULL) {
            lk_buf_printf(url, "%c%s=", separator, request->query[i].name);
            add_encoded(url, request->query[i].value);
            separator = '&';
        }
    }
    return lk_buf_check(url, err);
}

/* 429 comes before any work. 503 may come after it, so only a read is repeated then. */
static lk_status send_with_retries(lk_remote *dealer, const lk_https_request *request,
                                   lk_https_answer *answer, lk_error *err)
{
    const bool repeatable = strcmp(request->method, "GET") == 0;
    for (int tries = 1;; tries++) {
        const lk_status status = lk_https_send(dealer->https, request, answer, err);
        dealer->pin_differed = answer->pin_differed;
        if (status != LK_OK) {
            lk_error_prefix(err, "%s", lk_text_brief(dealer->profile.url).text);
            return status;
        }
        const bool busy = answer->status == 429 || (answer->status == 503 && repeatable);
        if (!busy || tries == TRIES || answer->retry_after < 1 ||
            answer->retry_after > LONGEST_WAIT) {
            return LK_OK;
        }
        lk_buf_free(&answer->body);
        sleep((unsigned)answer->retry_after);
    }
}

static lk_status read_answer(const lk_remote *dealer, const lk_https_answer *raw, json_t **answer,
                             lk_error *err)
{
    const char *body = lk_buf_text(&raw->body);
    const lk_status parsed =
        raw->status == 204 ? LK_OK : lk_json_load(answer, body, raw->body.length, err);
    const json_t *warnings = dealer->unchecked ? NULL : json_object_get(*answer, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        const char *warning = json_string_value(json_array_get(warnings, i));
        lk_warn("%s", warning == NULL ? "" : warning);
    }
    if (raw->status < 200 || raw->status > 299) {
        return lk_problem_read(body, raw->body.length, raw->status, err);
    }
    if (parsed == LK_E_INPUT) {
        return LK_FAIL(err, LK_E_NETWORK, "the server's answer is not a dealer's: %s",
                       err->message);
    }
    return parsed;
}

static lk_status exchange(lk_remote *dealer, const lk_https_request *request, lk_https_answer *raw,
                          json_t **answer, lk_error *err)
{
    LK_TRY(send_with_retries(dealer, request, raw, err));
    return read_answer(dealer, raw, answer, err);
}

lk_status lk_remote_call(lk_remote *dealer, const lk_call *request, json_t **answer, lk_error *err)
{
    *answer = NULL;
    dealer->in_doubt = false;
    LK_AUTO(lk_buf) url = {0};
    LK_AUTO(lk_buf) body = {0};
    LK_TRY(build_url(&url, dealer->profile.url, request, err));
    if (request->body != NULL) {
        LK_TRY(lk_json_dump(&body, request->body, JSON_COMPACT, err));
    }
    const char *implied = request->body != NULL ? "POST" : "GET";
    const lk_https_request outgoing = {
        .method = request->method != NULL ? request->method : implied,
        .url = lk_buf_text(&url),
        .token = dealer->profile.token,
        .idempotency_key = request->idempotency_key,
        .body = request->body != NULL ? &body : NULL,
        .max_answer = dealer->unchecked ? MAX_UNCHECKED_ANSWER : MAX_ANSWER,
    };
    lk_https_answer raw = {0};
    const lk_status status = exchange(dealer, &outgoing, &raw, answer, err);
    lk_buf_free(&raw.body);
    const bool acts = strcmp(outgoing.method, "GET") != 0 && !request->only_reads;
    dealer->in_doubt = status != LK_OK && acts && lk_doubt_follows(&raw, *answer);
    /* With a key, the caller can settle the doubt. */
    if (dealer->in_doubt && request->idempotency_key == NULL) {
        lk_doubt_advise(request, err);
    }
    return status;
}

lk_status lk_remote_ask(const lk_args *args, const lk_call *request, json_t **answer, lk_error *err)
{
    *answer = NULL;
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    LK_TRY(lk_remote_open(&dealer, args, err));
    return lk_remote_call(dealer, request, answer, err);
}

lk_status lk_remote_show(const lk_args *args, const lk_call *request, lk_answer_view view,
                         lk_error *err)
{
    json_auto_t *answer = NULL;
    LK_TRY(lk_remote_ask(args, request, &answer, err));
    if (args->json) {
        return lk_print_json(answer, err);
    }
    LK_AUTO(lk_buf) text = {0};
    view(&text, answer);
    return lk_print(&text, err);
}
