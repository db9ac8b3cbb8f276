#include <string.h>
#include <unistd.h>

#include "client/log/commands.h"
#include "client/net/dealer.h"
#include "host/cli/output.h"
#include "host/files.h"
#include "proto/json/fields.h"

/* The dealer lays the file out, for the audit page too. Nobody has to trust how it did. */
typedef struct {
    lk_draft draft;
    int fd;
    const char *name;
    size_t bytes;
    lk_buf after; /* empty at the start and at the end */
} download;

static void download_free(download *file)
{
    lk_draft_discard(&file->draft);
    lk_buf_free(&file->after);
}

static lk_status add_piece(download *file, lk_remote *dealer, lk_error *err)
{
    const lk_call request = {
        .path = "/v1/log/export",
        .query = {{"after", file->after.length == 0 ? NULL : lk_buf_text(&file->after)}}};
    json_auto_t *answer = NULL;
    const lk_status status = lk_remote_call(dealer, &request, &answer, err);
    if (status == LK_E_NOT_FOUND) {
        return LK_FAIL(err, status, "this dealer is too old to export its log; upgrade latinkeyd");
    }
    LK_TRY(status);
    const char *text = "";
    const char *next = "";
    const lk_field fields[] = {{"text", .text = &text}, {"next", .text = &next, .optional = true}};
    LK_TRY(lk_fields_read(answer, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    LK_TRY(lk_fd_write(file->fd, file->name, text, strlen(text), err));
    file->bytes += strlen(text);
    lk_buf_truncate(&file->after, 0);
    lk_buf_add_text(&file->after, next);
    return lk_buf_check(&file->after, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *path = lk_flag_text(args, "out");
    const bool piped = strcmp(path, "-") == 0;
    if (piped && (args->json || isatty(STDOUT_FILENO))) {
        return LK_FAIL(err, LK_E_USAGE, "--out - is for a pipe, and does not go with --json");
    }
    LK_AUTO(download) file = {.fd = STDOUT_FILENO, .name = piped ? "standard output" : path};
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    LK_TRY(lk_remote_open(&dealer, args, err));
    if (!piped) {
        LK_TRY(lk_draft_open(&file.draft, path, err));
        file.fd = file.draft.fd;
    }
    do {
        LK_TRY(add_piece(&file, dealer, err));
    } while (file.after.length > 0);
    if (piped) {
        return LK_OK;
    }
    LK_TRY(lk_draft_commit(&file.draft, err));
    if (args->json) {
        json_auto_t *report = json_pack("{s:I}", "bytes", (json_int_t)file.bytes);
        lk_json_set(&report, "file", lk_json_text(path));
        return lk_print_json(report, err);
    }
    lk_say("Wrote %s. It holds nothing secret, and is not checked yet: anybody can do that with "
           "'latinkey log verify FILE --dealer KEY'.",
           path);
    return LK_OK;
}

const lk_command lk_log_export_command = {
    .name = "export",
    .summary = "Write the log and its evidence to one file",
    .description = "The file holds every record, the signed head, the holders' approvals, and each "
                   "deal's manifest and public keys. 'latinkey log verify FILE' checks it with no "
                   "server.",
    .flags = {LK_FLAGS({"out", "FILE", .help = "Write to FILE, which must be new; - for a pipe",
                        .required = true}),
              lk_profile_flags},
    .examples = LK_EXAMPLES(
        {"Hand the log to an outside auditor", "latinkey log export --out evidence.jsonl"}),
    .run = run,
};
