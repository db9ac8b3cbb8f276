/* Share files in any form, pooled with a good one. The result is the secret or an error. */
#include <string.h>

#include "lib/read/paste.h"
#include "lib/report.h"
#include "proto/paper/lines.h"
#include "proto/paper/pieces.h"
#include "proto/text/armor.h"
#include "proto/text/text.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/share_files.h"

/* Bits of the mode. */
enum {
    ALONE = 1,
    WANT_DEAL = 2,
    DEALERS_COPIES = 4,
    FOUND_IN_FOLDER = 8,
    NO_IDENTITY = 16,
    REVOKE = 32,
    BARE_TOKEN = 64,
    TEXT_ONLY = 128,               /* the low bits are then options of lk_text_decode */
    SHEET = TEXT_ONLY | BARE_TOKEN /* the input is what paper spells, and gets the right checks */
};

static lk_deal deal;
static lk_age_identity key;
static const lk_age_identities identities = {.count = 1, .items = &key};

static void seed_changed(const lk_buf *file, const char *from, const char *to)
{
    lk_buf text = {0};
    lk_buf_add(&text, file->data, file->length);
    replace_all(&text, from, to);
    fuzz_seed(0, text.data, text.length);
    lk_buf_free(&text);
}

static void seed_wide(unsigned mode, const char *text, size_t width, size_t place)
{
    lk_buf wide = {0};
    for (; *text != '\0'; text++) {
        uint8_t unit[4] = {0};
        unit[place] = (uint8_t)*text;
        lk_buf_add(&wide, unit, width);
    }
    fuzz_seed(mode, wide.data, wide.length);
    lk_buf_free(&wide);
}

static void add_printed(lk_buf *out, const lk_sheet *sheet, bool scanned)
{
    lk_sheet_name name;
    REQUIRE(lk_sheet_name_of(&name, &sheet->symbols, NULL) == LK_OK);
    for (size_t number = 1; scanned && number <= lk_piece_count(sheet); number++) {
        lk_piece_write(out, sheet, &name, number);
        lk_buf_add_byte(out, '\n');
    }
    for (lk_block_kind kind = 0; !scanned && kind <= LK_BLOCK_SEALED; kind++) {
        for (size_t number = 1; number <= sheet->lines[kind]; number++) {
            lk_line line;
            lk_line_make(&line, sheet, kind, number);
            lk_buf_printf(out, "%s %.*s\n", lk_line_label_of(kind, number).text, LK_TYPED_SYMBOLS,
                          line.symbols);
        }
    }
}

/* Each code is lost in turn, with the spare to make up for it and without. */
static void seed_partial_scans(const lk_sheet *sheet)
{
    lk_sheet_name name;
    REQUIRE(lk_sheet_name_of(&name, &sheet->symbols, NULL) == LK_OK);
    for (size_t lost = 1; lost <= lk_piece_count(sheet); lost++) {
        LK_AUTO(lk_buf) text = {0};
        for (size_t number = 1; number <= lk_piece_count(sheet); number++) {
            if (number != lost) {
                lk_piece_write(&text, sheet, &name, number);
                lk_buf_add_byte(&text, '\n');
            }
        }
        fuzz_seed(0, text.data, text.length);
        lk_piece_write(&text, sheet, &name, LK_SPARE_PIECE);
        fuzz_seed(0, text.data, text.length);
    }
}

/* A wrong, dropped, added and swapped symbol, a wrong or lost label, and two slips at once. */
static void seed_slips(const lk_sheet *sheet)
{
    LK_AUTO(lk_buf) text = {0};
    add_printed(&text, sheet, false);
    const char *line = strstr(lk_buf_text(&text), "S02 ");
    REQUIRE(line != NULL);
    const char a = line[4];
    const char b = line[5];
    const char other = a == 'A' ? 'B' : 'A';
    const char right[] = {'S', '0', '2', ' ', a, b, '\0'};
    const char slips[][8] = {
        {'S', '0', '2', ' ', other, b},
        {'S', '0', '2', ' ', b},
        {'S', '0', '2', ' ', other, a, b},
        {'S', '0', '2', ' ', b, a},
        {'S', '0', '9', ' ', a, b},
        {a, b},
        "S02 ",
    };
    for (size_t i = 0; i < LK_COUNT(slips); i++) {
        seed_changed(&text, right, slips[i]);
    }
}

static void seed_paper(const lk_buf *token)
{
    lk_sheet sheet = {0};
    lk_buf text = {0};
    REQUIRE(lk_sheet_pack(&sheet, token, &deal.manifest.token, &deal.sealed, NULL) == LK_OK);
    for (unsigned scanned = 0; scanned <= 1; scanned++) {
        add_printed(&text, &sheet, scanned);
        fuzz_seed(0, text.data, text.length);
        lk_buf_truncate(&text, 0);
        lk_buf_add_byte(&text, (uint8_t)sheet.lines[LK_BLOCK_SHARE]);
        lk_buf_add_byte(&text, (uint8_t)sheet.lines[LK_BLOCK_MANIFEST]);
        REQUIRE(lk_symbols_decode(&text, lk_buf_text(&sheet.symbols), sheet.symbols.length));
        fuzz_seed(SHEET | scanned, text.data, text.length);
        lk_buf_free(&text);
    }
    seed_partial_scans(&sheet);
    seed_slips(&sheet);
    lk_buf_free(&sheet.symbols);
}

