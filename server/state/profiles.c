#include "server/state/profiles.h"

#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "host/profile.h"
#include "proto/text/text.h"
#include "server/state/certificate.h"
#include "server/state/folder.h"
#include "server/storage/inspect.h"
#include "server/storage/tokens.h"

static const char *const files[] = {LK_ADMIN_FILE, LK_AUDITOR_FILE};

lk_url lk_public_url(const lk_config *config)
{
    const bool given = config->public.port != 0;
    const char *host = lk_public_host(config);
    const bool bracketed = strchr(host, ':') != NULL;
    lk_url url;
    snprintf(url.text, sizeof url.text, "https://%s%s%s:%u", bracketed ? "[" : "", host,
             bracketed ? "]" : "", given ? config->public.port : config->listen.port);
    return url;
}

/* With `old`, replaces that file, unless it already says the same. */
static lk_status write_profile(const lk_config *config, const char *token, const char *path,
                               const lk_profile *old, lk_error *err)
{
    const lk_url url = lk_public_url(config);
    LK_AUTO(lk_buf) anchor = {0};
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_certificate_anchor(&anchor, config, err));
    const lk_profile profile = {.url = url.text, .ca = lk_buf_text(&anchor), .token = token};
    LK_TRY(lk_profile_write(&text, &profile, err));
    if (old == NULL) {
        return lk_file_create(path, text.data, text.length, err);
    }
    const bool same =
        strcmp(old->url, profile.url) == 0 && old->ca != NULL && strcmp(old->ca, profile.ca) == 0;
    return same ? LK_OK : lk_file_replace(path, text.data, text.length, err);
}

lk_status lk_profile_create(const lk_config *config, const char *token, const char *path,
                            lk_error *err)
{
    return write_profile(config, token, path, NULL, err);
}

typedef struct {
    lk_path path;
    lk_api_token token;
    bool fresh;
} first_profile;

static void wipe_first_profiles(first_profile (*first)[LK_COUNT(files)])
{
    sodium_memzero(*first, sizeof *first);
}

/*
 * A profile that is already there keeps its token. Either a crash came between the file and the
 * database, or the operator has named the wrong database and still needs it for the right one.
 */
static lk_status prepare(first_profile *first, const lk_config *config, const char *file,
                         lk_error *err)
{
    LK_TRY(lk_path_join(&first->path, config->state.text, file, err));
    if (!lk_path_exists(first->path.text)) {
        first->fresh = true;
        lk_api_token_generate(&first->token);
        return lk_profile_create(config, first->token.text, first->path.text, err);
    }
    LK_AUTO(lk_profile) old = {0};
    LK_TRY(lk_profile_read(&old, first->path.text, err));
    if (strlen(old.token) != sizeof first->token.text - 1) {
        return LK_FAIL(err, LK_E_INPUT, "the state folder's %s has a damaged token; remove it",
                       file);
    }
    memcpy(first->token.text, old.token, sizeof first->token.text);
    return LK_OK;
}

lk_status lk_profiles_establish(const lk_config *config, lk_store *store, lk_error *err)
{
    LK_CLEANUP(wipe_first_profiles) first_profile first[LK_COUNT(files)] = {0};
    bool any = false;
    bool stored = false;
    LK_TRY(lk_store_has_tokens(store, &any, err));
    if (any) {
        return LK_OK;
    }
    for (size_t i = 0; i < LK_COUNT(files); i++) {
        LK_TRY(prepare(&first[i], config, files[i], err));
    }
    LK_TRY(lk_store_first_tokens(store, first[0].token.text, first[1].token.text, &stored, err));
    for (size_t i = 0; i < LK_COUNT(files); i++) {
        if (stored) {
            LK_JOURNAL(first[i].fresh ? LK_JOURNAL_INFO : LK_JOURNAL_WARNING,
                       first[i].fresh ? "profile_created" : "old_profile_with_new_database",
                       LK_NOTE_TEXT("file", first[i].path.text));
        } else if (first[i].fresh) {
            unlink(first[i].path.text); /* another replica was first, and has the profiles */
        }
    }
    return LK_OK;
}

typedef struct {
    const char *path;
    lk_profile profile;
} profile_file;

static void profile_file_free(profile_file *file)
{
    lk_profile_free(&file->profile);
}

static lk_status check_token(lk_tx *tx, void *context, lk_error *err)
{
    const profile_file *file = context;
    bool issued = false;
    LK_TRY(lk_token_was_issued(tx, file->profile.token, &issued, err));
    if (!issued) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "the database never issued the token in %s, so that profile is damaged or "
                       "another dealer's. Move it away; `latinkeyd new-admin` writes a new one",
                       lk_text_brief(file->path).text);
    }
    return LK_OK;
}

static lk_status refresh(const lk_config *config, lk_store *store, const char *path, lk_error *err)
{
    LK_AUTO(profile_file) old = {.path = path};
    LK_TRY(lk_profile_read(&old.profile, path, err));
    LK_TRY(lk_store_read(store, check_token, &old, err));
    return write_profile(config, old.profile.token, path, &old.profile, err);
}

void lk_profiles_refresh(const lk_config *config, lk_store *store)
{
    for (size_t i = 0; i < LK_COUNT(files); i++) {
        lk_path path;
        lk_error error;
        if (lk_path_join(&path, config->state.text, files[i], NULL) == LK_OK &&
            lk_path_exists(path.text) && refresh(config, store, path.text, &error) != LK_OK) {
            LK_JOURNAL(LK_JOURNAL_WARNING, "profile_not_updated",
                       LK_NOTE_TEXT("error", error.message));
        }
    }
}

lk_status lk_profile_check(const lk_config *config, lk_tx *tx, const char *name, lk_error *err)
{
    lk_path path;
    LK_AUTO(profile_file) file = {.path = path.text};
    LK_AUTO(lk_buf) anchor = {0};
    LK_TRY(lk_path_join(&path, config->state.text, name, err));
    if (!lk_path_exists(path.text)) {
        return LK_OK;
    }
    LK_TRY(lk_profile_read(&file.profile, path.text, err));
    LK_TRY(check_token(tx, &file, err));
    LK_TRY(lk_certificate_anchor(&anchor, config, err));
    if (file.profile.ca == NULL || strcmp(file.profile.ca, lk_buf_text(&anchor)) != 0) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "%s trusts another authority than the dealer now has. Restore the key "
                       "files; or, if you changed them on purpose, start latinkeyd and hand out "
                       "every profile again",
                       lk_text_brief(path.text).text);
    }
    return LK_OK;
}
