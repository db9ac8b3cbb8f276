#include "client/square/input.h"

#include <stdlib.h>
#include <string.h>

#include "client/cli/input.h"
#include "core/base/memory.h"
#include "host/cli/output.h"
#include "host/files.h"
#include "proto/square/list.h"
#include "proto/square/text.h"
#include "proto/text/text.h"

enum {
    MAX_FILE = 16 * 1024 * 1024,
    /* Only a title can hold anything but ASCII, so its code page does not matter. */
    DECODING = LK_TEXT_TYPED | LK_TEXT_LOSSY
};

static const char digits[] = "0123456789";

const lk_flag lk_theta_flags[] = {
    {"theta", "THETA",
     .help = "The symmetry, such as '((12);(Id,(123),(12)))'; trivial by default"},
    {0},
};

const lk_flag lk_steps_flags[] = {
    {"steps", "N", .help = "The search's budget; running out gives \"undecided\""},
    {0},
};

const lk_flag lk_seed_flags[] = {
    {"seed", "N",
     .help = "Make the same choices every time; never for a square that guards a secret"},
    {0},
};

/* Passes `status` on, and has the message of a failure name the file. */
static lk_status in_file(const char *path, lk_status status, lk_error *err)
{
    if (status != LK_OK) {
        lk_error_prefix(err, "%s", lk_text_brief(lk_input_name(path)).text);
    }
    return status;
}

static lk_status read_squares(lk_square_list *list, const char *path, bool full, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_input_text(&text, path, MAX_FILE, DECODING, err));
    lk_notation notation;
    LK_TRY(in_file(path, lk_square_list_parse(list, lk_buf_text(&text), &notation, err), err));
    LK_TRY(in_file(path, lk_square_check(&list->squares[0], full, err), err));
    if (notation.from_zero) {
        lk_say("%s counts its symbols from 0. Theta and the results count them from 1.",
               lk_text_brief(lk_input_name(path)).text);
    }
    if (notation.letters) {
        lk_say("%s has letters as symbols. Theta and the results number them from 1, in "
               "alphabetical order.",
               lk_text_brief(lk_input_name(path)).text);
    }
    return LK_OK;
}

lk_status lk_square_list_read(lk_square_list *list, const char *path, lk_error *err)
{
    return read_squares(list, path, true, err);
}

lk_status lk_in_square(const lk_square_list *list, size_t index, lk_status status, lk_error *err)
{
    if (status != LK_OK && list->count > 1) {
        lk_error_prefix(err, "square %zu", index + 1);
    }
    return status;
}

static lk_status take_only_square(lk_square *square, lk_square_list *list, lk_error *err)
{
    if (list->count > 1) {
        return LK_FAIL(err, LK_E_INPUT, "it holds %zu squares, where one is needed", list->count);
    }
    *square = LK_TAKE(list->squares[0]);
    return LK_OK;
}

lk_status lk_square_file_read(lk_square *square, const char *path, bool full, lk_error *err)
{
    LK_AUTO(lk_square_list) list = {0};
    LK_TRY(read_squares(&list, path, full, err));
    return in_file(path, take_only_square(square, &list, err), err);
}

lk_status lk_theta_read(lk_theta *theta, const lk_args *args, uint16_t order, lk_error *err)
{
    const char *text = lk_flag_text(args, "theta");
    lk_theta_identity(theta, order);
    return text == NULL ? LK_OK : lk_theta_parse(theta, text, order, err);
}

lk_status lk_steps_read(uint64_t *steps, const lk_args *args, lk_error *err)
{
    size_t number = 0;
    LK_TRY(lk_flag_number(args, "steps", 1, SIZE_MAX / 2, &number, err));
    *steps = number;
    return LK_OK;
}

lk_status lk_square_input_read(lk_square_input *input, const lk_args *args, bool full,
                               lk_error *err)
{
    LK_TRY(lk_steps_read(&input->steps, args, err));
    LK_TRY(lk_square_file_read(&input->square, args->operands[0], full, err));
    return lk_theta_read(&input->theta, args, input->square.order, err);
}

void lk_square_input_free(lk_square_input *input)
{
    lk_square_free(&input->square);
}

lk_status lk_seed_read(lk_rng *rng, const lk_args *args, lk_error *err)
{
    size_t seed = 0;
    LK_TRY(lk_flag_number(args, "seed", 0, SIZE_MAX, &seed, err));
    if (lk_flag_given(args, "seed")) {
        lk_rng_from_seed(rng, seed);
    } else {
        lk_rng_from_system(rng);
    }
    return LK_OK;
}

static bool is_list(const char *text)
{
    return text[strspn(text, "0123456789 \t\n,;()[]{}")] == '\0';
}

