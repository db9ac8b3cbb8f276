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
#include "client/keys/welcome.h"
#include "host/cli/output.h"
#include "host/hints.h"
#include "lib/deal.h"
#include "lib/read/paste.h"
#include "proto/text/text.h"

enum {
    MAX_NAMED_FILE = LK_MAX_DEAL_BYTES, /* it may hold a whole deal */
    MAX_FOUND_FILE = 16 * 1024 * 1024   /* any one share, as UTF-16 */
};

const lk_flag lk_pick_deal_flags[] = {
    {"deal", "ID", .help = "Use only the shares of this deal, and set others aside"},
    {0},
};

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

/* A kit holds every share of its deal. */
static size_t limit_of(const char *path, bool found)
{
    const char *extension = strrchr(path, '.');
    const bool is_kit = extension != NULL && strcmp(extension, ".kit") == 0;
    return found && !is_kit ? MAX_FOUND_FILE : MAX_NAMED_FILE;
}

/* A card's file has a line that names its deal. */
static void note_deal(lk_gathering *gathering, const lk_buf *text)
{
    const char *line = strstr(lk_buf_text(text), "Deal: ");
    lk_deal_id named;
    lk_deal_id id;
    if (gathering->mentioned.text[0] == '\0' && line != NULL &&
        sscanf(line, "Deal: %32s", named.text) == 1 &&
        lk_deal_id_parse(&id, named.text, NULL) == LK_OK) {
        gathering->mentioned = id;
    }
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
    note_deal(gathering, &bytes);
    const lk_welcome welcome = now == FIRST_TURN
                                   ? lk_welcome_of(path, &bytes, found, &gathering->identities)
                               : now == NEEDED ? LK_WELCOME_NOW
                                               : LK_WELCOME_NEVER;
    if (welcome == LK_WELCOME_IF_NEEDED) {
        remember(&gathering->waiting, path);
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

static lk_status add_waiting(lk_gathering *gathering, bool just_one, lk_error *err)
{
    LK_AUTO(lk_buf) files = gathering->waiting;
    gathering->waiting = (lk_buf){0};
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
        remember(&gathering->age_files, path);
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
    remember(&gathering->folders, folder);
    for (int i = 0; i < files.count; i++) {
        lk_path path;
        LK_TRY(lk_path_join(&path, folder, files.entries[i]->d_name, err));
        LK_TRY(add_found(gathering, path.text, err));
    }
    return LK_OK;
}

/* Once there is a quorum, reads the rest of the paste too: a forged share may have come first. */
static lk_status judge_with_rest(lk_pool *pool, lk_error *err)
{
    LK_TRY(lk_pool_judge(pool, err));
    LK_AUTO(lk_buf) rest = {0};
    lk_prompt_read_rest(&rest, MAX_NAMED_FILE);
    LK_TRY(lk_buf_check(&rest, err));
    LK_TRY(lk_pool_add_found(pool, "the rest of the paste", lk_buf_text(&rest), rest.length, err));
    return lk_pool_judge(pool, err);
}

/* Shows where things stand, and sets whether another share could help. */
static lk_status review(lk_gathering *gathering, bool *wants_more, lk_error *err)
{
    const lk_status judged = judge_with_rest(gathering->pool, err);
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

/* Whether a kit has come, and nothing that opens it or stands beside it. */
static bool has_only_kit(lk_pool *pool)
{
    const lk_verdict *verdict = lk_pool_verdict(pool);
    return lk_pool_has_kit(pool) && lk_pool_judge(pool, NULL) == LK_E_NOT_ENOUGH &&
           verdict->share_count == 0 && verdict->note_count == 0;
}

static bool has_only_card(const lk_pool *pool)
{
    return !lk_pool_has_kit(pool) && lk_pool_card(pool, NULL) != NULL;
}

static lk_status add_dealers_kit(lk_gathering *gathering, bool for_key, lk_error *err)
{
    if (gathering->fetch_kit == NULL || !(for_key || has_only_card(gathering->pool))) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) kit = {0};
    LK_TRY(gathering->fetch_kit(&kit, gathering->context, err));
    return kit.length == 0
               ? LK_OK
               : lk_pool_add(gathering->pool, "the dealer's kit", kit.data, kit.length, err);
}

static lk_status ask_for_shares(lk_gathering *gathering, bool just_one, lk_error *err)
{
    lk_say("Paste the whole text of a share file or a kit, or type a card. It is not shown. If "
           "nothing happens after a paste, or to stop, press Ctrl-D.");
    bool wants_more = true;
    for (size_t number = 1; wants_more; number++) {
        char source[32];
        LK_AUTO(lk_buf) text = {0};
        bool ended = false;
        snprintf(source, sizeof source, "paste %zu", number);
        fprintf(stderr, "Share %zu: ", number);
        const lk_status status =
            lk_prompt_read(&text, lk_paste_is_whole, MAX_FOUND_FILE, &ended, err);
        const bool blank = strspn(lk_buf_text(&text), " \t\n`>") == text.length;
        fputs(blank ? "\n" : "received\n", stderr);
        if (status != LK_OK || blank) {
            return status;
        }
        LK_TRY(lk_pool_add(gathering->pool, source, text.data, text.length, err));
        note_deal(gathering, &text);
        if (!just_one) {
            LK_TRY(add_dealers_kit(gathering, false, err));
            LK_TRY(review(gathering, &wants_more, err));
        } else if (has_only_card(gathering->pool) && gathering->fetch_kit == NULL) {
            lk_say("That is a card. Now paste its kit.");
        } else {
            wants_more = has_only_kit(gathering->pool);
        }
    }
    return LK_OK;
}

static lk_status add_pasted(lk_gathering *gathering, bool just_one, lk_error *err)
{
    LK_TRY(lk_prompt_hide(err));
    gathering->pasted = true;
    const lk_status status = ask_for_shares(gathering, just_one, err);
    lk_prompt_reveal();
    return status;
}

static lk_status add_named(lk_gathering *gathering, const char *path, bool just_one, lk_error *err)
{
    if (strcmp(path, "-") == 0) {
        return isatty(STDIN_FILENO) ? add_pasted(gathering, just_one, err)
                                    : add_file(gathering, path, false, NEEDED, err);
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
    return add_file(gathering, path, false, S_ISREG(about.st_mode) ? FIRST_TURN : NEEDED, err);
}

static lk_status start(lk_gathering *gathering, const lk_args *args, bool just_one, lk_error *err)
{
    LK_TRY(lk_identities_read(&gathering->identities, args, err));
    const lk_pool_options options = {
        .identities = &gathering->identities,
        .deal = lk_flag_text(args, "deal"),
        .manifest = gathering->manifest,
        .hints = &lk_command_hints,
        .just_one = just_one,
    };
    return lk_pool_new(&gathering->pool, &options, err);
}

static bool is_operand(const lk_args *args, const char *path)
{
    bool found = false;
    for (size_t i = 0; i < args->operand_count; i++) {
        found |= strcmp(args->operands[i], path) == 0;
    }
    return found;
}

/*
 * A large share that no X25519 identity opens looks like a big file. If there is no quorum, gives
 * such files to the pool, which opens them or names what they need. Those for `x25519` alone have a
 * turn of their own, and only if the deal has no big file.
 */
static lk_status reconsider_age_files(lk_gathering *gathering, const lk_args *args, bool x25519,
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
    return add_waiting(gathering, false, err);
}

static lk_status add_operands(lk_gathering *gathering, const lk_args *args, bool just_one,
                              lk_error *err)
{
    const bool key_will_do =
        just_one && gathering->fetch_kit != NULL && lk_flag_given(args, "identity");
    bool from_input = args->operand_count == 0 && !key_will_do;
    for (size_t i = 0; i < args->operand_count; i++) {
        if (strcmp(args->operands[i], "-") == 0) {
            from_input = true; /* last, so that the prompt counts the files */
        } else {
            LK_TRY(add_named(gathering, args->operands[i], just_one, err));
        }
    }
    const bool at_terminal = isatty(STDIN_FILENO);
    LK_TRY(at_terminal ? add_waiting(gathering, just_one, err) : LK_OK);
    if (from_input || (at_terminal && has_only_kit(gathering->pool))) {
        LK_TRY(add_named(gathering, "-", just_one, err));
    }
    LK_TRY(add_waiting(gathering, just_one, err));
    LK_TRY(add_dealers_kit(gathering, args->operand_count == 0 && key_will_do, err));
    return lk_buf_check(&gathering->folders, err);
}

lk_status lk_gather_operands(lk_gathering *gathering, const lk_args *args, lk_error *err)
{
    LK_TRY(start(gathering, args, false, err));
    LK_TRY(add_operands(gathering, args, false, err));
    LK_TRY(lk_buf_check(&gathering->age_files, err));
    LK_TRY(reconsider_age_files(gathering, args, false, err));
    return reconsider_age_files(gathering, args, true, err);
}

lk_status lk_gather_one(lk_gathering *gathering, const lk_args *args, lk_error *err)
{
    LK_TRY(start(gathering, args, true, err));
    LK_TRY(add_operands(gathering, args, true, err));
    LK_TRY(lk_pool_single(gathering->pool, err));
    lk_gather_warn(gathering);
    return LK_OK;
}

lk_status lk_gather_intact(lk_gathering *gathering, const lk_args *args, lk_error *err)
{
    LK_TRY(lk_gather_one(gathering, args, err));
    return lk_pool_check_sealed(gathering->pool, err);
}

void lk_gathering_free(lk_gathering *gathering)
{
    lk_pool_free(gathering->pool);
    lk_age_identities_free(&gathering->identities);
    lk_buf_free(&gathering->folders);
    lk_buf_free(&gathering->age_files);
    lk_buf_free(&gathering->waiting);
    lk_buf_free(&gathering->shown);
    *gathering = (lk_gathering){0};
}
