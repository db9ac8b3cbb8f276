/* Shares in files and folders. */
#include "client/shares/sources.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/bigfile/age_file.h"
#include "client/cli/input.h"
#include "client/keys/welcome.h"
#include "host/cli/output.h"

/* A wildcard names a deal's big file too. A share that stock age sealed looks the same. */
static bool is_big_file(const lk_gathering *gathering, const char *path, off_t size)
{
    lk_error ignored;
    return size > LK_MAX_SECRET && lk_age_file_is(path) &&
           lk_age_file_match(path, &gathering->identities, &ignored) == LK_E_DECRYPT;
}

/* A kit holds every share of its deal. */
static size_t limit_of(const char *path, bool found)
{
    const char *extension = strrchr(path, '.');
    const bool is_kit = extension != NULL && strcmp(extension, ".kit") == 0;
    return found && !is_kit ? LK_MAX_FOUND_FILE : LK_MAX_NAMED_FILE;
}

/* A file that would ask a question may wait until the others are judged. */
typedef enum {
    FIRST_TURN,
    NEEDED,
    NOT_NEEDED
} turn;

static lk_status add_file(lk_gathering *gathering, const char *path, bool found, turn now,
                          lk_error *err)
{
    LK_AUTO(lk_buf) bytes = {0};
    const lk_status status = lk_input_bytes(&bytes, path, limit_of(path, found), err);
    if (status == LK_E_LIMIT) {
        return LK_FAIL(err, LK_E_SHARE, "%s is too large to be a share", lk_input_name(path));
    }
    LK_TRY(status);
    if (bytes.length == 0 && strcmp(path, "-") == 0) {
        return LK_FAIL(err, LK_E_USAGE, "no share came on standard input; name the share files");
    }
    lk_gather_note_deal(gathering, &bytes);
    const lk_welcome welcome = now == FIRST_TURN
                                   ? lk_welcome_of(path, &bytes, found, &gathering->identities)
                               : now == NEEDED ? LK_WELCOME_NOW
                                               : LK_WELCOME_NEVER;
    if (welcome == LK_WELCOME_IF_NEEDED) {
        lk_gather_remember(&gathering->waiting, path);
        return LK_OK;
    }
    gathering->identities.uninvited = welcome == LK_WELCOME_NEVER;
    if (welcome == LK_WELCOME_NEVER) {
        lk_welcome_warn(path, &bytes);
    }
    const lk_status added = (found ? lk_pool_add_found : lk_pool_add)(
        gathering->pool, lk_input_name(path), lk_buf_text(&bytes), bytes.length, err);
    gathering->identities.uninvited = false;
    return added;
}

lk_status lk_gather_waiting(lk_gathering *gathering, bool just_one, lk_error *err)
{
    LK_AUTO(lk_buf) files = LK_TAKE(gathering->waiting);
    LK_TRY(lk_buf_check(&files, err));
    const lk_status judged = files.length == 0 ? LK_OK : lk_pool_judge(gathering->pool, err);
    const bool enough =
        judged == LK_OK || (just_one && lk_pool_verdict(gathering->pool)->share_count > 0);
    const char *all = lk_buf_text(&files);
    for (size_t at = 0; at < files.length; at += strlen(all + at) + 1) {
        LK_TRY(add_file(gathering, all + at, enough, enough ? NOT_NEEDED : NEEDED, err));
    }
    return LK_OK;
}

static lk_status add_found(lk_gathering *gathering, const char *path, lk_error *err)
{
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode)) {
        return LK_OK;
    }
    if (is_big_file(gathering, path, about.st_size)) {
        lk_gather_remember(&gathering->age_files, path);
        return LK_OK;
    }
    const lk_status status = (size_t)about.st_size > limit_of(path, true)
                                 ? LK_OK
                                 : add_file(gathering, path, true, FIRST_TURN, err);
    if (status == LK_E_IO) {
        lk_warn("%s", err->message); /* the other files may be enough */
        return LK_OK;
    }
    return status;
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

typedef struct {
    struct dirent **entries; /* scandir's own allocations */
    int count;
} listing;

static void listing_free(listing *files)
{
    for (int i = 0; i < files->count; i++) {
        free(files->entries[i]);
    }
    free(files->entries);
}

static lk_status add_folder(lk_gathering *gathering, const char *folder, lk_error *err)
{
    LK_AUTO(listing) files = {0};
    files.count = scandir(folder, &files.entries, is_visible, alphasort);
    if (files.count < 0) {
        return lk_file_failure("read", folder, err);
    }
    lk_gather_remember(&gathering->folders, folder);
    for (int i = 0; i < files.count; i++) {
        lk_path path;
        LK_TRY(lk_path_join(&path, folder, files.entries[i]->d_name, err));
        LK_TRY(add_found(gathering, path.text, err));
    }
    return LK_OK;
}

lk_status lk_gather_named(lk_gathering *gathering, const char *path, bool just_one, lk_error *err)
{
    if (strcmp(path, "-") == 0) {
        return isatty(STDIN_FILENO) ? lk_gather_pasted(gathering, just_one, err)
                                    : add_file(gathering, path, false, NEEDED, err);
    }
    struct stat about;
    if (stat(path, &about) != 0) {
        return lk_file_failure("read", path, err);
    }
    if (S_ISDIR(about.st_mode)) {
        return add_folder(gathering, path, err);
    }
    lk_gather_remember(&gathering->folders, lk_path_folder(path).text);
    if (!just_one && is_big_file(gathering, path, about.st_size)) {
        lk_gather_remember(&gathering->age_files, path);
        return LK_OK;
    }
    return add_file(gathering, path, false, S_ISREG(about.st_mode) ? FIRST_TURN : NEEDED, err);
}

static bool is_operand(const lk_args *args, const char *path)
{
    bool found = false;
    for (size_t i = 0; i < args->operand_count; i++) {
        found |= strcmp(args->operands[i], path) == 0;
    }
    return found;
}

lk_status lk_gather_age_files(lk_gathering *gathering, const lk_args *args, bool x25519,
                              lk_error *err)
{
    const lk_buf *files = &gathering->age_files;
    const lk_status judged = files->length == 0 ? LK_OK : lk_pool_judge(gathering->pool, err);
    if (judged == LK_OK || judged == LK_E_MEMORY) {
        return judged;
    }
    const lk_manifest *manifest = lk_pool_verdict(gathering->pool)->manifest;
    if (x25519 && manifest != NULL && manifest->file != NULL) {
        return LK_OK;
    }
    const char *all = lk_buf_text(files);
    for (size_t at = 0; at < files->length; at += strlen(all + at) + 1) {
        const turn now = is_operand(args, all + at) ? NEEDED : FIRST_TURN;
        const lk_status status = lk_age_file_is_x25519(all + at) == x25519
                                     ? add_file(gathering, all + at, true, now, err)
                                     : LK_OK;
        if (status != LK_E_SHARE) {
            LK_TRY(status);
        }
    }
    return lk_gather_waiting(gathering, false, err);
}
