#include "client/shares/gather.h"

#include <dirent.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "client/bigfile/age_file.h"
#include "client/cli/input.h"
#include "client/cli/prompt.h"
#include "host/cli/output.h"
#include "host/hints.h"
#include "lib/deal.h"
#include "lib/read/paste.h"
#include "proto/text/text.h"

enum {
    MAX_IDENTITY_FILE = 1024 * 1024,
    MAX_NAMED_FILE = LK_MAX_DEAL_BYTES, /* it may hold a whole deal */
    MAX_FOUND_FILE = 16 * 1024 * 1024   /* any one share, as UTF-16 */
};

const lk_flag lk_identity_flags[] = {
    {"identity", "FILE", .help = "Decrypt with this age key; may be repeated", .letter = 'i',
     .repeats = true},
    {0},
};

const lk_flag lk_pick_deal_flags[] = {
    {"deal", "ID", .help = "Use only the shares of this deal, and set others aside"},
    {0},
};

lk_status lk_identities_read(lk_age_identities *identities, const lk_args *args, lk_error *err)
{
    lk_status status = LK_OK;
    const char *path = NULL;
    for (size_t i = 0; status == LK_OK && (path = lk_flag_text_at(args, "identity", i)); i++) {
        lk_buf bytes = {0};
        status = lk_input_bytes(&bytes, path, MAX_IDENTITY_FILE, err);
        if (status == LK_OK) {
            status = lk_age_identities_read(identities, lk_buf_text(&bytes), bytes.length, err);
            if (status != LK_OK) {
                lk_error_prefix(err, "%s", lk_input_name(path));
            }
        }
        lk_buf_free(&bytes);
    }
    return status;
}

/* Adds a text to a list of them, and returns whether it is new. */
static bool remember(lk_buf *list, const char *text)
{
    const char *all = lk_buf_text(list);
    for (size_t at = 0; at < list->length; at += strlen(all + at) + 1) {
        if (strcmp(all + at, text) == 0) {
            return false;
        }
    }
    lk_buf_add(list, text, strlen(text) + 1);
    return true;
}

void lk_gather_warn(lk_gathering *gathering)
{
    const lk_verdict *verdict = lk_pool_verdict(gathering->pool);
    for (size_t i = 0; i < verdict->note_count; i++) {
        if (remember(&gathering->shown, verdict->notes[i].message)) {
            lk_warn("%s", verdict->notes[i].message);
        }
    }
}

/* A wildcard names a deal's big file too. A share that stock age sealed looks the same. */
static bool is_big_file(const lk_gathering *gathering, const char *path, off_t size)
{
    lk_error ignored;
    return size > LK_MAX_SECRET && lk_age_file_is(path) &&
           lk_age_file_match(path, &gathering->identities, &ignored) == LK_E_DECRYPT;
}

static lk_status add_file(lk_gathering *gathering, const char *path, bool found, lk_error *err)
{
    lk_buf bytes = {0};
    lk_status status = lk_input_bytes(&bytes, path, found ? MAX_FOUND_FILE : MAX_NAMED_FILE, err);
    if (status == LK_OK && bytes.length == 0 && strcmp(path, "-") == 0) {
        status = LK_FAIL(err, LK_E_USAGE, "no share came on standard input; name the share files");
    }
    if (status == LK_OK) {
        status = (found ? lk_pool_add_found : lk_pool_add)(gathering->pool, lk_input_name(path),
                                                           lk_buf_text(&bytes), bytes.length, err);
    } else if (status == LK_E_LIMIT) {
        status = LK_FAIL(err, LK_E_SHARE, "%s is too large to be a share", lk_input_name(path));
    }
    lk_buf_free(&bytes);
    return status;
}

