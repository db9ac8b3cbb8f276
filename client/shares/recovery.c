#include "client/shares/recovery.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "client/bigfile/age_file.h"

lk_status lk_recover_operands(lk_buf *secret, lk_gathering *gathering, const lk_args *args,
                              lk_error *err)
{
    LK_TRY(lk_gather_operands(gathering, args, err));
    const lk_status status = lk_pool_recover(gathering->pool, secret, err);
    if (status != LK_E_MEMORY) {
        lk_gather_warn(gathering);
    }
    LK_TRY(status);
    /* At the prompt a person has chosen each share, and has been shown the deal. */
    return gathering->pasted ? LK_OK : lk_pool_check_unopened(gathering->pool, err);
}

lk_status lk_big_file_wanted(bool *wanted, const lk_args *args, const lk_recovered *recovered,
                             lk_error *err)
{
    if (recovered->file == NULL && lk_flag_given(args, "file")) {
        return LK_FAIL(err, LK_E_USAGE,
                       "these shares hold the secret itself, not a big file's key; leave out "
                       "--file");
    }
    *wanted = recovered->file != NULL && !lk_flag_given(args, "key-only");
    return LK_OK;
}

/* Notes the file if the key opens it; failing that, the first one with the name. */
static bool try_path(lk_big_file *file, const char *path, bool has_the_name)
{
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode)) {
        return false;
    }
    lk_error ignored;
    const bool opens = lk_age_file_match(path, &file->identities, &ignored) == LK_OK;
    if (opens || (has_the_name && file->path.text[0] == '\0')) {
        snprintf(file->path.text, sizeof file->path.text, "%s", path);
    }
    return opens;
}

static lk_status search(lk_big_file *file, const lk_recovered *recovered, lk_error *err)
{
    static const lk_gathering nothing;
    const lk_gathering *seen = recovered->gathering != NULL ? recovered->gathering : &nothing;
    const char *files = lk_buf_text(&seen->age_files);
    const char *folders = lk_buf_text(&seen->folders);
    for (size_t at = 0; at < seen->age_files.length; at += strlen(files + at) + 1) {
        if (try_path(file, files + at, false)) {
            return LK_OK;
        }
    }
    /* The list's closing NUL serves as one more folder: the current one. */
    for (size_t at = 0; at <= seen->folders.length; at += strlen(folders + at) + 1) {
        lk_path path;
        if (lk_path_join(&path, folders + at, recovered->file, err) == LK_OK &&
            try_path(file, path.text, true)) {
            return LK_OK;
        }
    }
    if (file->path.text[0] == '\0') {
        return LK_FAIL(err, LK_E_IO,
                       "the shares are good. They hold the key of the file %s, which is not beside "
                       "them. Say where it is with --file, or take the key alone with --key-only.",
                       recovered->file);
    }
    return LK_OK;
}

lk_status lk_big_file_find(lk_big_file *file, const lk_args *args, const lk_recovered *recovered,
                           lk_error *err)
{
    const lk_buf *key = recovered->secret;
    LK_TRY(lk_age_identities_read(&file->identities, key->data, key->length, err));
    const char *named = lk_flag_text(args, "file");
    return named == NULL ? search(file, recovered, err) : lk_path_join(&file->path, "", named, err);
}

void lk_big_file_free(lk_big_file *file)
{
    lk_age_identities_free(&file->identities);
}
