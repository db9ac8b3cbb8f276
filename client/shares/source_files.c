/* Shares in files and folders. */
#include "client/shares/sources.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/bigfile/age_file.h"
#include "client/shares/glance.h"
#include "host/cli/output.h"
#include "host/files.h"

/* A wildcard names a deal's big file too. A share that stock age sealed looks the same. */
static bool is_big_file(const lk_gathering *gathering, const char *path, off_t size)
{
    lk_error ignored;
    return size > LK_MAX_SECRET && lk_age_file_is(path) &&
           lk_age_file_match(path, &gathering->identities, &ignored) == LK_E_DECRYPT;
}

/* A kit holds every share of its deal. */
static size_t limit_of(const char *path)
{
    const char *extension = strrchr(path, '.');
    const bool is_kit = extension != NULL && strcmp(extension, ".kit") == 0;
    return is_kit ? LK_MAX_NAMED_FILE : LK_MAX_FOUND_FILE;
}

/* The other files may be enough. */
static lk_status add_leniently(lk_gathering *gathering, const char *path, lk_unpack_scope scope,
                               lk_error *err)
{
    const lk_status status =
        lk_gather_file(gathering, &(lk_source_file){path, scope, .found = true}, err);
    if (status == LK_E_IO || status == LK_E_SHARE) {
        lk_warn("%s", err->message);
        return LK_OK;
    }
    return status;
}

static lk_status add_found(lk_gathering *gathering, const char *path, lk_error *err)
{
    lk_passed_over *passed = &gathering->passed_over;
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode)) {
        lk_pass_over(passed, path, "it is a folder or a broken link; name a folder to search it");
        return LK_OK;
    }
    if (is_big_file(gathering, path, about.st_size)) {
        lk_buf_add(&gathering->age_files, path, strlen(path) + 1);
        return LK_OK;
    }
    lk_file_kind kind;
    const size_t size = (size_t)about.st_size;
    const lk_glance seen = lk_glance_at(&kind, path, size, limit_of(path));
    if (seen == LK_GLANCE_TOO_SHORT) {
        lk_pass_over(passed, path, "this is an age file that is too short to hold a share");
    } else if (size > LK_MAX_NAMED_FILE) {
        lk_pass_over(passed, path, "it is too large; if it holds a share, take that out");
    } else if (seen == LK_GLANCE_UNNAMED && !gathering->has_keys && size <= limit_of(path)) {
        gathering->unnamed++;
        lk_gather_put_off(gathering, path, LK_UNPACK_ALL);
    } else if (seen == LK_GLANCE_LATER) {
        lk_gather_put_off(gathering, path, LK_UNPACK_ALL);
    } else if (size > limit_of(path)) {
        lk_pass_over(passed, path, "it is too large to be searched unasked; name it to read it");
    } else {
        return add_leniently(gathering, path, LK_UNPACK_QUICK, err);
    }
    return LK_OK;
}

bool lk_gather_wants_more(lk_gathering *gathering, bool just_one)
{
    lk_error ignored;
    const lk_status judged = lk_pool_judge(gathering->pool, &ignored);
    if (judged == LK_E_MEMORY || judged == LK_E_MIXED_DEALS || judged == LK_E_VERSION) {
        return false;
    }
    return just_one ? lk_pool_verdict(gathering->pool)->share_count == 0
                    : judged != LK_OK || (gathering->manifest == NULL &&
                                          lk_pool_check_sealed(gathering->pool, &ignored) != LK_OK);
}

lk_status lk_gather_postponed(lk_gathering *gathering, bool just_one, lk_error *err)
{
    LK_TRY(lk_gather_waiting(gathering, just_one, err));
    LK_AUTO(lk_buf) files = LK_TAKE(gathering->put_off);
    LK_TRY(lk_buf_check(&files, err));
    if (gathering->unnamed > 0 && !lk_gather_wants_more(gathering, just_one)) {
        lk_warn(
            "passed over %zu encrypted %s not named as a share. If the real shares may be among "
            "them, pass --identity FILE or --deal ID.",
            gathering->unnamed, gathering->unnamed == 1 ? "file that is" : "files that are");
    }
    gathering->unnamed = 0;
    const char *all = lk_buf_text(&files);
    for (size_t at = 0; at < files.length && lk_gather_wants_more(gathering, just_one);
         at += strlen(all + at) + 1) {
        if (isatty(STDERR_FILENO)) {
            lk_say("Looking for a share in %s", lk_text_brief(all + at + 1).text);
        }
        LK_TRY(add_leniently(gathering, all + at + 1, (lk_unpack_scope)all[at], err));
    }
    return lk_gather_waiting(gathering, just_one, err);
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
    lk_source_file file = {path, LK_UNPACK_ALL, .needed = true};
    if (strcmp(path, "-") == 0) {
        return isatty(STDIN_FILENO) ? lk_gather_pasted(gathering, just_one, err)
                                    : lk_gather_file(gathering, &file, err);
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
    file.needed = !S_ISREG(about.st_mode);
    return lk_gather_file(gathering, &file, err);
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
        const lk_source_file file = {all + at, LK_UNPACK_ALL, true, is_operand(args, all + at)};
        struct stat about;
        if (stat(file.path, &about) == 0 && about.st_size <= LK_MAX_FOUND_FILE &&
            lk_age_file_is_x25519(file.path) == x25519) {
            LK_TRY(lk_gather_file(gathering, &file, err));
        }
    }
    return lk_gather_waiting(gathering, false, err);
}
