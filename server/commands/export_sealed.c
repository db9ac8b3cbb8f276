/* This is a command and no route, so that it takes the key files and not just an admin's token. */
#include "core/base/memory.h"
#include "proto/share/file.h"
#include "server/cli/command.h"
#include "server/dealer/ceremony/loaded.h"
#include "server/state/open.h"
#include "server/storage/custody.h"
#include "server/storage/log.h"

typedef struct {
    lk_keys *keys;
    lk_dealer dealer;
    lk_deal_id id;
    lk_loaded_deal deal;
    lk_draft file;
} exporting;

static void exporting_free(exporting *work)
{
    lk_draft_discard(&work->file);
    lk_loaded_deal_free(&work->deal);
    lk_manifests_forget();
    lk_store_close(work->dealer.store);
    lk_free(work->keys);
}

/* The record and the mark are committed before a byte is written. */
static lk_status commit_export(lk_tx *tx, void *context, lk_error *err)
{
    exporting *work = context;
    const char *id = work->id.text;
    lk_loaded_deal_free(&work->deal);
    LK_TRY(lk_deals_load(tx, &work->deal.stored, id,
                         LK_WITH_MANIFEST | LK_WITH_HOLDERS | LK_WITH_SEALED, err));
    LK_TRY(lk_loaded_deal_read(&work->deal, &work->dealer, err));
    if (!work->deal.manifest.online_only) {
        return LK_FAIL(err, LK_E_USAGE,
                       "deal %s is not online-only: each of its share files has the sealed secret "
                       "already",
                       id);
    }
    if (work->deal.stored.erased != 0) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "the sealed secret of deal %s was erased; only an earlier backup has it",
                       id);
    }
    LK_TRY(lk_loaded_deal_check_sealed(&work->deal, err));
    LK_TRY(lk_product_check_released(tx, work->deal.manifest.replaces.text, id, err));
    LK_TRY(lk_deals_mark(tx, id, LK_EXPOSED_EXPORTED, err));
    return lk_log_act(tx, LK_ACTOR_OPERATOR, "deal.exported", id, json_object(), err);
}

static lk_status write_file(exporting *work, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    lk_sealed_file_write(&text, &work->deal.manifest, &work->deal.sealed);
    LK_TRY(lk_buf_check(&text, err));
    LK_TRY(lk_fd_write(work->file.fd, work->file.path.text, text.data, text.length, err));
    return lk_draft_commit(&work->file, err);
}

static lk_status run(lk_invocation *call, lk_error *err)
{
    const char *path = lk_flag_text(&call->args, "out");
    LK_AUTO(exporting) work = {0};
    LK_TRY(lk_deal_id_parse(&work.id, call->args.operands[0], err));
    LK_TRY(lk_draft_open(&work.file, path, err));
    LK_TRY(lk_keys_load(&work.keys, &call->config, err));
    LK_TRY(lk_dealer_open(&work.dealer, &call->config, work.keys, err));
    LK_TRY(lk_store_write(work.dealer.store, commit_export, &work, err));
    LK_TRY(write_file(&work, err));
    LK_AUTO(lk_buf) report = {0};
    lk_buf_printf(&report,
                  "Wrote %s. With it, `latinkey combine` recovers deal %s from enough shares, "
                  "revoked ones too. The export is in the log, and the deal is marked.\n",
                  path, work.id.text);
    return lk_daemon_report(&report, err);
}

const lk_daemon_command lk_daemon_command_export_sealed = {
    .command.name = "export-sealed",
    .command.summary = "Let an online-only deal outlive this dealer, also while serving",
    .command.operands = "DEAL",
    .command.min_operands = 1,
    .command.max_operands = 1,
    .command.flags = {LK_FLAGS(
        {"out", "FILE", .help = "Write the sealed secret to FILE", .required = true})},
    .run = run,
};
