#include <sodium.h>
#include <string.h>

#include "client/cli/batch.h"
#include "client/cli/input.h"
#include "client/page/embedded.h"
#include "client/page/kit.h"
#include "client/unpack/carried.h"
#include "host/cli/command.h"
#include "host/cli/output.h"
#include "proto/text/encoding.h"

#define KIT_PLACE "<script type=\"text/plain\" id=\"kit\">"

enum {
    MAX_KIT = 16 * 1024 * 1024
};

/* In base64, so that no name or label can be markup. */
static lk_status add_kit(lk_buf *page, const lk_page_kit *kit, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    json_auto_t *json = json_pack("{s:s?,s:s?,s:s}", "label", kit->manifest.label, "policy",
                                  kit->manifest.policy, "text", lk_buf_text(&kit->text));
    LK_TRY(lk_json_dump(&text, json, JSON_COMPACT, err));
    lk_base64_add(page, text.data, text.length, LK_BASE64);
    return LK_OK;
}

static lk_status compose(lk_buf *page, lk_page_kit *kit, const lk_args *args, lk_error *err)
{
    const char *place = strstr(lk_embedded_page, KIT_PLACE);
    if (place == NULL) {
        return LK_FAIL(err, LK_E_IO,
                       "this latinkey was built without the recovery page. In its source folder, "
                       "run `make page`, and `make install` again if it is installed");
    }
    place += strlen(KIT_PLACE);
    lk_buf_add(page, lk_embedded_page, (size_t)(place - lk_embedded_page));
    if (args->operand_count > 0) {
        LK_AUTO(lk_buf) file = {0};
        LK_TRY(lk_input_carried(&file, args->operands[0], MAX_KIT, err));
        LK_TRY(lk_input_blame(lk_page_kit_read(kit, &file, err), args->operands[0], err));
        LK_TRY(add_kit(page, kit, err));
    }
    lk_buf_add_text(page, place);
    return lk_buf_check(page, err);
}

static lk_status report(const lk_args *args, const lk_buf *page, const lk_page_kit *kit,
                        const char *path, lk_error *err)
{
    uint8_t digest[crypto_hash_sha256_BYTES];
    char hex[2 * sizeof digest + 1];
    crypto_hash_sha256(digest, page->data, page->length);
    sodium_bin2hex(hex, sizeof hex, digest, sizeof digest);
    const char *deal = kit->text.length > 0 ? kit->manifest.deal.text : NULL;
    if (path == NULL) {
        lk_say("SHA-256: %s", hex);
        return LK_OK;
    }
    if (args->json) {
        json_auto_t *json = json_pack("{s:s,s:I,s:s?}", "sha256", hex, "bytes",
                                      (json_int_t)page->length, "deal", deal);
        lk_json_set(&json, "out", lk_json_text(path));
        return lk_print_json(json, err);
    }
    lk_say("Wrote the recovery page%s%s to %s. It is not secret. Its SHA-256 is:",
           deal != NULL ? ", with the kit of deal " : "", deal != NULL ? deal : "", path);
    return lk_print_line(err, "%s", hex);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *out = lk_flag_text(args, "out");
    const bool to_file = strcmp(out, "-") != 0;
    if (!to_file && args->json) {
        return LK_FAIL(err, LK_E_USAGE, "with --json, --out needs a file");
    }
    LK_AUTO(lk_buf) page = {0};
    LK_AUTO(lk_page_kit) kit = {0};
    LK_TRY(compose(&page, &kit, args, err));
    if (!to_file) {
        LK_TRY(lk_print(&page, err));
        return report(args, &page, &kit, NULL, err);
    }
    LK_AUTO(lk_batch) batch = {0};
    lk_draft *draft = NULL;
    LK_TRY(lk_batch_add(&batch, out, &draft, err));
    LK_TRY(lk_batch_fill(draft, page.data, page.length, err));
    LK_TRY(lk_batch_commit(&batch, err));
    return report(args, &page, &kit, draft->path.text, err);
}

static const lk_flag flags[] = {
    {"out", "FILE", .help = "Write the page to FILE, or - for standard output", .letter = 'o',
     .required = true},
    {0},
};

const lk_command lk_command_page = {
    .name = "page",
    .summary = "Write a web page that recovers with no terminal or network",
    .section = LK_SECTION_OFFLINE,
    .description =
        "The page is one HTML file, which any current browser opens from a disk. It takes shares, "
        "cards, keys and photographs of sheets, and answers invitations. With KIT inside it, cards "
        "alone are enough.\n"
        "The page is not secret, but whoever can change it can steal what is typed into it. So "
        "keep the SHA-256 that this prints in another place.",
    .operands = "[KIT]",
    .max_operands = 1,
    .flags = {flags},
    .examples =
        LK_EXAMPLES({"For any shares", "latinkey page --out recovery.html"},
                    {"For the holders of cards", "latinkey page cards/deal.kit --out family.html"}),
    .run = run,
};