static void seed_others(void)
{
    lk_deal other = sample_deal("{'policy':'eve and fay','single_entry':true,'online_only':true}");
    lk_buf both = {0};
    lk_buf_printf(&both, "%s%s", lk_buf_text(file_of(&other, "eve")),
                  lk_buf_text(file_of(&other, "fay")));
    fuzz_seed(0, both.data, both.length);
    fuzz_seed(ALONE, both.data, both.length);
    fuzz_seed(WANT_DEAL, both.data, both.length);
    lk_buf_free(&both);
    lk_deal_free(&other);
    lk_issued_share *cat = &deal.shares[2];
    LK_AUTO(lk_recipients) recipients = {0};
    REQUIRE(lk_recipients_add(&recipients, cat->holder.text,
                              lk_age_recipient_text(&key.recipient).text, NULL) == LK_OK);
    REQUIRE(lk_share_encrypt(cat, &recipients, NULL) == LK_OK);
    fuzz_seed(0, cat->text.data, cat->text.length);
    fuzz_seed(NO_IDENTITY, cat->text.data, cat->text.length);
}

/* A kit with an entry for the key, with and without the other holder's card. */
static void seed_kit(void)
{
    LK_AUTO(lk_buf) text = {0};
    lk_buf_printf(
        &text,
        "{'policy':'eve and fay','single_entry':true,'cards':true,'recipients':{'fay':'%s'}}",
        lk_age_recipient_text(&key.recipient).text);
    LK_AUTO(lk_deal) other = sample_deal(lk_buf_text(&text));
    fuzz_seed(0, other.kit.data, other.kit.length);
    fuzz_seed(ALONE | NO_IDENTITY, other.kit.data, other.kit.length);
    lk_buf_truncate(&text, 0);
    lk_buf_printf(&text, "%s%s", lk_buf_text(file_of(&other, "eve")), lk_buf_text(&other.kit));
    fuzz_seed(ALONE, text.data, text.length);
    fuzz_seed(0, file_of(&other, "eve")->data, file_of(&other, "eve")->length);
}

void fuzz_start(void)
{
    lk_age_identity_generate(&key);
    deal = sample_deal("{'policy':'ann and (bob or cat)','single_entry':true}");
    const lk_buf *file = file_of(&deal, "bob");
    fuzz_seed(0, file->data, file->length);
    fuzz_seed(ALONE, file->data, file->length - LK_ARMOR_WIDTH);
    fuzz_seed_text(0, lk_buf_text(file_of(&deal, "ann")));
    seed_changed(file, "\n", "\r\n> ");
    seed_changed(file, "\n", "\xc2\xa0");
    seed_changed(file, "--", "\xe2\x80\x94");
    seed_changed(file, "-", "\x96");
    seed_wide(0, lk_buf_text(file), 2, 0);
    seed_wide(TEXT_ONLY, "wide\r\ntext", 4, 3);
    fuzz_seed_text(TEXT_ONLY | LK_TEXT_TYPED,
                   "\xef\xbb\xbf“a”\xc2\xa0–\r\xe2\x80\xae\xf0\x9f\x94\x91");
    fuzz_seed(TEXT_ONLY, "\xfe\xff\xd8\x3d\xdd\x11\0a", 8);
    lk_pool *pool = pool_of(&deal, "bob", NULL);
    REQUIRE(lk_pool_single(pool, NULL) == LK_OK);
    fuzz_seed_text(BARE_TOKEN, lk_buf_text(&lk_pool_verdict(pool)->shares[0]->token));
    seed_paper(&lk_pool_verdict(pool)->shares[0]->token);
    lk_pool_free(pool);
    fuzz_seed(REVOKE | FOUND_IN_FOLDER, file->data, file->length);
    fuzz_seed_text(0,
                   "-----BEGIN PGP MESSAGE-----\n\nhF4DAAAAAAAAAAAS\n-----END PGP MESSAGE-----\n");
    seed_others();
    seed_kit();
}

