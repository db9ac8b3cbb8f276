#include <string.h>

#include "client/cli/batch.h"
#include "client/net/ids.h"
#include "client/net/kit.h"
#include "host/cli/output.h"

static lk_status report(const lk_args *args, const lk_deal_id *id, const lk_draft *draft,
                        lk_error *err)
{
    if (args->json) {
        json_auto_t *report = json_pack("{s:s}", "deal", id->text);
        lk_json_set(&report, "kit", lk_json_text(draft->path.text));
        return lk_print_json(report, err);
    }
    lk_say("Wrote the kit to %s. It is not secret. Cards without a kit recover nothing, so keep "
           "several copies of it.",
           draft->path.text);
    return LK_OK;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *out = lk_flag_text(args, "out");
    const bool to_file = strcmp(out, "-") != 0;
    lk_deal_id id;
    lk_draft *draft = NULL;
    LK_AUTO(lk_batch) batch = {0};
    LK_AUTO(lk_buf) kit = {0};
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    if (!to_file && args->json) {
        return LK_FAIL(err, LK_E_USAGE, "with --json, --out needs a file");
    }
    LK_TRY(lk_id_resolve(&id, LK_ID_OF_DEAL, args->operands[0], args, err));
    LK_TRY(lk_remote_open(&dealer, args, err));
    LK_TRY(lk_kit_fetch(&kit, dealer, &id, err));
    if (!to_file) {
        return lk_print(&kit, err);
    }
    LK_TRY(lk_batch_add(&batch, out, &draft, err));
    LK_TRY(lk_batch_fill(draft, kit.data, kit.length, err));
    LK_TRY(lk_batch_commit(&batch, err));
    return report(args, &id, draft, err);
}

static const lk_flag flags[] = {
    {"out", "FILE", .help = "Write the kit to FILE, or - for standard output", .letter = 'o',
     .required = true},
    {0},
};

const lk_command lk_command_kit = {
    .name = "kit",
    .summary = "Fetch a deal's current kit",
    .section = LK_SECTION_DEALER,
    .description = "The kit has the encrypted shares of all holders, with appointees and without "
                   "those who are revoked. Fetch it again after an appointment.",
    .operands = "DEAL",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {flags, lk_profile_flags},
    .examples = LK_EXAMPLES({"Keep a copy outside the dealer", "latinkey kit DEAL --out deal.kit"}),
    .run = run,
};
