#include "client/square/input.h"

#include <stdlib.h>
#include <string.h>

#include "client/cli/input.h"
#include "core/base/memory.h"
#include "host/cli/output.h"
#include "host/files.h"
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

lk_status lk_square_file_read(lk_square *square, const char *path, bool full, lk_error *err)
{
    *square = (lk_square){0};
    lk_buf text = {0};
    bool from_zero = false;
    lk_status status = lk_input_text(&text, path, MAX_FILE, DECODING, err);
    if (status == LK_OK) {
        status = lk_square_parse(square, lk_buf_text(&text), &from_zero, err);
        if (status == LK_OK && full) {
            status = lk_square_check(square, true, err);
        }
        if (status != LK_OK) {
            lk_error_prefix(err, "%s", lk_text_brief(lk_input_name(path)).text);
            lk_square_free(square);
        } else if (from_zero) {
            lk_say("%s counts its symbols from 0. Theta and the results count them from 1.",
                   lk_text_brief(lk_input_name(path)).text);
        }
    }
    lk_buf_free(&text);
    return status;
}

lk_status lk_steps_read(uint64_t *steps, const lk_args *args, lk_error *err)
{
    size_t number = 0;
    const lk_status status = lk_flag_number(args, "steps", 1, SIZE_MAX / 2, &number, err);
    *steps = number;
    return status;
}

lk_status lk_square_input_read(lk_square_input *subject, const lk_args *args, bool full,
                               lk_error *err)
{
    subject->square = (lk_square){0};
    lk_status status = lk_steps_read(&subject->steps, args, err);
    if (status == LK_OK) {
        status = lk_square_file_read(&subject->square, args->operands[0], full, err);
    }
    if (status != LK_OK) {
        return status;
    }
    const char *theta = lk_flag_text(args, "theta");
    lk_theta_identity(&subject->theta, subject->square.order);
    return theta == NULL ? LK_OK
                         : lk_theta_parse(&subject->theta, theta, subject->square.order, err);
}

lk_status lk_seed_read(lk_rng *rng, const lk_args *args, lk_error *err)
{
    size_t seed = 0;
    const lk_status status = lk_flag_number(args, "seed", 0, SIZE_MAX, &seed, err);
    if (lk_flag_given(args, "seed")) {
        lk_rng_from_seed(rng, seed);
    } else {
        lk_rng_from_system(rng);
    }
    return status;
}

static bool is_list(const char *text)
{
    return text[strspn(text, "0123456789 \t\n,;()[]{}")] == '\0';
}

/* Up to order 9 an entry may be three digits with nothing between them. */
static lk_status parse_list(lk_entry **entries, size_t *count, const char *text, size_t order,
                            lk_error *err)
{
    *entries = lk_alloc(strlen(text) / 3 + 1, sizeof **entries);
    if (*entries == NULL) {
        return LK_NO_MEMORY(err);
    }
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

static lk_status parse_set_file(lk_entry **entries, size_t *count, const char *text, size_t order,
                                lk_error *err)
{
    lk_buf list = {0};
    json_t *document = NULL;
    lk_square partial = {0};
    lk_status status = LK_OK;
    if (strstr(text, "\"entries\"") != NULL) {
        status = lk_json_load(&document, text, strlen(text), err);
        if (status == LK_OK && json_is_array(json_object_get(document, "entries"))) {
            status = lk_json_dump(&list, json_object_get(document, "entries"), JSON_COMPACT, err);
            text = lk_buf_text(&list);
        }
        if (status == LK_OK && !is_list(text)) {
            status =
                LK_FAIL(err, LK_E_INPUT, "\"entries\" must be a list of [row, column, symbol]");
        }
    } else {
        status = lk_square_parse(&partial, text, NULL, err);
        if (status == LK_OK && partial.order != order) {
            status = LK_FAIL(err, LK_E_INPUT, "the set's square has order %u, not %zu",
                             partial.order, order);
            lk_square_free(&partial);
        }
        status = status == LK_E_INPUT && is_list(text) ? LK_OK : status;
    }
    if (status == LK_OK) {
        status = partial.cells != NULL ? lk_square_entries(&partial, entries, count, err)
                                       : parse_list(entries, count, text, order, err);
    }
    lk_square_free(&partial);
    json_decref(document);
    lk_buf_free(&list);
    return status;
}

lk_status lk_set_read(lk_entry **entries, size_t *count, const char *list_or_path,
                      const lk_square *square, lk_error *err)
{
    *entries = NULL;
    *count = 0;
    lk_status status = LK_OK;
    if (is_list(list_or_path) && !lk_path_exists(list_or_path)) {
        status = parse_list(entries, count, list_or_path, square->order, err);
    } else {
        lk_buf text = {0};
        status = lk_input_text(&text, list_or_path, MAX_FILE, DECODING, err);
        if (status == LK_OK) {
            status = parse_set_file(entries, count, lk_buf_text(&text), square->order, err);
            if (status != LK_OK) {
                lk_error_prefix(err, "%s", lk_text_brief(lk_input_name(list_or_path)).text);
            }
        }
        lk_buf_free(&text);
    }
    for (size_t i = 0; status == LK_OK && i < *count; i++) {
        const lk_entry entry = (*entries)[i];
        if (!lk_square_has(square, entry)) {
            status =
                LK_FAIL(err, LK_E_INPUT, "the set's entry in row %d, column %d is not the square's",
                        entry.at[LK_ROW] + 1, entry.at[LK_COLUMN] + 1);
        }
    }
    if (status != LK_OK) {
        lk_free(*entries);
        *entries = NULL;
        *count = 0;
    }
    return status;
}