static void read_text(const fuzz_input *input)
{
    lk_buf text = {0};
    lk_buf shown = {0};
    lk_error err = {0};
    const unsigned options = input->mode & (LK_TEXT_TYPED | LK_TEXT_LOSSY);
    if (fuzz_accepted(lk_text_decode(&text, input->bytes, input->length, options, &err), &err)) {
        REQUIRE(strcspn(lk_buf_text(&text), "\r") == text.length);
        lk_text_repair(&shown, lk_buf_text(&text), text.length);
        REQUIRE(fuzz_same(&shown, text.data, text.length));
    }
    lk_buf_truncate(&shown, 0);
    lk_text_escape(&shown, (const char *)input->bytes, input->length);
    REQUIRE(lk_text_is_plain(lk_buf_text(&shown), shown.length));
    const lk_brief brief = lk_text_brief(input->text);
    REQUIRE(lk_text_is_plain(brief.text, strlen(brief.text)));

    /* No text around a block may pass for a block. */
    lk_buf squeezed = {0};
    lk_block block;
    size_t at = 0;
    lk_buf_truncate(&shown, 0);
    lk_armor_write_prose(&shown, input->text);
    lk_armor_write_bytes(&shown, LK_BLOCK_SEALED, &deal.sealed);
    REQUIRE(lk_armor_normalise(&squeezed, shown.data, shown.length, NULL) == LK_OK);
    REQUIRE(lk_armor_next(&block, &squeezed, &at) && block.state == LK_BLOCK_WHOLE);
    REQUIRE(block.kind == LK_BLOCK_SEALED && !lk_armor_next(&block, &squeezed, &at));
    lk_buf_free(&squeezed);
    lk_buf_free(&shown);
    lk_buf_free(&text);
}

static void judge(lk_pool *pool, unsigned mode)
{
    lk_error err = {0};
    const bool recovered = fuzz_accepted(recover_sample(pool, &err), &err);
    REQUIRE(!recovered || (mode & REVOKE) == 0);
    const lk_verdict *verdict = lk_pool_verdict(pool);
    REQUIRE(!recovered || verdict->share_count >= 2);
    for (size_t i = 0; i < verdict->note_count; i++) {
        REQUIRE(lk_text_is_plain(verdict->notes[i].message, strlen(verdict->notes[i].message)));
    }
    json_auto_t *report = lk_verdict_json(verdict);
    REQUIRE(report != NULL &&
            json_array_size(json_object_get(report, "notes")) == verdict->note_count);
    if (!recovered && fuzz_accepted(lk_pool_single(pool, &err), &err)) {
        REQUIRE(lk_pool_verdict(pool)->share_count == 1);
        fuzz_accepted(lk_pool_check_sealed(pool, &err), &err);
        lk_sheet sheet = {0};
        REQUIRE(lk_sheet_pack(&sheet, &verdict->shares[0]->token, &verdict->manifest->token,
                              verdict->sealed, NULL) == LK_OK);
        lk_buf_free(&sheet.symbols);
    }
}

static void read_file(const fuzz_input *input)
{
    const unsigned mode = input->mode;
    const bool dealer = (mode & (DEALERS_COPIES | BARE_TOKEN)) != 0;
    const lk_pool_options options = {
        .identities = (mode & NO_IDENTITY) != 0 ? NULL : &identities,
        .deal = (mode & WANT_DEAL) != 0 ? deal.manifest.deal.text : NULL,
        .manifest = dealer ? &deal.manifest : NULL,
        .sealed = dealer ? &deal.sealed : NULL,
    };
    lk_pool *pool = pool_of(&deal, (mode & ALONE) != 0 ? "" : "ann", &options);
    if ((mode & REVOKE) != 0) {
        REQUIRE(lk_pool_revoke(pool, "ann", NULL) == LK_OK);
    }
    lk_error err = {0};
    const lk_status added = ((mode & BARE_TOKEN) != 0 ? lk_pool_add_token
                             : (mode & FOUND_IN_FOLDER) != 0
                                 ? lk_pool_add_found
                                 : lk_pool_add)(pool, "input", input->bytes, input->length, &err);
    if (fuzz_accepted(added, &err)) {
        judge(pool, mode);
    }
    lk_pool_free(pool);
    (void)lk_paste_is_whole(input->bytes, input->length);
}

/* Two bytes say how many lines the first two blocks have. */
static void read_sheet(const fuzz_input *input)
{
    const size_t line_bytes = LK_LINE_SYMBOLS * 5 / 8;
    const size_t lines = input->length < 2 ? 0 : (input->length - 2) / line_bytes;
    if (lines == 0) {
        return;
    }
    lk_sheet sheet = {0};
    lk_buf text = {0};
    const size_t first = input->bytes[0] % (lines + 1);
    const size_t second = input->bytes[1] % (lines - first + 1);
    sheet.lines[LK_BLOCK_SHARE] = first;
    sheet.lines[LK_BLOCK_MANIFEST] = second;
    sheet.lines[LK_BLOCK_SEALED] = lines - first - second;
    lk_symbols_encode(&sheet.symbols, input->bytes + 2, lines * line_bytes);
    add_printed(&text, &sheet, input->mode % 2 == 1);
    read_file(&(fuzz_input){.bytes = text.data, .length = text.length});
    lk_buf_free(&text);
    lk_buf_free(&sheet.symbols);
}

void fuzz_one(const fuzz_input *input)
{
    if ((input->mode & SHEET) == SHEET) {
        read_sheet(input);
    } else if ((input->mode & TEXT_ONLY) != 0) {
        read_text(input);
    } else {
        read_file(input);
    }
}