/* Up to order 9 an entry may be three digits with nothing between them. */
static lk_status parse_list(lk_entry **entries, size_t *count, const char *text, size_t order,
                            lk_error *err)
{
    LK_TRY(LK_NEW(*entries, strlen(text) / 3 + 1, err));
    size_t numbers = 0;
    size_t packed = 0;
    for (text += strcspn(text, digits); *text != '\0'; text += strcspn(text, digits), numbers++) {
        if (order <= 9 && numbers % 3 == 0 && strspn(text, digits) == 3) {
            packed = 3;
        }
        const unsigned long value =
            packed > 0 ? (unsigned long)(*text - '0') : strtoul(text, NULL, 10);
        text += packed > 0 ? 1 : strspn(text, digits);
        packed -= packed > 0;
        if (value < 1 || value > order) {
            return LK_FAIL(err, LK_E_INPUT,
                           "entry %zu of the set needs a row, a column and a symbol from 1 to %zu",
                           numbers / 3 + 1, order);
        }
        (*entries)[numbers / 3].at[numbers % 3] = (uint16_t)(value - 1);
    }
    *count = numbers / 3;
    if (numbers % 3 != 0) {
        return LK_FAIL(err, LK_E_INPUT, "the last entry of the set lacks a column or a symbol");
    }
    return LK_OK;
}

/* What `critical --json` writes. */
static lk_status parse_report(lk_entry **entries, size_t *count, const char *text, size_t order,
                              lk_error *err)
{
    json_auto_t *report = NULL;
    LK_AUTO(lk_buf) list = {0};
    LK_TRY(lk_json_load(&report, text, strlen(text), err));
    if (json_is_array(json_object_get(report, "entries"))) {
        LK_TRY(lk_json_dump(&list, json_object_get(report, "entries"), JSON_COMPACT, err));
        text = lk_buf_text(&list);
    }
    if (!is_list(text)) {
        return LK_FAIL(err, LK_E_INPUT, "\"entries\" must be a list of [row, column, symbol]");
    }
    return parse_list(entries, count, text, order, err);
}

static lk_status parse_partial(lk_entry **entries, size_t *count, const char *text, size_t order,
                               lk_error *err)
{
    LK_AUTO(lk_square_list) list = {0};
    LK_AUTO(lk_square) partial = {0};
    lk_notation notation;
    lk_free(LK_TAKE(*entries));
    LK_TRY(lk_square_list_parse(&list, text, &notation, err));
    LK_TRY(take_only_square(&partial, &list, err));
    if (partial.order != order) {
        return LK_FAIL(err, LK_E_INPUT, "the set's square has order %u, not %zu", partial.order,
                       order);
    }
    return lk_square_entries(&partial, entries, count, err);
}

static lk_status parse_set_file(lk_entry **entries, size_t *count, const char *text, size_t order,
                                lk_error *err)
{
    if (strstr(text, "\"entries\"") != NULL) {
        return parse_report(entries, count, text, order, err);
    }
    LK_AUTO(lk_square) partial = {0};
    const lk_status as_rows = lk_square_parse(&partial, text, NULL, NULL);
    if (as_rows == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    /* A list may happen to read as a square of another order, or as one written on a line. */
    const bool listed = is_list(text) && (as_rows != LK_OK || partial.order != order);
    const lk_status as_list = listed ? parse_list(entries, count, text, order, err) : LK_E_INPUT;
    if (as_list != LK_E_INPUT) {
        return as_list;
    }
    const lk_status status = parse_partial(entries, count, text, order, listed ? NULL : err);
    return status == LK_E_MEMORY ? LK_NO_MEMORY(err) : listed && status != LK_OK ? as_list : status;
}

lk_status lk_set_read(lk_entry **entries, size_t *count, const char *list_or_path,
                      const lk_square *square, lk_error *err)
{
    *entries = NULL;
    *count = 0;
    if (is_list(list_or_path) && !lk_path_exists(list_or_path)) {
        LK_TRY(parse_list(entries, count, list_or_path, square->order, err));
    } else {
        LK_AUTO(lk_buf) text = {0};
        LK_TRY(lk_input_text(&text, list_or_path, MAX_FILE, DECODING, err));
        LK_TRY(in_file(list_or_path,
                       parse_set_file(entries, count, lk_buf_text(&text), square->order, err),
                       err));
    }
    for (size_t i = 0; i < *count; i++) {
        const lk_entry entry = (*entries)[i];
        if (!lk_square_has(square, entry)) {
            return LK_FAIL(err, LK_E_INPUT,
                           "the set's entry in row %d, column %d is not the square's",
                           entry.at[LK_ROW] + 1, entry.at[LK_COLUMN] + 1);
        }
    }
    return LK_OK;
}
