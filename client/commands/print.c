#include <string.h>
#include <unistd.h>

#include "client/paper/html.h"
#include "client/paper/page.h"
#include "client/paper/wallet.h"
#include "client/shares/gather.h"
#include "host/cli/output.h"
#include "host/files.h"

static lk_status make_page(lk_buf *page, const lk_pool *pool, const lk_args *args, lk_error *err)
{
    const char *kit_at = lk_flag_text(args, "kit-at");
    const char *note = lk_flag_text(args, "note");
    const lk_verdict *verdict = lk_pool_verdict(pool);
    const lk_manifest *manifest = verdict->manifest;
    const lk_share *share = verdict->shares[0];
    const lk_card *card = lk_pool_card(pool, share);
    if (card != NULL) {
        return lk_wallet_page(page, card, &share->holder, manifest, kit_at, note, err);
    }
    if (kit_at != NULL) {
        return LK_FAIL(err, LK_E_USAGE,
                       "--kit-at is for a card; this share prints whole, and needs no kit");
    }
    return lk_paper_page(page, share, manifest, manifest->online_only ? NULL : verdict->sealed,
                         note, err);
}

static lk_status write_page(const lk_pool *pool, const lk_args *args, const char *path,
                            lk_error *err)
{
    LK_AUTO(lk_buf) page = {0};
    LK_TRY(make_page(&page, pool, args, err));
    if (path == NULL || strcmp(path, "-") == 0) {
        LK_TRY(lk_print(&page, err));
        lk_warn_if_exposed("share");
        return LK_OK;
    }
    LK_TRY(lk_file_create(path, page.data, page.length, err));
    lk_say("Open %s in a browser and print it at full size. Then delete it: it is as secret as "
           "the share.",
           path);
    return LK_OK;
}

/* A viewer or a printer would take the page for a damaged file of that kind. */
static lk_status check_extension(const char *path, lk_error *err)
{
    static const char *const others[] = {".pdf",  ".ps",  ".png", ".jpg",  ".jpeg", ".gif", ".tif",
                                         ".tiff", ".svg", ".doc", ".docx", ".odt",  ".rtf"};
    const char *extension = path == NULL ? NULL : strrchr(path, '.');
    for (size_t i = 0; extension != NULL && i < LK_COUNT(others); i++) {
        if (strcasecmp(extension, others[i]) == 0) {
            return LK_FAIL(err, LK_E_USAGE,
                           "the page is HTML, and cannot be written as %s. Give --out a name that "
                           "ends in .html; a browser can then print it, or save it as a PDF.",
                           others[i]);
        }
    }
    return LK_OK;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *path = lk_flag_text(args, "out");
    if (path == NULL && isatty(STDOUT_FILENO)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "the page is HTML and holds the share; write it to a file with --out FILE");
    }
    LK_TRY(check_extension(path, err));
    const char *kit_at = lk_flag_text(args, "kit-at");
    if (kit_at != NULL && (kit_at[0] == '\0' || strlen(kit_at) > LK_MAX_KIT_PLACE)) {
        return LK_FAIL(err, LK_E_USAGE, "--kit-at needs 1 to %d bytes, to fit on the card",
                       LK_MAX_KIT_PLACE);
    }
    const char *note = lk_flag_text(args, "note");
    if (note != NULL && strlen(note) > LK_MAX_NOTE) {
        return LK_FAIL(err, LK_E_USAGE, "--note takes at most %d bytes, to fit on the page",
                       LK_MAX_NOTE);
    }
    LK_AUTO(lk_gathering) gathering = {0};
    LK_TRY(lk_gather_intact(&gathering, args, err));
    return write_page(gathering.pool, args, path, err);
}

static const lk_flag flags[] = {
    {"out", "FILE", .help = "Write the page to a new, private HTML file", .letter = 'o'},
    {"note", "TEXT", .help = "Print your own words for whoever finds it; never a secret"},
    {"kit-at", "TEXT", .help = "Say on a card where its kit is kept"},
    {0},
};

const lk_command lk_command_print = {
    .name = "print",
    .summary = "Make a printable page of a share, with QR codes and lines to type",
    .section = LK_SECTION_OFFLINE,
    .description = "Verifies the share and writes one HTML file, for A4 or Letter paper. The page "
                   "is as secret as the share, even if that was encrypted.\n"
                   "Every command that reads a share also reads a scan of the codes, or the lines "
                   "typed into a file.\n"
                   "Given a kit and a card, it prints that card in the size of a wallet.",
    .operands = "[SHARE...]",
    .max_operands = LK_MANY,
    .flags = {flags, lk_identity_flags, lk_pick_deal_flags},
    .no_json = true,
    .examples =
        LK_EXAMPLES({"Make the page", "latinkey print ann.share --out ann.html"},
                    {"Make a card",
                     "latinkey print deal.kit ann.card --kit-at 'the office safe' --out ann.html"},
                    {"Check the printout", "zbarimg scan.png | latinkey inspect"}),
    .run = run,
};
