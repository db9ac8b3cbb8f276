#include "proto/deal/layout.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/policy/name.h"
#include "proto/json/fields.h"
#include "proto/square/json.h"
#include "proto/square/text.h"
#include "proto/text/text.h"

/* Brings a square in any JSON form to text, so that one reader serves all of them. */
static lk_status square_as_text(lk_buf *text, const json_t *square, lk_error *err)
{
    LK_AUTO(lk_buf) raw = {0};
    if (json_is_string(square)) {
        lk_buf_add_text(&raw, json_string_value(square));
    } else if (json_is_string(json_array_get(square, 0))) {
        for (size_t row = 0; row < json_array_size(square); row++) {
            const char *cells = json_string_value(json_array_get(square, row));
            lk_buf_printf(&raw, "%s\n", cells != NULL ? cells : "");
        }
    } else if (json_is_array(square)) {
        LK_TRY(lk_json_dump(&raw, square, JSON_COMPACT, err));
    } else {
        return LK_FAIL(err, LK_E_INPUT, "it must be an array of rows, or text");
    }
    LK_TRY(lk_buf_check(&raw, err));
    return lk_text_decode(text, raw.data, raw.length, LK_TEXT_TYPED, err);
}

static lk_status read_square(lk_square *square, const json_t *value, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    bool from_zero = false;
    LK_TRY(square_as_text(&text, value, err));
    LK_TRY(lk_square_parse(square, lk_buf_text(&text), &from_zero, err));
    if (from_zero) {
        /* Guessing how its entries and theta count could deal another layout than was meant. */
        return LK_FAIL(err, LK_E_INPUT,
                       "its symbols count from 0, which leaves open how the entries and theta "
                       "count; in a layout, count everything from 1");
    }
    return lk_square_check(square, true, err);
}

static lk_status read_holder(struct lk_layout_holder *holder, const char *name,
                             const json_t *entries, size_t order, lk_error *err)
{
    LK_TRY(lk_name_parse(&holder->name, name, strlen(name), err));
    if (!json_is_array(entries)) {
        return LK_FAIL(err, LK_E_LAYOUT,
                       "%s needs an array of entries: [[row, column, symbol], ..]",
                       holder->name.text);
    }
    const bool lone = json_is_integer(json_array_get(entries, 0)); /* without the outer brackets */
    holder->entry_count = lone ? 1 : json_array_size(entries);
    LK_TRY(LK_NEW(holder->entries, holder->entry_count, err));
    for (size_t i = 0; i < holder->entry_count; i++) {
        if (!lk_entry_from_json(&holder->entries[i], lone ? entries : json_array_get(entries, i),
                                order)) {
            return LK_FAIL(err, LK_E_LAYOUT,
                           "entry number %zu of %s is not in the square; an entry is [row, column, "
                           "symbol], whole numbers from 1 to %zu without quotes",
                           i + 1, holder->name.text, order);
        }
    }
    return LK_OK;
}

static lk_status read_holders(lk_layout *layout, json_t *holders, lk_error *err)
{
    const size_t count = json_object_size(holders);
    if (count == 0) {
        return LK_FAIL(err, LK_E_LAYOUT, "nobody could recover: the layout has no holders");
    }
    if (count > LK_MAX_HOLDERS) {
        return LK_FAIL(err, LK_E_LIMIT, "the layout has more than %d holders", LK_MAX_HOLDERS);
    }
    LK_AUTO_FREE lk_name *names = NULL;
    LK_TRY(LK_NEW(names, count, err));
    LK_TRY(LK_NEW(layout->holders, count, err));
    void *at = json_object_iter(holders);
    for (size_t i = 0; i < count; i++, at = json_object_iter_next(holders, at)) {
        layout->holder_count++;
        LK_TRY(read_holder(&layout->holders[i], json_object_iter_key(at),
                           json_object_iter_value(at), layout->square.order, err));
        names[i] = layout->holders[i].name;
    }
    return lk_names_check(names, count, err);
}

static lk_status as_layout_error(lk_status status, lk_error *err)
{
    if (status != LK_E_INPUT && status != LK_E_USAGE) {
        return status;
    }
    if (err != NULL) {
        err->status = LK_E_LAYOUT;
    }
    return LK_E_LAYOUT;
}

static lk_status read_layout(lk_layout *layout, json_t *object, lk_error *err)
{
    json_t *square = NULL;
    json_t *holders = NULL;
    const char *theta = "";
    const char *comment = NULL;
    const lk_field fields[] = {
        {"square", .any = &square},
        {"theta", .text = &theta},
        {"holders", .object = &holders},
        {"comment", .text = &comment, .optional = true},
    };
    LK_TRY(lk_fields_read(object, fields, LK_COUNT(fields), LK_REFUSE_UNKNOWN, err));
    const lk_status status = read_square(&layout->square, square, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "the layout's square");
        return status;
    }
    LK_AUTO(lk_buf) plain = {0};
    LK_TRY(lk_text_decode(&plain, theta, strlen(theta), LK_TEXT_SPACES, err));
    LK_TRY(lk_theta_parse(&layout->theta, lk_buf_text(&plain), layout->square.order, err));
    return read_holders(layout, holders, err);
}

lk_status lk_layout_from_json(lk_layout *layout, json_t *object, lk_error *err)
{
    *layout = (lk_layout){0};
    const lk_status status = read_layout(layout, object, err);
    if (status != LK_OK) {
        lk_layout_free(layout);
    }
    return as_layout_error(status, err);
}

lk_status lk_layout_read(lk_layout *layout, const void *bytes, size_t length, lk_error *err)
{
    *layout = (lk_layout){0};
    json_auto_t *object = NULL;
    LK_TRY(as_layout_error(lk_json_load_saved(&object, bytes, length, err), err));
    return lk_layout_from_json(layout, object, err);
}

json_t *lk_layout_json(const lk_layout *layout)
{
    json_t *holders = json_object();
    for (size_t i = 0; i < layout->holder_count; i++) {
        const struct lk_layout_holder *holder = &layout->holders[i];
        lk_json_set(&holders, holder->name.text,
                    lk_entries_json(holder->entries, holder->entry_count));
    }
    json_t *object = json_object();
    lk_json_set(&object, "square", lk_square_json(&layout->square));
    lk_json_set(&object, "theta", lk_theta_json(&layout->theta));
    lk_json_set(&object, "holders", holders);
    return object;
}