static lk_status add_found(lk_gathering *gathering, const char *path, lk_error *err)
{
    struct stat about;
    if (stat(path, &about) != 0 || !S_ISREG(about.st_mode)) {
        return LK_OK;
    }
    if (is_big_file(gathering, path, about.st_size)) {
        remember(&gathering->age_files, path);
        return LK_OK;
    }
    const lk_status status =
        about.st_size > MAX_FOUND_FILE ? LK_OK : add_file(gathering, path, true, err);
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

static lk_status add_folder(lk_gathering *gathering, const char *folder, lk_error *err)
{
    struct dirent **entries = NULL;
    const int count = scandir(folder, &entries, is_visible, alphasort);
    if (count < 0) {
        return lk_file_failure("read", folder, err);
    }
    remember(&gathering->folders, folder);
    lk_status status = LK_OK;
    for (int i = 0; i < count; i++) {
        lk_path path;
        if (status == LK_OK) {
            status = lk_path_join(&path, folder, entries[i]->d_name, err);
        }
        if (status == LK_OK) {
            status = add_found(gathering, path.text, err);
        }
        free(entries[i]); /* scandir's own allocations */
    }
    free(entries);
    return status;
}

/* A planted share at the head of a paste must still meet the shares behind it. */
static lk_status judge_with_rest(lk_pool *pool, lk_error *err)
{
    lk_buf rest = {0};
    lk_prompt_read_rest(&rest, MAX_NAMED_FILE);
    lk_status status = lk_buf_check(&rest, err);
    if (status == LK_OK) {
        status =
            lk_pool_add_found(pool, "the rest of the paste", lk_buf_text(&rest), rest.length, err);
    }
    lk_buf_free(&rest);
    return status == LK_OK ? lk_pool_judge(pool, err) : status;
}

/* Shows where things stand, and returns whether another share could help. */
static lk_status review(lk_gathering *gathering, bool *wants_more, lk_error *err)
{
    lk_status judged = lk_pool_judge(gathering->pool, err);
    judged = judged == LK_OK ? judge_with_rest(gathering->pool, err) : judged;
    if (judged == LK_E_MEMORY || judged == LK_E_LIMIT) {
        return judged;
    }
    const lk_verdict *verdict = lk_pool_verdict(gathering->pool);
    lk_gather_warn(gathering);
    *wants_more = judged != LK_OK && judged != LK_E_MIXED_DEALS && judged != LK_E_VERSION;
    if (judged == LK_OK) {
        const lk_manifest *manifest = verdict->manifest;
        lk_say("That is enough for deal %s: %s.", manifest->deal.text,
               manifest->policy != NULL ? lk_text_brief(manifest->policy).text : "a layout");
    } else if (*wants_more && verdict->share_count > 0) {
        lk_say("So far you %s", lk_buf_text(&verdict->progress));
    }
    return LK_OK;
}

static lk_status add_pasted(lk_gathering *gathering, bool just_one, lk_error *err)
{
    lk_status status = lk_prompt_hide(err);
    if (status != LK_OK) {
        return status;
    }
    gathering->pasted = true;
    lk_say("Paste the whole text of a share file. It is not shown. If nothing happens after a "
           "paste, or to stop, press Ctrl-D.");
    bool wants_more = true;
    for (size_t number = 1; status == LK_OK && wants_more; number++) {
        char source[32];
        lk_buf text = {0};
        bool ended = false;
        snprintf(source, sizeof source, "paste %zu", number);
        fprintf(stderr, "Share %zu: ", number);
        status = lk_prompt_read(&text, lk_paste_is_whole, MAX_FOUND_FILE, &ended, err);
        wants_more = strspn(lk_buf_text(&text), " \t\n`>") < text.length;
        fputs(wants_more ? "received\n" : "\n", stderr);
        if (status == LK_OK && wants_more) {
            status = lk_pool_add(gathering->pool, source, text.data, text.length, err);
        }
        wants_more &= !just_one;
        if (status == LK_OK && wants_more) {
            status = review(gathering, &wants_more, err);
        }
        lk_buf_free(&text);
    }
    lk_prompt_reveal();
    return status;
}

static lk_status add_named(lk_gathering *gathering, const char *path, bool just_one, lk_error *err)
{
    if (strcmp(path, "-") == 0) {
        return isatty(STDIN_FILENO) ? add_pasted(gathering, just_one, err)
                                    : add_file(gathering, path, false, err);
    }
    struct stat about;
    if (stat(path, &about) != 0) {
        return lk_file_failure("read", path, err);
    }
    if (S_ISDIR(about.st_mode)) {
        return add_folder(gathering, path, err);
    }
    remember(&gathering->folders, lk_path_folder(path).text);
    if (!just_one && is_big_file(gathering, path, about.st_size)) {
        remember(&gathering->age_files, path);
        return LK_OK;
    }
    return add_file(gathering, path, false, err);
}

static lk_status start(lk_gathering *gathering, const lk_args *args, lk_error *err)
{
    const lk_status status = lk_identities_read(&gathering->identities, args, err);
    const lk_pool_options options = {
        .identities = gathering->identities.count > 0 ? &gathering->identities : NULL,
        .deal = lk_flag_text(args, "deal"),
        .manifest = gathering->manifest,
        .hints = &lk_command_hints,
    };
    return status == LK_OK ? lk_pool_new(&gathering->pool, &options, err) : status;
}

/* A large sealed share without its identity was taken for a big file: let the pool say so. */
static lk_status reconsider_age_files(lk_gathering *gathering, lk_error *err)
{
    const lk_buf *files = &gathering->age_files;
    lk_status status = files->length == 0 ? LK_OK : lk_pool_judge(gathering->pool, err);
    if (status == LK_OK || status == LK_E_MEMORY) {
        return status;
    }
    const lk_manifest *manifest = lk_pool_verdict(gathering->pool)->manifest;
    if (manifest != NULL && manifest->file != NULL) {
        return LK_OK;
    }
    status = LK_OK;
    const char *all = lk_buf_text(files);
    for (size_t at = 0; status == LK_OK && at < files->length; at += strlen(all + at) + 1) {
        status = add_file(gathering, all + at, true, err);
        status = status == LK_E_SHARE ? LK_OK : status;
    }
    return status;
}

lk_status lk_gather_operands(lk_gathering *gathering, const lk_args *args, lk_error *err)
{
    lk_status status = start(gathering, args, err);
    bool from_input = args->operand_count == 0;
    for (size_t i = 0; i < args->operand_count && status == LK_OK; i++) {
        if (strcmp(args->operands[i], "-") == 0) {
            from_input = true; /* last, so that the prompt counts the files */
        } else {
            status = add_named(gathering, args->operands[i], false, err);
        }
    }
    if (status == LK_OK && from_input) {
        status = add_named(gathering, "-", false, err);
    }
    if (status == LK_OK && (gathering->folders.failed || gathering->age_files.failed)) {
        status = LK_NO_MEMORY(err);
    }
    return status == LK_OK ? reconsider_age_files(gathering, err) : status;
}

lk_status lk_gather_single(lk_gathering *gathering, const lk_args *args, const char *path,
                           lk_error *err)
{
    lk_status status = start(gathering, args, err);
    if (status == LK_OK) {
        status = add_named(gathering, path, true, err);
    }
    if (status == LK_OK) {
        status = lk_pool_single(gathering->pool, err);
    }
    if (status == LK_OK) {
        lk_gather_warn(gathering);
    }
    return status;
}

lk_status lk_gather_intact(lk_gathering *gathering, const lk_args *args, lk_error *err)
{
    const lk_status status =
        lk_gather_single(gathering, args, args->operand_count > 0 ? args->operands[0] : "-", err);
    return status == LK_OK ? lk_pool_check_sealed(gathering->pool, err) : status;
}

void lk_gathering_free(lk_gathering *gathering)
{
    lk_pool_free(gathering->pool);
    lk_age_identities_free(&gathering->identities);
    lk_buf_free(&gathering->folders);
    lk_buf_free(&gathering->age_files);
    lk_buf_free(&gathering->shown);
    *gathering = (lk_gathering){0};
}
