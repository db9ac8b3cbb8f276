/* The checks of typed lines, and blocks at the edges of what paper holds. */
#include "core/base/memory.h"
#include "proto/paper/typed.h"
#include "proto/text/encoding.h"
#include "tests/support/unit.h"

#include <sodium.h>

static bool differ(const char *one, const char *other)
{
    return strcmp(lk_check_of("S01", one, LK_LINE_SYMBOLS).text,
                  lk_check_of("S01", other, LK_LINE_SYMBOLS).text) != 0;
}

/* A CRC is linear, so what holds for one line holds for all. */
static void every_change_of_one_or_two_neighbours_is_caught(void **state)
{
    (void)state;
    const char line[LK_LINE_SYMBOLS] = {0};
    for (size_t at = 0; at + 1 < LK_LINE_SYMBOLS; at++) {
        for (char change = 1; change < 127; change++) {
            char slipped[LK_LINE_SYMBOLS] = {0};
            slipped[at] = change;
            assert_true(differ(line, slipped));
            slipped[at + 1] = change; /* two symbols swapped */
            assert_true(differ(line, slipped));
            slipped[at] = 0;
            assert_true(differ(line, slipped));
        }
    }
}

static lk_status pack_sealed(lk_sheet *sheet, const lk_buf *sealed)
{
    lk_buf token = {0};
    lk_buf_add_text(&token, "v4.public.AAAA");
    const lk_status status = lk_sheet_pack(sheet, &token, &token, sealed, NULL);
    lk_buf_free(&token);
    return status;
}

static void type_block(lk_paper_lines *lines, const lk_sheet *sheet, lk_block_kind kind)
{
    lk_buf text = {0};
    for (size_t number = 1; number <= sheet->lines[kind]; number++) {
        lk_line line;
        lk_line_make(&line, sheet, kind, number);
        lk_buf_printf(&text, "%s%.*s\n", lk_line_label_of(kind, number).text, LK_TYPED_SYMBOLS,
                      line.symbols);
    }
    assert_int_equal(lk_paper_lines_find(lines, &text, &(size_t){0}, NULL), LK_OK);
    lk_buf_free(&text);
}

/* Whether the sealed secret comes back from its lines, within the budget. */
static bool comes_back(const lk_buf *sealed, size_t budget)
{
    lk_sheet sheet = {0};
    lk_paper_lines lines = {0};
    lk_paper_lines spares = {0};
    lk_read_sheet read = {0};
    const lk_paper_block *blocks = read.blocks;
    lk_buf expected = {0};
    size_t at = 0;
    assert_int_equal(pack_sealed(&sheet, sealed), LK_OK);
    type_block(&lines, &sheet, LK_BLOCK_SEALED);
    assert_int_equal(lk_typed_next(&read, &lines, &at, &spares, &budget, NULL), LK_OK);
    lk_base64_add(&expected, sealed->data, sealed->length, LK_BASE64);
    const bool same =
        strcmp(lk_buf_text(&blocks[LK_BLOCK_SEALED].text), lk_buf_text(&expected)) == 0;
    assert_int_equal(blocks[LK_BLOCK_SEALED].fault.status, same ? LK_OK : LK_E_SHARE);
    lk_buf_free(&expected);
    lk_read_sheet_free(&read);
    lk_paper_lines_free(&spares);
    lk_paper_lines_free(&lines);
    lk_buf_free(&sheet.symbols);
    return same;
}

static lk_buf noise(size_t length)
{
    static const uint8_t seed[randombytes_SEEDBYTES];
    lk_buf bytes = {0};
    randombytes_buf_deterministic(lk_buf_extend(&bytes, length), length, seed);
    return bytes;
}

static void blocks_of_every_padding_and_the_largest_secret_come_back(void **state)
{
    (void)state;
    lk_buf bytes = noise(70000);
    assert_true(comes_back(&bytes, LK_PAPER_BUDGET));
    assert_false(comes_back(&bytes, 60000));
    for (size_t length = 30; length > 0; length--) {
        lk_buf_truncate(&bytes, length);
        assert_true(comes_back(&bytes, LK_PAPER_BUDGET));
    }
    lk_buf_free(&bytes);
}

static void a_block_that_compresses_too_well_is_still_readable(void **state)
{
    (void)state;
    lk_buf zeros = {0};
    memset(lk_buf_extend(&zeros, 50000), 0, 50000);
    assert_true(comes_back(&zeros, LK_PAPER_BUDGET));
    lk_buf_free(&zeros);
}

static void a_block_past_the_last_line_number_is_refused(void **state)
{
    (void)state;
    lk_buf bytes = noise((size_t)LK_MAX_LINES * 25);
    lk_sheet sheet = {0};
    assert_int_equal(pack_sealed(&sheet, &bytes), LK_E_LIMIT);
    lk_buf_free(&sheet.symbols);
    lk_buf_free(&bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_change_of_one_or_two_neighbours_is_caught),
        cmocka_unit_test(blocks_of_every_padding_and_the_largest_secret_come_back),
        cmocka_unit_test(a_block_that_compresses_too_well_is_still_readable),
        cmocka_unit_test(a_block_past_the_last_line_number_is_refused),
    };
    return run_unit(tests, NULL);
}
