#include "client/shares/registering.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/cli/output.h"
#include "host/files.h"
#include "lib/registration.h"
#include "proto/text/text.h"

#define ROUTE "/v1/registrations"

enum {
    RETRIES = 3, /* after waits of 0, 1 and 2 seconds */
    MAX_SEALED_FILE = 1024 * 1024
};

lk_status lk_registering_probe(lk_remote *dealer, lk_error *err)
{
    json_auto_t *answer = NULL;
    const lk_status status = lk_remote_call(dealer, &(lk_call){.path = ROUTE}, &answer, err);
    if (status == LK_E_NOT_FOUND) {
        return LK_FAIL(
            err, LK_E_INPUT,
            "this dealer is too old for blind deals, and nothing was dealt. Upgrade it.");
    }
    return status == LK_E_METHOD ? LK_OK : status;
}

/* A deal's id makes the request safe to repeat, and serves as its idempotency key. */
static lk_status send_body(json_t **answer, lk_remote *dealer, const json_t *body, const char *id,
                           lk_error *err)
{
    const lk_call request = {.path = ROUTE, .body = body, .idempotency_key = id};
    bool in_doubt = false;
    lk_status status = LK_OK;
    for (unsigned retries = 0; (status = lk_remote_call(dealer, &request, answer, err)) != LK_OK;
         retries++) {
        in_doubt |= lk_remote_may_have_acted(dealer);
        const bool transient = lk_remote_may_have_acted(dealer) || status == LK_E_UNAVAILABLE ||
                               status == LK_E_NETWORK || status == LK_E_RATE_LIMITED;
        if (!transient || retries == RETRIES) {
            if (in_doubt) {
                lk_set_in_doubt();
            }
            return status;
        }
        lk_warn("%s; trying again", err->message);
        sleep((1U << retries) / 2);
        json_decref(*answer);
    }
    if (strcmp(lk_member_text(*answer, "id"), id) != 0) {
        return LK_FAIL(err, LK_E_NETWORK, "the dealer answered for another deal");
    }
    return LK_OK;
}

/* Not a link, a pipe or a device, such as /dev/stdin. */
static void remove_file(const char *path)
{
    struct stat about;
    if (lstat(path, &about) != 0 || !S_ISREG(about.st_mode) || unlink(path) != 0) {
        lk_warn("%s was not removed. Delete every copy of it, and give it to no holder.", path);
    }
}

/* The file of that name may be another deal's, and its only copy. */
static void remove_sealed(const char *beside, const lk_deal *deal)
{
    lk_path path;
    LK_AUTO(lk_buf) found = {0};
    LK_AUTO(lk_buf) written = {0};
    lk_sealed_file_write(&written, &deal->manifest, &deal->sealed);
    if (lk_path_join(&path, lk_path_folder(beside).text, LK_SEALED_FILE, NULL) != LK_OK ||
        !lk_path_exists(path.text)) {
        return;
    }
    if (lk_file_read(&found, path.text, MAX_SEALED_FILE, NULL) == LK_OK &&
        strcmp(lk_buf_text(&found), lk_buf_text(&written)) == 0) {
        remove_file(path.text);
    } else {
        lk_warn("%s is not as this deal wrote it, so it stays. Give it to no holder.", path.text);
    }
}

static void explain_failure(const lk_manifest *manifest, const char *path, lk_error *err)
{
    const lk_error cause = *err;
    lk_error_set(err, cause.status,
                 "%s\nThe shares of deal %s are written, but the dealer has not confirmed it. Keep "
                 "the whole folder, and finish with: latinkey register %s%s",
                 cause.message, manifest->deal.text, path,
                 manifest->online_only ? "\nUntil then the shares recover only together with "
                                         "the file " LK_SEALED_FILE " beside them."
                                       : "");
}

lk_status lk_register(json_t **answer, lk_remote *dealer, json_t *body, const char *path,
                      lk_error *err)
{
    /* Whatever the file is, nothing leaves that is not a registration. */
    LK_AUTO(lk_registration) checked = {0};
    const lk_status read = lk_registration_read(&checked, body, err);
    if (read == LK_E_MEMORY) {
        return LK_FAIL(err, read,
                       "out of memory\nThe shares are written, but the dealer has not confirmed "
                       "them. Keep the whole folder, and finish with: latinkey register %s",
                       path);
    }
    if (read != LK_OK) {
        lk_error_prefix(err, "%s", path);
        return read;
    }
    const lk_manifest *manifest = &checked.deal.manifest;
    const lk_status status = send_body(answer, dealer, body, manifest->deal.text, err);
    if (status != LK_OK) {
        explain_failure(manifest, path, err);
        return status;
    }
    /* In this order, so that an interrupted removal can be finished by registering again. */
    if (manifest->online_only) {
        remove_sealed(path, &checked.deal);
    }
    remove_file(path);
    return LK_OK;
}
